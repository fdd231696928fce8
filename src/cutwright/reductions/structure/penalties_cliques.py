"""Large couplings as conflicts, and cliques of them as one-hot rows if the gains pay for those."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure.penalties_form import EQUAL, Form
from cutwright.reductions.structure.penalties_lone import Cliques, lone_cliques
from cutwright.reductions.structure.penalties_slack import without_slack
from cutwright.reductions.structure.penalties_survey import Survey
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Floats

GAPS, GAP = 3, 1.25
"""Penalties are sought above the widest few gaps between costs, of at least this ratio."""

PAID, OVERPAID = 0.4, 2.0
"""A one-hot row gives its members half its coupling as gain. The objective may leave as little as
the first share of that, and add as much as the second."""

COVERED = 0.7
"""One-hot rows hold at least this share of the variables."""

CONFLICTING, GAINFUL = 0.75, 0.8
"""Conflicts make up this share of all that couplings cost, and this share of the variables gain."""


class _Rows(NamedTuple):
    members: list[Array]
    weights: Floats
    gain: Floats
    """What is left once the rows are paid for."""


def plausible(survey: Survey) -> bool:
    """Whether single couplings rival the gains, with either value of a spin standing for 1."""
    gains = min(np.median(np.abs(survey.total + sign * survey.spoke)) for sign in (1, -1))
    return bool(gains <= (2 + OVERPAID) * 2 * survey.heaviest.max())


def read(form: Form) -> View[RowProblem] | None:
    """Spins do not say which of their values stands for 1: that with the smaller gains does."""
    if not (form.cost > 0).any():
        return None
    mirror = form.complemented(np.ones(form.n, np.bool_))
    form = min(form, mirror, key=lambda each: float(np.abs(each.gain).sum()))
    barred = _barred(form)
    rows = _best_rows(form, bool(barred.all()))
    if rows is not None:
        return _one_hot(form, rows)
    if form.cost[barred].sum() < CONFLICTING * form.cost[form.cost > 0].sum():
        barred = _towering(form)
    return _conflicts(form, barred) if 4 * barred.sum() >= form.n else None


def _barred(form: Form) -> Cut:
    """The pairs of which one can always leave at no loss."""
    n, u, v, bonus = form.n, form.u, form.v, np.maximum(-form.cost, 0)
    most = form.gain + np.bincount(u, bonus, n) + np.bincount(v, bonus, n)
    if np.mean(most > 0) < GAINFUL:
        return np.zeros(len(u), np.bool_)
    return (form.cost > 0) & (form.cost + form.noise(n) >= np.minimum(most[u], most[v]))


def _towering(form: Form) -> Cut:
    """Costs that dwarf every other term, though not the sum of them all."""
    large = form.cost > form.cost.max() / 2
    others = np.abs(np.concatenate([form.gain, form.cost[~large]]))
    return np.asarray(large & (2 * large.sum() >= form.n) & (form.cost.max() > 8 * others.max()))


def _conflicts(form: Form, barred: Cut) -> View[RowProblem]:
    count = int(barred.sum())
    columns = np.column_stack([form.u[barred], form.v[barred]]).ravel()
    entries = np.repeat(np.arange(count), 2), columns, np.ones(2 * count)
    gain = form.gain
    if np.ptp(gain) <= form.noise(form.n):
        gain = np.full(form.n, gain.max())
    pairs = form.u[~barred], form.v[~barred], form.cost[~barred]
    return form.view(gain, pairs, entries, (np.full(count, -np.inf), np.ones(count)))


def _classes(form: Form) -> Iterator[Cut]:
    """Sets of couplings that may be the penalties: above a gap, or all of one value, or all."""
    costs = np.sort(form.cost[form.cost > 0])
    ratios = costs[1:] / costs[:-1]
    firsts = np.append(0, np.flatnonzero(ratios > 1 + EQUAL) + 1)
    values, counts = costs[firsts], np.diff(firsts, append=len(costs))
    # Rows couple most variables, and their penalty is at the scale of the gains.
    enough = len(costs) - firsts >= COVERED * form.n / 2
    enough &= values >= np.median(form.gain) / (2 + OVERPAID)
    gaps = np.where(enough, np.append(np.inf, ratios[firsts[1:] - 1]), 0)
    widest = np.argsort(-gaps)[: GAPS + 1]
    for k in np.sort(widest[gaps[widest] >= GAP])[::-1]:
        yield form.cost >= values[k]
    masses = np.where(enough & (counts >= COVERED * form.n / 2), values * counts, 0)
    for k in np.argsort(-masses)[:2]:
        if masses[k] and len(values) > 1:
            yield (form.cost >= values[k]) & (form.cost <= costs[firsts[k] + counts[k] - 1])


def _best_rows(form: Form, plain: bool) -> _Rows | None:
    """Those that explain most of the gains. A lower class of couplings must do so by far."""
    best, least = None, np.inf
    for large in _classes(form):
        if np.quantile(form.gain, 1 - COVERED) < PAID * form.cost[large].min() / 2:
            continue
        graph = Problem(form.n, form.u[large], form.v[large], form.cost[large])
        rows = _paid(form, lone_cliques(graph.adjacency))
        left = float(np.abs(rows.gain).sum())
        if left < least / 2 and _credible(rows, plain):
            best, least = rows, left
        if not least:
            break
    return best


def _paid(form: Form, cliques: Cliques) -> _Rows:
    """The cliques that the gains pay for, largest first."""
    gain, rows, weights, noise = form.gain.copy(), [], [], form.noise(form.n)
    start, members, costs = cliques
    for k in np.argsort(-np.diff(start), kind="stable")[: 2 * form.n]:
        row, weight = members[start[k] : start[k + 1]], costs[k] / 2
        if gain[row].sum() >= PAID * weight * len(row) and gain[row].min() > noise:
            gain[row] -= weight
            rows.append(row)
            weights.append(weight)
    return _Rows(rows, np.array(weights), form.tidy(gain, form.n))


def _credible(rows: _Rows, plain: bool) -> bool:
    """If the QUBO is `plain`ly an independent set, only rows of one length over all will do."""
    if not rows.members:
        return False
    held, lengths = np.unique(np.concatenate(rows.members)), list(map(len, rows.members))
    if plain:
        return len(held) == len(rows.gain) and min(lengths) == max(lengths) and not rows.gain.any()
    modest = np.abs(rows.gain[held]).mean() <= OVERPAID * np.median(rows.weights)
    return bool(len(held) >= COVERED * len(rows.gain) and modest and np.median(lengths) > 2)


def _one_hot(form: Form, rows: _Rows) -> View[RowProblem]:
    ones, columns = np.ones(len(rows.members)), np.concatenate(rows.members)
    numbers = np.repeat(np.arange(len(ones)), list(map(len, rows.members)))
    entries = numbers, columns, np.ones(len(columns))
    apart = ~_together(form, entries, len(ones))
    pairs = form.u[apart], form.v[apart], form.cost[apart]
    view = form.view(rows.gain, pairs, entries, (ones, ones), float(rows.weights.sum()))
    return without_slack(view)


def _together(form: Form, entries: tuple[Array, Array, Floats], count: int) -> Cut:
    """Which couplings lie within a row, and so never count."""
    from scipy.sparse import csr_array

    rows = csr_array((entries[2], entries[:2]), shape=(count, form.n))
    shared = (rows.T @ rows).tocsr()
    shared.sort_indices()
    return np.asarray(shared[form.u, form.v] > 0)
