"""A search's population on disk, so that a long run survives being killed.

The file is a NumPy archive without pickles: `format`, `version` and `model` (a SHA-256 of the
model's numbers and constraints). Version 1, for cuts and QUBOs, has `cuts`: a row of packed bits a
cut, in the order of the labels. Version 2, for other models, has `points`: a row of whole numbers.
"""

import os
import threading
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from cutwright.engine.fingerprint import fingerprint
from cutwright.engine.ledger import Ledger
from cutwright.support import clock
from cutwright.support.arrays import Array
from cutwright.support.atomic import atomic_write, check_writable
from cutwright.support.errors import CutwrightError, warn

FORMAT = "cutwright-checkpoint"

KEYS = {1: "cuts", 2: "points"}
"""Each version, and its array of answers."""

INTERVAL, SAVING_SHARE = 1.0, 0.03
"""Saves are at least a second apart, and further where they would take over 3% of the time."""


def _next_time(began: float) -> float:
    return clock.now() + max(INTERVAL, (clock.now() - began) / SAVING_SHARE)


class Checkpoint:
    """Resumes a solve from a file if there is one, and keeps that file up to date."""

    def __init__(self, path: str | os.PathLike[str], ledger: Ledger):
        if not isinstance(path, str | os.PathLike):
            raise CutwrightError(f"checkpoint must be a path, not {path!r}")
        self.path, self.ledger, self.statement = Path(path), ledger, ledger.statement
        self.model, self.version = fingerprint(self.statement), 1 if self.statement.sided else 2
        check_writable(path)
        points = self._read() if self.path.exists() else []
        self.population = self.waiting = [p for p in points if not self.statement.broken(p)]
        self.due, self.stale, self.lock = 0.0, 0.0, threading.Lock()
        self.failing = False

    def __enter__(self) -> Self:
        if self.population:
            self.ledger.offer(self.population[0])
        self.ledger.watchers.append(self._improved)
        return self

    def __exit__(self, *_: object) -> None:
        self.save()

    def _read(self) -> list[Array]:
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                if str(archive["format"]) != FORMAT:
                    raise KeyError
                version = int(archive["version"])
                model, rows = (
                    (archive["model"], archive[KEYS[version]]) if version in KEYS else "??"
                )
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise CutwrightError(f"{self.path}: not a Cutwright checkpoint, or damaged") from None
        if version not in KEYS:
            raise CutwrightError(
                f"{self.path}: checkpoint version {version} needs a newer Cutwright"
            )
        if str(model) != self.model or version != self.version:
            raise CutwrightError(f"{self.path}: this is the checkpoint of another model")
        points = self._unpacked(np.asarray(rows))
        if points is None:
            raise CutwrightError(f"{self.path}: the checkpoint's {KEYS[version]} are damaged")
        return list(points)

    def _unpacked(self, rows: Array) -> Array | None:
        n, variables = self.statement.n, self.statement.variables
        if self.version == 1:
            sound = rows.dtype == np.uint8 and rows.shape[1:] == ((n + 7) // 8,)
            return np.unpackbits(rows, axis=1, count=n).astype(np.bool_) if sound else None
        if rows.dtype.kind != "i" or rows.shape[1:] != (n,):
            return None
        wrong = (rows < variables.low) | (rows > variables.high) | (variables.spin & (rows == 0))
        return None if wrong.any() else rows.astype(np.int64)

    def _packed(self, points: list[Array]) -> Array:
        rows = np.array(list({point.tobytes(): point for point in points}.values()))
        if self.version == 1:
            return np.packbits(rows, axis=1)
        return rows.astype(np.int8 if np.abs(rows).max(initial=0) < 128 else np.int64)

    def trade(self, population: Callable[[], list[Array]]) -> list[Array]:
        arrived, self.waiting = self.waiting, []
        if not arrived and self.ledger.point is not None and clock.now() >= self.stale:
            began = clock.now()
            self.population = population() or self.population
            self.save()
            self.stale = _next_time(began)
        return arrived

    def _improved(self, _: Array) -> None:
        began = clock.now()
        if began >= self.due:
            self.save()
            self.due = _next_time(began)

    def save(self) -> None:
        """Write the best answer, then the population as last seen. A failure costs a warning."""
        with self.lock:
            if self.ledger.point is None:
                return
            rows: dict[str, Any] = {
                KEYS[self.version]: self._packed([self.ledger.point, *self.population])
            }
            try:
                with atomic_write(self.path, "wb") as file:
                    np.savez(file, format=FORMAT, version=self.version, model=self.model, **rows)
            except (CutwrightError, OSError) as error:
                if not self.failing:
                    warn(f"the checkpoint was not saved, and will be tried again: {error}")
                self.failing = True
            else:
                self.failing = False
