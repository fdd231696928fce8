"""The method "highs": a Pyomo formulation, solved by HiGHS."""

import math
from itertools import chain
from typing import Any

import highspy
import numpy as np

from cutwright.core.run import Run
from cutwright.exact.job import Job
from cutwright.exact.outside import solve_with
from cutwright.formulations.program import Program

LARGEST_OPTION = 2**31 - 1
"""Whole-number options are 32 bits wide."""


def solve(run: Run, verbose: bool = False) -> None:
    solve_with(optimise, run, verbose)


def optimise(job: Job) -> None:
    """Maximise a linear program over binary columns."""
    highs = highspy.Highs()
    options = {
        "output_flag": job.verbose,
        "threads": 1,
        "presolve": "choose" if job.presolve else "off",
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "time_limit": job.seconds,
        "mip_max_nodes": min(job.nodes or LARGEST_OPTION, LARGEST_OPTION),
        "random_seed": job.seed % LARGEST_OPTION,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_model(job.program))
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)

    def take_point(event: Any) -> None:
        job.point = np.array(event.data_out.mip_solution)

    def take_bound(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            job.bound = event.data_out.mip_dual_bound
        if job.cancelled:
            event.interrupt()

    highs.cbMipImprovingSolution += take_point
    highs.cbMipInterrupt += take_bound
    if not job.cancelled:
        highs.run()
        _take_outcome(highs, job)


def _model(program: Program) -> Any:
    lp, rows, count = highspy.HighsLp(), program.rows, len(program.cost)
    lp.num_col_, lp.num_row_ = count, len(rows)
    lp.sense_, lp.offset_, lp.col_cost_ = highspy.ObjSense.kMaximize, program.constant, program.cost
    lp.col_lower_, lp.col_upper_ = np.zeros(count), np.ones(count)
    lp.integrality_ = [highspy.HighsVarType.kInteger] * count
    lp.row_lower_, lp.row_upper_ = [row.low for row in rows], [row.high for row in rows]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.cumsum([0, *(len(row.columns) for row in rows)])
    matrix.index_ = list(chain.from_iterable(row.columns for row in rows))
    matrix.value_ = list(chain.from_iterable(row.factors for row in rows))
    return lp


def _take_outcome(highs: Any, job: Job) -> None:
    status, statuses, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        job.point = np.array(highs.getSolution().col_value)
    job.finished = status in (statuses.kOptimal, statuses.kInfeasible)
    limits = (statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt)
    if status == statuses.kInfeasible:
        job.bound = -math.inf
    elif (job.finished or status in limits) and info.valid and math.isfinite(info.mip_dual_bound):
        job.bound = info.mip_dual_bound
