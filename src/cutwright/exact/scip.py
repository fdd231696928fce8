"""The method "scip": a Pyomo formulation, solved by SCIP."""

import math
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, quicksum

from cutwright.core.run import Run
from cutwright.exact.job import Job
from cutwright.exact.outside import solve_with

LARGEST_SEED = 2**30
"""SCIP adds its own seeds to ours, in 32 bits."""

EVENTS = [
    SCIP_EVENTTYPE.BESTSOLFOUND,
    SCIP_EVENTTYPE.DUALBOUNDIMPROVED,
    SCIP_EVENTTYPE.LPSOLVED,
    SCIP_EVENTTYPE.NODESOLVED,
    SCIP_EVENTTYPE.PRESOLVEROUND,
]
"""Where there may be news, or a chance to stop."""


def solve(run: Run, verbose: bool = False) -> None:
    solve_with(optimise, run, verbose)


def optimise(job: Job) -> None:
    """Maximise a linear or quadratic program, globally."""
    scip = pyscipopt.Model()
    try:
        _configure(scip, job)
        columns = _load(scip, job)
        if not job.cancelled:
            _search(scip, columns, job)
    finally:
        scip.free()  # the event handler makes a cycle, which would keep the whole tree alive


def _configure(scip: Any, job: Job) -> None:
    scip.hideOutput(not job.verbose)
    if not job.presolve:
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setParams(
        {
            "misc/catchctrlc": False,
            "misc/scaleobj": False,  # it would round weights that are nearly in whole ratios
            "limits/gap": 0.0,
            "limits/time": min(job.seconds, scip.infinity()),
            "limits/totalnodes": min(job.nodes or -1, 2**62),
            "randomization/randomseedshift": job.seed % LARGEST_SEED,
        }
    )


def _search(scip: Any, columns: list[Any], job: Job) -> None:
    def take_news(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            _take_point(scip, columns, job)
        elif event.getType() == SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            _take_bound(scip, job)
        if job.cancelled and scip.getStage() != pyscipopt.SCIP_STAGE.INITSOLVE:  # an error there
            scip.interruptSolve()

    scip.attachEventHandlerCallback(take_news, EVENTS)
    scip.optimizeNogil()
    _take_point(scip, columns, job)
    job.finished = scip.getStatus() in ("optimal", "infeasible") and not job.cancelled
    if job.finished:
        job.bound = scip.getDualbound() if scip.getStatus() == "optimal" else -math.inf


def _load(scip: Any, job: Job) -> list[Any]:
    """Copy the program and the start into SCIP, unless the job is cancelled on the way."""
    program = job.program
    columns = []
    for binary, cost in zip(program.binary, program.cost, strict=True):
        if job.cancelled:
            return []
        columns.append(scip.addVar(vtype="B" if binary else "C", ub=1, obj=cost))
    for row in program.rows:
        if job.cancelled:
            return []
        load = quicksum(k * columns[i] for i, k in zip(row.columns, row.factors, strict=True))
        low, high = (end if math.isfinite(end) else None for end in (row.low, row.high))
        scip.addCons(pyscipopt.ExprCons(load, low, high))
    if program.products:  # SCIP's objective is linear, so they bound a variable in it
        products = quicksum(k * columns[i] * columns[j] for (i, j), k in program.products.items())
        scip.addCons(scip.addVar(lb=None, obj=1) <= products)
    scip.addObjoffset(program.constant)
    scip.setMaximize()
    if job.start is not None:
        start = scip.createSol()
        for column, value in zip(columns, job.start.tolist(), strict=True):
            scip.setSolVal(start, column, value)
        scip.addSol(start)
    return columns


def _take_point(scip: Any, columns: list[Any], job: Job) -> None:
    if scip.getNSols():
        best = scip.getBestSol()
        job.point = np.array([scip.getSolVal(best, column) for column in columns])


def _take_bound(scip: Any, job: Job) -> None:
    """Only while SCIP goes on: once stopped it may drop a node, and call its best cut a bound."""
    bound = scip.getDualbound()
    if scip.getStatus() == "unknown" and not job.cancelled and not scip.isInfinity(abs(bound)):
        job.bound = bound
