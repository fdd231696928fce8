"""Why a model is infeasible: an irreducible set of its constraints, by Junker's QuickXplain."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from cutwright.engine.solving import Request, solve
from cutwright.modelling.statement import Group, Rule, Statement
from cutwright.support import clock
from cutwright.support.errors import warn

SECONDS, SHARE = 60.0, 0.25
"""For all the solves together, and what one may take of the time left."""

Part = tuple[int, int]
"""A rule's position, and the row within it."""


def irreducible(statement: Statement) -> list[str]:
    """Names of rows that cannot all hold. What defines a variable or a cut always holds."""
    oracle = _Oracle(statement)
    parts = [
        (k, row)
        for k, rule in enumerate(statement.rules)
        if rule.soft is None and not rule.inherent
        for row in range(1 if rule.rows is None else len(rule.rows))
    ]
    needed = _explain(oracle, [], parts, changed=True) if parts else []
    if oracle.undecided:
        warn("these constraints cannot all hold, but there was no time to show that each is needed")
    rules = ((statement.rules[k], row) for k, row in sorted(needed))
    return [rule.name if rule.rows is None else rule.rows.names[row] for rule, row in rules]


class _Oracle:
    def __init__(self, statement: Statement):
        self.statement, self.deadline = statement, clock.now() + SECONDS
        self.undecided = False
        self.groups = _inherent_groups(statement)

    def clash(self, parts: list[Part]) -> bool:
        """Whether these rows are proved not to hold together."""
        stated = self.statement
        rules = [rule for rule in stated.rules if rule.inherent]
        for k, own in groupby(sorted(parts), key=lambda part: part[0]):
            rules.append(_only(stated.rules[k], [row for _, row in own]))
        bare = Statement(
            stated.variables, 1, (), rules=tuple(rules), groups=self.groups, parts=stated.parts
        )
        seconds = SHARE * max(self.deadline - clock.now(), 0)
        outcome = solve(bare, Request("exact", time_limit=seconds, seed=0))
        if outcome.interrupted:
            raise KeyboardInterrupt
        self.undecided |= outcome.status == "unknown"
        return outcome.status == "infeasible"


def _inherent_groups(statement: Statement) -> tuple[Group, ...]:
    """The others, as in a CQM, come from constraints, and must not outlive them."""
    held = np.zeros(statement.n + 1, np.bool_)
    for rule in statement.rules:
        if rule.inherent and rule.rows is not None:
            held[rule.rows.terms.variables] = True
    return tuple(group for group in statement.groups if held[group.variables].all())


def _only(rule: Rule, rows: list[int]) -> Rule:
    if rule.rows is None or len(rows) == len(rule.rows):
        return rule
    return replace(rule, rows=rule.rows.only(np.isin(np.arange(len(rule.rows)), rows)))


def _explain(oracle: _Oracle, held: list[Part], parts: list[Part], changed: bool) -> list[Part]:
    """The fewest of `parts` that clash with `held`, given that all of them together do."""
    if changed and oracle.clash(held):
        return []
    if len(parts) == 1:
        return parts
    first, second = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    later = _explain(oracle, held + first, second, changed=True)
    return _explain(oracle, held + later, first, changed=bool(later)) + later
