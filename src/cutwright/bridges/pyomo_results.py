"""A result in the words of Pyomo's `SolverResults`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core import maximize, minimize
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from cutwright.api.result import Result
from cutwright.engine.solving import DEFAULT_SECONDS

STATUSES = {
    TerminationCondition.optimal: SolverStatus.ok,
    TerminationCondition.feasible: SolverStatus.ok,
    TerminationCondition.infeasible: SolverStatus.warning,
    TerminationCondition.other: SolverStatus.warning,
}
"""Every other end is `aborted`, as it is with Pyomo's own solvers."""

NEARLY_ALL = 0.8
"""A solve keeps back a part of its time limit for the recount."""


def results_of(name: str, result: Result, settings: Mapping[str, Any]) -> Any:
    results, statement = SolverResults(), result.model.statement
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = "cutwright", result.seconds
    solver.termination_condition = ending = _ending(result, settings)
    solver.status = STATUSES.get(ending, SolverStatus.aborted)
    solver.termination_message = solver.message = result.reason or result.status
    problem.name, problem.sense = name, maximize if statement.sense > 0 else minimize
    value = -statement.sense * math.inf if result.value is None else result.value
    bound = statement.sense * math.inf if result.bound is None else result.bound
    problem.lower_bound, problem.upper_bound = (value, bound)[:: statement.sense]
    problem.number_of_objectives = 1
    problem.number_of_variables = statement.n
    problem.number_of_constraints = sum(len(rule.rows) for rule in statement.rules)
    return results


def _ending(result: Result, settings: Mapping[str, Any]) -> Any:
    if result.status in ("optimal", "infeasible"):
        return TerminationCondition(result.status)
    if result.interrupted:
        return TerminationCondition.userInterrupt
    target, seconds = settings.get("target"), settings.get("time_limit")
    if seconds is None and settings.get("iterations") is None:
        seconds = DEFAULT_SECONDS
    value, sense = result.value, result.model.sense
    if target is not None and value is not None and sense * (value - target) >= 0:
        return TerminationCondition.feasible
    if seconds is not None and result.seconds >= NEARLY_ALL * seconds:
        return TerminationCondition.maxTimeLimit
    if settings.get("iterations") is not None:
        return TerminationCondition.maxIterations
    return TerminationCondition.other if result.point is None else TerminationCondition.feasible


def add_solution(
    results: Any, answer: Result, values: Sequence[tuple[Any, int]], objective: Any
) -> None:
    """For a later `model.solutions.load_from(results)`."""
    solution = Solution()
    vars(solution)["_cuid"] = False  # Pyomo's mark for keys that are names
    solution.status, solution.gap = SolutionStatus(answer.status), answer.gap
    for variable, value in values:
        solution.variable[variable.name] = {"Value": value}
    if objective is not None:
        solution.objective[objective.name] = {"Value": answer.value}
    results.solution.insert(solution)
