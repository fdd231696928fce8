"""A population on which threads work at their own speeds, so that none waits for another's step.

Each step takes a copy, and merges what it gained into what the population has become meanwhile.
"""

import threading
from collections.abc import Callable

from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.population import Population


class Nursery:
    def __init__(self, population: Population):
        self.population, self.lock = population, threading.Lock()
        self.begun = 0
        """The children that were begun since the last `renew` was."""
        self.changed: set[int] = set()
        """The lanes that have taken in a child since then."""
        self.open = True

    def copy(self) -> Population:
        with self.lock:
            return self.population.copy()

    def add_child(self, breeder: Breeder) -> bool:
        """False if there was no time for one."""
        with self.lock:
            own, self.begun = self.population.copy(), self.begun + 1
        before = own.values.copy()
        for lane in breeder.children(own, 1):
            with self.lock:
                if self.population.values[lane] == before[lane]:  # it has no gain to lose
                    self.population.put(lane, own.cut(lane), own.values[lane])
                else:
                    breeder.absorb(self.population, own.spins, [lane])
                self.changed.add(lane)
            return True
        return False

    def renew(self, breeder: Breeder, step: Callable[[Population], None]) -> None:
        """Take a step that changes all the lanes. Only one thread may."""
        with self.lock:
            own, self.begun, self.changed = self.population.copy(), 0, set()
        step(own)
        with self.lock:
            breeder.absorb(own, self.population.spins, sorted(self.changed))
            self.population.spins, self.population.values = own.spins, own.values

    def assist(self, breeder: Breeder) -> None:
        while self.open and self.add_child(breeder):
            pass
