"""Good plans across the whole range of reliability, for instances too large to walk in time.

First every level gets a sketch, always in the widest gap, so that a front cut short is even.
Then column generation improves the sketches, the cheapest first and for longest.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from scplan_core.core.budget import Budget
from scplan_core.core.job import Job
from scplan_core.goals.front import non_dominated
from scplan_core.goals.task import Point
from scplan_core.papers.aggregate_planning.auto.generation import generate_columns
from scplan_core.papers.aggregate_planning.auto.patterns import Patterns
from scplan_core.papers.aggregate_planning.auto.selections import least_working_risk, risks
from scplan_core.papers.aggregate_planning.auto.sketch import Sketch, Sketcher
from scplan_core.papers.aggregate_planning.auto.supply import judged
from scplan_core.papers.aggregate_planning.auto.walk import CORES, STEP, on_both_cores, report_cost
from scplan_core.papers.aggregate_planning.schema import SCHEMA

MOST_TIME_FOR_SKETCHES = 0.85
SHARE_FOR_SWAPS = 0.25
WEIGHT_OF_THE_CHEAPEST = 4
ATTEMPTS_A_PLAN, MOST_PASSES = 2, 3
SPARE_PLANS = 1.15
"""Improving one plan may leave another dominated, so more are sketched than are wanted."""
CLOSE_ENOUGH = 1e-3
"""Column generation crawls below this gap, and a front's selections are not chosen as finely."""
LITTLE_AT_STAKE = 0.005
"""Plans this close in cost are left as sketches: improving some would only hide the others."""


@dataclass(eq=False)
class Level:
    """The least reliability that was asked for, and the sketch and the plan that answered."""

    asked: float
    sketch: Sketch
    point: Point
    improved: bool = False


class Spread:
    """Collects `points`, their `patterns`, and a `bound` on the cheapest plan that was sought."""

    def __init__(self, job: Job) -> None:
        self.job, self.sketcher = job, Sketcher(job)
        self.levels: list[Level] = []
        self.points: list[Point] = []
        self.patterns: dict[Point, Patterns] = {}
        self.bound: float | None = None

    def cheapest(self, limit: float, budget: Budget) -> None:
        """The plan for a limit on risk that leaves no choice of suppliers: zero or infinity."""
        self._keep([self._end(limit, budget)])
        self._improve(self.levels, budget)

    def front(self, plans: int, budget: Budget) -> None:
        """At least this many plans, if the front has them and time allows."""
        cheapest, safest = on_both_cores(partial(self._end, e, budget) for e in (math.inf, 0.0))
        self.points += [safest.point] if safest else []
        if cheapest is None:
            return
        self._keep([cheapest])
        budget = replace(budget, gap=max(budget.gap, CLOSE_ENOUGH))
        sought = math.ceil(SPARE_PLANS * plans)
        if safest and cheapest.sketch.cost >= (1 - LITTLE_AT_STAKE) * safest.sketch.cost:
            self._improve([cheapest], replace(budget.share(0.2), gap=LITTLE_AT_STAKE))
            self._fill(sought, budget)
            return
        for _ in range(MOST_PASSES):
            self._fill(sought, budget.share(MOST_TIME_FOR_SKETCHES))
            self._improve(list(dict.fromkeys([cheapest, *self._efficient()])), budget)
            if len(self._efficient()) >= plans or budget.expired:
                break

    def _end(self, limit: float, budget: Budget) -> Level | None:
        sketch = self.sketcher.sketch(risks(self.job.instance) <= limit, budget)
        return self._level(math.exp(-limit), sketch, budget)

    def _level(self, asked: float, sketch: Sketch | None, budget: Budget) -> Level | None:
        if sketch and (point := judged(self.job, self.sketcher.sketched_plan(sketch, budget))):
            return Level(asked, sketch, point)
        return None

    def _keep(self, levels: list[Level | None]) -> None:
        self.levels += filter(None, levels)
        self.points += [level.point for level in levels if level]
        self._report()

    def _report(self) -> None:
        least = min((point.losses["cost"] for point in self.points), default=None)
        report_cost(self.job, least, self.bound)

    def _efficient(self) -> list[Level]:
        level_of = {level.point: level for level in self.levels}
        return [level_of[point] for point in non_dominated(level_of, *SCHEMA.objectives)]

    def _fill(self, plans: int, budget: Budget) -> None:
        each = SHARE_FOR_SWAPS * budget.seconds_left * CORES / plans

        def find(asked: float) -> Level | None:
            near = min(self.levels, key=lambda level: abs(level.asked - asked)).sketch
            swaps = replace(
                budget, deadline=time.monotonic() + min(each, 0.8 * budget.seconds_left)
            )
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
        """Run column generation on those of the levels that have not had it."""
        levels = [level for level in levels if not level.improved]
        weights = [WEIGHT_OF_THE_CHEAPEST if level is self.levels[0] else 1 for level in levels]

        def improve(n: int, level: Level) -> Point | None:
            is_cheapest = level is self.levels[0]
            if budget.expired and not is_cheapest:
                return None
            rounds = budget.share(0.85 * min(1, CORES * weights[n] / sum(weights[n:])))
            generated = generate_columns(self.sketcher, level.sketch, rounds, budget)
            if is_cheapest:
                self.bound = generated.bound
            if point := judged(self.job, generated.plan(budget)):
                self.patterns[point] = generated.patterns
            return point

        found = on_both_cores(partial(improve, *numbered) for numbered in enumerate(levels))
        for level, point in zip(levels, found):
            level.improved = True
            if point:
                level.point = min(level.point, point, key=lambda p: p.losses["cost"])
                self.points.append(point)
        self._report()
