"""`auto`: a good plan within seconds, a proven gap, and a proof where time allows.

Whole trucks are nearly all that is hard here. For each task of a goal:

1. Solve the model in fractions of trucks, and tighten it with `cutsets`. That is the bound.
2. Dive: round a few trips, solve again, and repeat. That is the plan.
3. Branch and bound, which raises the bound or closes the gap; see `branching` for a small
   instance. On a large one the other core meanwhile dives again on a few periods at a time.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from scplan_core.core.budget import Budget
from scplan_core.core.errors import OutOfTime
from scplan_core.core.job import Job, Solution
from scplan_core.core.plan import Plan
from scplan_core.goals import pursue
from scplan_core.goals.compromise import compromise
from scplan_core.goals.oracles import FormulationOracle, MatrixOracle
from scplan_core.goals.task import Answer, Oracle, Task
from scplan_core.models.definition import Method, formulation_of
from scplan_core.papers.reliable_distribution.auto.branching import branch
from scplan_core.papers.reliable_distribution.auto.cutsets import CutSets
from scplan_core.papers.reliable_distribution.auto.diving import LARGE, Relaxation
from scplan_core.papers.reliable_distribution.auto.greedy import greedy_answer
from scplan_core.papers.reliable_distribution.formulation import formulate
from scplan_core.solvers.highs import solve_program
from scplan_core.solvers.program import Outcome, Program
from scplan_core.solvers.safety import is_ordinary

MODE_ROWS = ("one_inbound_mode", "inbound_by_mode", "one_outbound_mode", "outbound_by_mode")
IDEALS_SHARE = 0.3


class TruckOracle(MatrixOracle):
    """Answers a task by the three steps above."""

    def __init__(self, job: Job, model: Any) -> None:
        super().__init__(job, model)
        self.columns = {
            name: columns.reshape([len(s) for s in model.component(name).index_set().subsets()])
            for name, columns in self.compiled.columns.items()
        }
        rows = [row for name in MODE_ROWS for row in self.compiled.rows.get(name, ())]
        self.mode_rows = np.sort(np.array(rows, dtype=int))
        self.cutsets = CutSets(job.instance, self.columns)

    def __call__(self, task: Task, budget: Budget, start: Plan | None) -> Answer:
        answer = Answer("time_limit") if budget.expired else super().__call__(task, budget, start)
        if answer.plan is None and answer.stop == "time_limit":
            return replace(greedy_answer(self.job, task), bound=answer.bound)
        return answer

    def solve(self, task: Task, program: Program, budget: Budget, start: Plan | None) -> Outcome:
        relaxation = Relaxation(self.job.instance, program, self.columns, self.mode_rows)
        if not relaxation.solve(budget):
            return super().solve(task, program, budget, start)  # which tells why
        if "cost" in {*task.limits, *(name for term in task.terms for name in term.weights)}:
            relaxation.tighten(self.cutsets, budget.share(0.25))
        program, bound = relaxation.tightened(), relaxation.value
        if not is_ordinary(program):  # `relaxation` has no guard against huge numbers
            bound = solve_program(program.relaxed(), budget.share(0.3)).bound or -np.inf
        if start is not None:
            relaxation.offer(self.vector(start, program))
        is_large = len(program.cost) > LARGE
        if not (is_large and _proven(relaxation.outcome(bound), budget)):
            relaxation.dive(budget)
        dived = relaxation.outcome(bound)
        if _proven(dived, budget):
            return replace(dived, stop="optimal")

        improved = dived
        if is_large and dived.has_plan:
            pool = ThreadPoolExecutor(1)
            whole = pool.submit(solve_program, program, budget, start=dived.x)
            pool.shutdown(wait=False)
            for window in self._windows():
                if budget.expired or whole.done():
                    break
                relaxation.dive_again(window, budget)
            improved = relaxation.outcome(bound)
            searched = whole.result()
        elif is_large:
            searched = solve_program(program, budget)
        else:
            searched = branch(program, self.columns, budget, dived.x)
        if searched.stop == "optimal" and searched.has_plan:  # the same however fast the machine
            improved = dived
        found = [outcome for outcome in (searched, improved) if outcome.has_plan]
        if not found and searched.stop != "time_limit":
            return searched
        best = min(found, key=lambda outcome: outcome.value or 0.0, default=searched)
        return replace(best, stop=searched.stop, bound=max(bound, searched.bound or bound))

    def _windows(self) -> Iterator[np.ndarray]:
        """Each single period, then each two in a row, and so on."""
        periods = np.arange(len(self.job.instance.sets["period"]))
        for width in range(1, len(periods) + 1):
            for first in range(len(periods) - width + 1):
                yield (first <= periods) & (periods < first + width)


class GreedyOracle:
    """What is left when the time limit passes before the model is built."""

    workers = 1

    def __init__(self, job: Job) -> None:
        self.job = job

    def __call__(self, task: Task, budget: Budget, start: Plan | None) -> Answer:
        return greedy_answer(self.job, task)


def _proven(outcome: Outcome, budget: Budget) -> bool:
    return outcome.value is not None and budget.proves(outcome.value, outcome.bound)


def oracle_for(job: Job) -> Oracle:
    """The best oracle that the job's solver and time allow."""
    try:
        model = formulation_of(job)
        return (TruckOracle if job.solver == "highs" else FormulationOracle)(job, model)
    except OutOfTime:
        return GreedyOracle(job)


def solve_auto(job: Job) -> Solution:
    """As `goals.pursue`, but an LP-metric's ideals get less time, as they are far easier."""
    oracle = oracle_for(job)
    if job.goal.startswith("lp-"):
        return compromise(job, oracle, IDEALS_SHARE)
    return pursue(job, oracle)


AUTO = Method(solve_auto, made_for=formulate)
