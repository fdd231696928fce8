"""An outside sampler among the methods of a study."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cutwright.api.model import Model
from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.engine.methods import is_sampler


class Sampler(NamedTuple):
    sampler: Any
    keywords: Mapping[str, Any]

    @property
    def name(self) -> str:
        keywords = ", ".join(f"{key}={value!r}" for key, value in self.keywords.items())
        return type(self.sampler).__name__ + f"({keywords})" * bool(keywords)

    def solve(self, model: Model, **limits: Any) -> Result:
        return solve(model, self.sampler, **{**limits, **self.keywords})


def as_sampler(method: Any) -> Sampler | None:
    """For a dimod sampler, or a pair of one and its keywords."""
    match method:
        case (sampler, Mapping() as keywords) if is_sampler(sampler):
            return Sampler(sampler, keywords)
    return Sampler(method, {}) if is_sampler(method) else None
