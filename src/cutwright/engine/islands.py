"""Islands on the workers of a Dask cluster.

The calling process solves as usual, and every worker searches the same problem from its own seed.
Workers send their best cuts to the caller, which recounts them and posts the best of all; each
island breeds what arrives with its own champions. So a lost worker costs only its share.
"""

import math
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cutwright.core.run import Exchange, Run
from cutwright.engine.aids import Aids
from cutwright.engine.methods import METHODS
from cutwright.support import clock
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError, require, warn

POLL = 0.1
"""Seconds between two looks at the post."""

ISLAND_SHARE = 0.9
"""Islands plan for this share of the time left, so that their last cuts arrive before the end."""

CONNECT_SECONDS = 10


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    dask = require("distributed")
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CutwrightError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


class _Mailbox:
    """The cuts that have come in for a search, on top of any other exchange that it has."""

    def __init__(self, other: Exchange | None):
        self.other = other
        self.cuts: list[Cut] = []

    def trade(self, population: Callable[[], list[Cut]]) -> list[Cut]:
        arrived, self.cuts = self.cuts, []
        return arrived + (self.other.trade(population) if self.other else [])


def _pack(cut: Cut | None) -> bytes:
    if cut is None:
        return b""
    return (np.packbits(cut) if cut.dtype == np.bool_ else cut.astype("<i4")).tobytes()


def _unpack(message: bytes, problem: Any) -> Cut:
    if problem.dtype is not np.bool_:
        return np.frombuffer(message, "<i4").astype(problem.dtype)
    return np.unpackbits(np.frombuffer(message, np.uint8), count=problem.n).astype(np.bool_)


@contextmanager
def _polling(step: Callable[[], None], lost: Callable[[Exception], None]) -> Iterator[None]:
    """Take `step` on another thread at every poll, and once more at the end."""
    done = threading.Event()

    def loop() -> None:
        try:
            while not done.wait(POLL):
                step()
            step()
        except Exception as error:  # Dask's failures share no narrower class
            lost(error)

    thread = threading.Thread(target=loop, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(timeout=1)


@contextmanager
def islands(run: Run[Any], client: Any, other: Exchange | None = None) -> Iterator[Exchange]:
    """Keep one island on each worker for as long as the block runs, and give their exchange."""
    dask = require("distributed")
    if not isinstance(client, dask.Client):
        raise CutwrightError(f"client must be a Dask distributed Client, not {client!r}")
    workers = client.nthreads() if client.status == "running" else {}
    if not workers:
        raise CutwrightError("the Dask cluster has no workers, or its client is closed")
    name = f"cutwright-{secrets.token_hex(8)}"
    board, post = dask.Variable(name, client), dask.Queue(name, client)
    mailbox = _Mailbox(other)

    def step() -> None:
        for message in post.get(batch=True):
            cut = _unpack(message, run.problem)
            if run.problem.feasible(cut):
                run.offer(cut)
                mailbox.cuts.append(cut)
        board.set({"seconds": run.remaining, "cut": _pack(run.best)})

    step()
    problem = client.scatter(replace(run.problem), broadcast=True, hash=False)
    futures = [
        client.submit(
            *(_island, name, problem, int(run.rng(k).integers(2**31)), threads, run.iterations),
            workers=[worker],
            allow_other_workers=True,
            pure=False,
        )
        for k, (worker, threads) in enumerate(workers.items())
    ]
    try:
        with _polling(step, lambda error: warn(f"lost the Dask cluster, going on alone: {error}")):
            yield mailbox
    finally:
        with suppress(Exception):  # the answer stands even if the cluster is gone
            board.set({"seconds": 0.0, "cut": b""})
            for failed in [future for future in futures if future.status == "error"][:1]:
                warn(f"an island failed: {failed.exception()!r}")
            client.cancel(futures)
            post.close()


def _island(name: str, problem: Any, seed: int, threads: int, iterations: int | None) -> None:
    """One worker's search. It ends when the caller's time does, or the caller falls silent."""
    dask = require("distributed")
    client = dask.get_client()
    board, post = dask.Variable(name, client), dask.Queue(name, client)
    run = Run(problem, iterations=iterations, seed=seed, threads=threads)
    mailbox = _Mailbox(None)
    seconds = board.get(timeout=CONNECT_SECONDS)["seconds"]
    run.deadline = clock.now() + ISLAND_SHARE * seconds
    known, sent, heard = b"", -math.inf, time.monotonic()

    def step() -> None:
        nonlocal known, sent, seconds, heard
        if run.value > sent:
            sent = run.value
            post.put(_pack(run.best))
        notice = board.get(timeout=CONNECT_SECONDS)
        if notice["seconds"] != seconds or math.isinf(seconds):
            seconds, heard = notice["seconds"], time.monotonic()
        if seconds <= 0 or time.monotonic() - heard > CONNECT_SECONDS:
            run.stop()
        elif notice["cut"] != known:
            known = notice["cut"]
            mailbox.cuts.append(_unpack(known, problem))

    with _polling(step, lambda _: run.stop()):
        if seconds > 0:
            METHODS["search"](run, Aids(mailbox))
    post.close()
