"""A penalty strength under which every ground state of the BQM is an optimal feasible cut.

A side that breaks the constraints pays the strength at least once for each group of tied or
pinned vertices that it gets wrong, and once for each unit by which it misses a limit. If it can
be repaired for less than it pays, it is no ground state.
"""

import math
from collections.abc import Callable

import numpy as np

from cutwright.core.problem import Limit
from cutwright.formulations.cut_form import CutForm
from cutwright.support.arrays import Array, Cut, Floats

MARGIN = 1 / 64
"""The strength passes the repair cost by this share, so that no broken side ties the optimum."""


def default_strength(form: CutForm, feasible: Callable[[], Array | None]) -> float:
    """The cheapest repair that can be proved, and a little. The limits are in whole numbers."""
    cost = _repair_by_flips(form)
    cost = min(cost, form.total) if math.isfinite(cost) else _repair_by_jump(form, feasible())
    strength = (1 + MARGIN) * cost or MARGIN * form.total or 1.0
    return float(math.ceil(strength)) if _has_whole_weights(form) else strength


def _has_whole_weights(form: CutForm) -> bool:
    return not ((form.w % 1).any() or (form.linear % 1).any())


def _repair_by_flips(form: CutForm) -> float:
    """Put the wrong groups right, then flip free vertices until the one limit holds."""
    if len(form.limits) > 1:
        return math.inf
    swing = form.at_vertices(np.abs(form.w)) + np.abs(form.linear)
    repair, group, held = _group_repairs(form, swing)
    if not form.limits:
        return float(repair.max(initial=0))
    (limit,) = form.limits
    mirrored = Limit(-limit.sizes, -limit.high, -limit.low)
    step = max(_dearest_step_down(each, form, swing, held) for each in (limit, mirrored))
    if math.isinf(step):
        return step
    load_moved = np.bincount(group, np.abs(limit.sizes) * held)
    return max(step, float((repair + step * load_moved).max()))


def _group_repairs(form: CutForm, swing: Floats) -> tuple[Floats, np.ndarray, Cut]:
    """What each group costs to put right, each vertex's group, and who is tied or pinned.

    `swing` is the most that flipping a vertex changes the value. A group without a pin has two
    right states: the cheaper flips at most half of its swing, and one leaves any given vertex be.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    a, b, _ = np.array(form.ties, np.intp).reshape(-1, 3).T
    links = coo_array((np.ones(len(a)), (a, b)), shape=(form.n, form.n))
    count, group = connected_components(links, directed=False)
    pinned = [vertex for vertex, _ in form.pins]
    whole, largest = np.bincount(group, swing, count), np.zeros(count)
    np.maximum.at(largest, group, swing)
    repair = np.minimum(whole / 2, whole - largest)
    repair[group[pinned]] = whole[group[pinned]]
    held = np.zeros(form.n, np.bool_)
    held[a] = held[b] = held[pinned] = True
    return repair, group, held


def _dearest_step_down(limit: Limit, form: CutForm, swing: Floats, held: Cut) -> float:
    """The most that one flip need cost on the way down from a load above the limit.

    Take the free vertices that cannot jump over the allowed range, cheapest first, until they
    can bring the load down whatever the others do. While it is too high, one of them can flip.
    """
    least, most = limit.reach()
    for vertex, inside in form.pins:
        most -= max(limit.sizes[vertex], 0) - inside * limit.sizes[vertex]
    if most <= limit.high:
        return 0.0
    drop = np.abs(limit.sizes)
    longest = limit.high - limit.low + 1 if limit.low > least else math.inf
    usable = np.flatnonzero(~held & (drop > 0) & (drop <= longest))
    usable = usable[np.argsort(swing[usable])]
    enough = np.searchsorted(np.cumsum(drop[usable]), most - limit.high)
    return float(swing[usable[enough]]) if enough < len(usable) else math.inf


def _repair_by_jump(form: CutForm, side: Array | None) -> float:
    """Go straight to a feasible side: that loses at most the terms that do not have their way."""
    if side is None:
        return form.total
    gains = form.sense * np.append(form.w, form.linear)
    counted = np.append(side[form.u] != side[form.v], side)
    return max(float(np.abs(gains[counted != (gains > 0)]).sum()), MARGIN * MARGIN * form.total)
