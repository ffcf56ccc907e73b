"""Good plans across the whole range of reliability, for instances too large to walk in time.

First every level gets a sketch, always in the widest gap, so that a front cut short is even.
Then column generation improves the sketches, the cheapest first and for longest.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from scplan_core.budget import Budget
from scplan_core.goals.front import non_dominated
from scplan_core.goals.task import Point
from scplan_core.job import Job
from scplan_core.models.aggregate_planning.fast.generation import generate_columns
from scplan_core.models.aggregate_planning.fast.selections import least_working_risk, risks
from scplan_core.models.aggregate_planning.fast.sketch import Sketch, Sketcher
from scplan_core.models.aggregate_planning.fast.walk import CORES, STEP, on_both_cores
from scplan_core.models.aggregate_planning.schema import SCHEMA

MOST_TIME_FOR_SKETCHES = 0.85
SHARE_FOR_SWAPS = 0.5
WEIGHT_OF_THE_CHEAPEST = 4
ATTEMPTS_A_PLAN = 3
CLOSE_ENOUGH = 1e-3
"""Column generation crawls below this gap, and a front's selections are not chosen as finely."""


@dataclass(frozen=True, eq=False)
class Level:
    """The least reliability that was asked for, and the sketch and the plan that answered."""

    asked: float
    sketch: Sketch
    point: Point


class Spread:
    """Collects `points`, and a lower `bound` on the cost of the cheapest that was sought."""

    def __init__(self, job: Job) -> None:
        self.job, self.sketcher = job, Sketcher(job)
        self.levels: list[Level] = []
        self.points: list[Point] = []
        self.bound: float | None = None

    def cheapest(self, limit: float, budget: Budget) -> None:
        """The plan for a limit on risk that leaves no choice of suppliers: zero or infinity."""
        self._keep([self._end(limit, budget)])
        self._improve(self.levels, budget)

    def front(self, plans: int, budget: Budget) -> None:
        cheapest, safest = on_both_cores(partial(self._end, e, budget) for e in (math.inf, 0.0))
        self.points += [safest.point] if safest else []
        if cheapest:
            self._keep([cheapest])
            self._fill(plans, budget.share(MOST_TIME_FOR_SKETCHES))
            levels = dict.fromkeys([cheapest, *self._efficient()])
            self._improve(list(levels), replace(budget, gap=max(budget.gap, CLOSE_ENOUGH)))

    def _end(self, limit: float, budget: Budget) -> Level | None:
        sketch = self.sketcher.sketch(risks(self.job.instance) <= limit, budget)
        return self._level(math.exp(-limit), sketch, budget)

    def _level(self, asked: float, sketch: Sketch | None, budget: Budget) -> Level | None:
        if sketch and (plan := self.sketcher.sketched_plan(sketch, budget)):
            return Level(asked, sketch, Point.of(self.job, plan))
        return None

    def _keep(self, levels: list[Level | None]) -> None:
        self.levels += filter(None, levels)
        self.points += [level.point for level in levels if level]

    def _efficient(self) -> list[Level]:
        level_of = {level.point: level for level in self.levels}
        return [level_of[point] for point in non_dominated(level_of, *SCHEMA.objectives)]

    def _fill(self, plans: int, budget: Budget) -> None:
        each = SHARE_FOR_SWAPS * budget.seconds_left * CORES / plans

        def find(asked: float) -> Level | None:
            near = min(self.levels, key=lambda level: abs(level.asked - asked)).sketch
            swaps = Budget.of(min(each, 0.8 * budget.seconds_left))
            sketch = self.sketcher.search(-math.log(asked), near, budget, swaps)
            return self._level(asked, sketch, budget)

        for _ in range(ATTEMPTS_A_PLAN * plans // CORES):
            wanted = self._gaps()[:CORES]
            if budget.expired or not wanted or len(self._efficient()) >= plans:
                break
            self._keep(on_both_cores(partial(find, asked) for asked in wanted))

    def _gaps(self) -> list[float]:
        """The levels to ask for next: the highest at which a plant can work, then gaps' middles."""
        top = math.exp(-least_working_risk(self.job.instance))
        covered = sorted((x.asked, x.point.objectives["reliability"]) for x in self.levels)
        unreached = [top] if max(high for _, high in covered) < top * (1 - STEP) else []
        reach, gaps = 0.0, []
        for (_, high), (low, _) in pairwise([*covered, (top, top)]):
            reach = max(reach, high)
            if low - reach > STEP:
                gaps.append((low - reach, (low + reach) / 2))
        return unreached + [middle for _, middle in sorted(gaps, reverse=True)]

    def _improve(self, levels: list[Level], budget: Budget) -> None:
        """Run column generation on each level, of which the first is the cheapest."""
        weights = [WEIGHT_OF_THE_CHEAPEST] + [1] * (len(levels) - 1)

        def improve(n: int) -> Point | None:
            if budget.expired and n > 0:
                return None
            sketcher, sketch = self.sketcher, levels[n].sketch
            assert sketch.solved.x is not None
            rounds = budget.share(0.85 * min(1, CORES * weights[n] / sum(weights[n:])))
            patterns, prices = sketcher.patterns(sketch.solved.x)[0], sketcher.prices(sketch.solved)
            plan, bound = generate_columns(
                sketcher, sketch.allowed, patterns, prices, rounds, budget
            )
            if n == 0:
                self.bound = bound
            return None if plan is None else Point.of(self.job, plan)

        self.points += filter(None, on_both_cores(partial(improve, n) for n in range(len(levels))))
