"""Independent tasks on a Dask cluster that may lose workers, or vanish, while they run."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, Generic, TypeVar

from cutwright.support.errors import CutwrightError, require, warn

T = TypeVar("T")

POLL = 0.02
"""Seconds between two looks at the tasks."""

QUIET_SECONDS = 1.0
"""After this long without an answer, the scheduler is asked whether any worker is left."""

PATIENCE = 30.0
"""Seconds to wait for a worker or a reply: time for a nanny or a batch system to start one."""

MOST_LOSSES = 3
"""Once a task is lost this often with no answer from any other, it is given up."""


class _Gone(Exception):
    """The scheduler does not answer, or has no workers."""


def farm_out(
    client: Any,
    function: Callable[[Any, Any], T],
    shared: Mapping[Any, Any],
    tasks: Sequence[tuple[Hashable, Any]],
) -> Generator[T, None, None]:
    """`function(shared[key], argument)` for each task `(key, argument)`, in order.

    Lost tasks are run again. Those that cannot be are left out, with a warning.
    """
    if not isinstance(client, require("distributed").Client):
        raise CutwrightError(f"client must be a Dask distributed Client, not {client!r}")
    farm, turn = _Farm(client, function, shared, tasks), 0
    try:
        while turn < len(tasks):
            if turn in farm.answers:
                yield farm.answers[turn]
            elif turn not in farm.given_up:
                farm.advance()
                continue
            turn += 1
        cause = "they ended the Dask workers that ran them, perhaps for want of memory"
    except _Gone as gone:
        yield from (farm.answers[i] for i in sorted(farm.answers) if i >= turn)
        cause = f"the Dask cluster is gone ({gone})"
    finally:
        farm.cancel()
    if missing := len(tasks) - len(farm.answers):
        warn(f"{missing} of {len(tasks)} runs are left out: {cause}")


class _Farm(Generic[T]):
    """Answers are fetched as soon as they exist, so a failure takes no finished task with it."""

    def __init__(
        self,
        client: Any,
        function: Callable[[Any, Any], T],
        shared: Mapping[Any, Any],
        tasks: Sequence[tuple[Hashable, Any]],
    ):
        self.client, self.function, self.shared, self.tasks = client, function, shared, tasks
        self.waiting = list(range(len(tasks)))
        self.running: dict[int, Any] = {}
        self.answers: dict[int, T] = {}
        self.given_up: set[int] = set()
        self.scattered: dict[Hashable, Any] = {}
        self.losses: Counter[int] = Counter()
        self.heard = time.monotonic()

    def advance(self) -> None:
        """Send what waits, and take in what has ended."""
        if self.waiting or time.monotonic() - self.heard > QUIET_SECONDS:
            self._send_waiting()
        ended = [i for i, future in self.running.items() if future.done()]
        for i in ended:
            self._take(i, self.running.pop(i))
        if not ended:
            time.sleep(POLL)

    def cancel(self) -> None:
        if self.running and self.client.status == "running":
            with suppress(Exception):  # the answers stand even if the cluster has just gone
                self.client.cancel(list(self.running.values()))

    def _send_waiting(self) -> None:
        if self.client.status != "running":
            raise _Gone("its scheduler does not answer")
        try:
            self.client.wait_for_workers(1, timeout=PATIENCE)
        except Exception as error:  # Dask's failures share no narrower class
            raise _Gone("no worker answers") from error
        waiting, self.waiting = self.waiting, []
        for i in waiting:
            key, argument = self.tasks[i]
            try:
                data = self._on_cluster(key)
                self.running[i] = self.client.submit(self.function, data, argument, pure=False)
            except (OSError, CancelledError):
                self._lost(i)
            except Exception as error:
                if self.client.status == "running":
                    raise
                raise _Gone("its scheduler does not answer") from error
            if self.waiting:  # look at the cluster again before the rest are sent
                self.waiting += waiting[waiting.index(i) + 1 :]
                break
        self.heard = time.monotonic()

    def _on_cluster(self, key: Hashable) -> Any:
        """Scattered data lives on workers alone, so it dies with them and has to be sent again."""
        if key not in self.scattered or self.scattered[key].status != "finished":
            [self.scattered[key]] = self.client.scatter(
                [self.shared[key]], hash=False, timeout=PATIENCE
            )
        return self.scattered[key]

    def _take(self, i: int, future: Any) -> None:
        failed = future.status == "error"
        try:
            self.answers[i] = future.result(timeout=PATIENCE)
        except require("distributed").KilledWorker:  # Dask has already tried it on other workers
            self.given_up.add(i)
        except (Exception, CancelledError):
            if failed and self.client.status == "running":
                raise
            self._lost(i)
        else:
            self.losses.clear()
            self.heard = time.monotonic()

    def _lost(self, i: int) -> None:
        self.losses[i] += 1
        if self.losses[i] < MOST_LOSSES:
            self.waiting.append(i)
        else:
            self.given_up.add(i)
