"""Names for what a model did not name: slack bits, helpers, and the bits of integers."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from cutwright.modelling.terms import Variables
from cutwright.reductions.bits import Encoding


def unused_prefix(prefix: str, labels: Sequence[Hashable]) -> str:
    while any(isinstance(label, str) and label.startswith(prefix) for label in labels):
        prefix = "_" + prefix
    return prefix


def with_helpers(labels: Sequence[Hashable], count: int) -> list[Hashable]:
    """The labels, and helpers after them up to `count` in all."""
    prefix = unused_prefix("helper", labels) if count > len(labels) else ""
    return [*labels, *(f"{prefix}{k}" for k in range(count - len(labels)))]


def is_binary(variables: Variables) -> np.ndarray:
    return np.asarray((variables.low == 0) & (variables.high == 1))


def bit_labels(variables: Variables) -> Sequence[Hashable]:
    """A binary or a spin is its own bit. Those of an integer `n` are `n.bit0`, `n.bit1`, ..."""
    own = is_binary(variables) | (variables.spin & (variables.low < variables.high))
    if own.all():
        return variables.labels
    counts, taken = np.diff(Encoding.of(variables).start).tolist(), set(variables.labels)
    labels: list[Hashable] = []
    for label, kept, count in zip(variables.labels, own.tolist(), counts, strict=True):
        labels += [label] if kept else unique((f"{label}.bit{k}" for k in range(count)), taken)
    return labels


def unique(names: Iterable[str], taken: set[Hashable]) -> list[str]:
    """Each name, numbered where it is taken. They are all taken afterwards."""
    chosen, tries = [], dict[str, int]()
    for stem in names:
        name = stem
        while name in taken:
            tries[stem] = tries.get(stem, 0) + 1
            name = f"{stem}_{tries[stem]}"
        taken.add(name)
        chosen.append(name)
    return chosen
