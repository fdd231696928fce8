"""A search's population on disk, so that a long run survives being killed.

The file is a NumPy archive without pickles: `format`, `version`, `model` (a SHA-256 of the model's
numbers and constraints) and `cuts` (one row of packed bits a cut, in the order of the labels).
"""

import hashlib
import os
import threading
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cutwright.api.model import Model
from cutwright.core.run import Run
from cutwright.reductions.lowering import Lowering
from cutwright.support import clock
from cutwright.support.arrays import Array, Cut
from cutwright.support.atomic import atomic_write, check_writable
from cutwright.support.errors import CutwrightError

FORMAT, VERSION = "cutwright-checkpoint", 1

INTERVAL, SAVING_SHARE = 1.0, 0.03
"""Saves are at least a second apart, and further where they would take over 3% of the time."""


def fingerprint(model: Model) -> str:
    """Part of the format: a change here would lock users out of their checkpoints."""
    u, v, w, linear, constant = model._objective
    parts: list[object] = [[model.sense, len(model.labels), constant], u, v, w]
    parts.append([] if linear is None else linear)
    for _, rules in model._rules:
        parts += [np.append(limit.sizes, (limit.low, limit.high)) for limit in rules.limits]
        parts += [rules.pins, rules.ties]
    digest = hashlib.sha256()
    for part in parts:
        numbers = np.asarray(part, "<f8") + 0.0
        digest.update(numbers.size.to_bytes(8, "little") + numbers.astype("<f8").tobytes())
    return digest.hexdigest()


def _next_time(began: float) -> float:
    return clock.now() + max(INTERVAL, (clock.now() - began) / SAVING_SHARE)


class Checkpoint:
    """Resumes a run from a file if there is one, and keeps that file up to date."""

    def __init__(self, path: str | os.PathLike[str], run: Run, lowering: Lowering):
        if not isinstance(path, str | os.PathLike):
            raise CutwrightError(f"checkpoint must be a path, not {path!r}")
        self.path, self.run, self.lowering = Path(path), run, lowering
        self.model = fingerprint(lowering.model)
        check_writable(path)
        cuts = [lowering.restrict(cut) for cut in self._read()] if self.path.exists() else []
        self.population = self.waiting = [cut for cut in cuts if run.problem.feasible(cut)]
        self.due, self.stale, self.lock = 0.0, 0.0, threading.Lock()
        if self.population:
            run.offer(self.population[0])

    def _read(self) -> list[Cut]:
        n = len(self.lowering.model.labels)
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                if str(archive["format"]) != FORMAT:
                    raise KeyError
                version = int(archive["version"])
                model, rows = (
                    archive[key] if version == VERSION else "" for key in ("model", "cuts")
                )
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise CutwrightError(f"{self.path}: not a Cutwright checkpoint, or damaged") from None
        if version != VERSION:
            raise CutwrightError(
                f"{self.path}: checkpoint version {version} needs a newer Cutwright"
            )
        if str(model) != self.model:
            raise CutwrightError(f"{self.path}: this is the checkpoint of another model")
        packed: Array = np.asarray(rows)
        if packed.dtype != np.uint8 or packed.shape[1:] != ((n + 7) // 8,):
            raise CutwrightError(f"{self.path}: the checkpoint's cuts are damaged")
        return list(np.unpackbits(packed, axis=1, count=n).astype(np.bool_))

    def trade(self, population: Callable[[], list[Cut]]) -> list[Cut]:
        arrived, self.waiting = self.waiting, []
        if not arrived and self.run.best is not None and clock.now() >= self.stale:
            began = clock.now()
            self.population = population() or self.population
            self.save()
            self.stale = _next_time(began)
        return arrived

    def save_if_due(self) -> None:
        """For a new best cut, from whichever method."""
        began = clock.now()
        if began >= self.due and self.run.best is not None:
            self.save()
            self.due = _next_time(began)

    def save(self) -> None:
        """Write the best cut, then the population as last seen."""
        with self.lock:
            if self.run.best is None:
                return
            cuts = [self.run.best, *self.population]
            rows = {np.packbits(self.lowering.lift(cut)).tobytes(): None for cut in cuts}
            packed = np.array([np.frombuffer(row, np.uint8) for row in rows])
            with atomic_write(self.path, "wb") as file:
                np.savez(file, format=FORMAT, version=VERSION, model=self.model, cuts=packed)
