"""`auto`: the exact front where it is within reach, or else good plans, each with a bound."""

import math
import time
from dataclasses import replace

from scplan_core.core.budget import Budget
from scplan_core.core.job import Job, Solution
from scplan_core.goals.compromise import pick_from_front
from scplan_core.goals.front import Floors, front_solution, non_dominated
from scplan_core.goals.single import shown_bound, tie_warnings
from scplan_core.goals.task import Finding, Point
from scplan_core.models.definition import Method, solve_formulation
from scplan_core.papers.aggregate_planning.auto.floors import raised_floors
from scplan_core.papers.aggregate_planning.auto.selections import can_be_listed
from scplan_core.papers.aggregate_planning.auto.spread import CLOSE_ENOUGH, SPARE_PLANS, Spread
from scplan_core.papers.aggregate_planning.auto.supply import Supply
from scplan_core.papers.aggregate_planning.auto.walk import Walk
from scplan_core.papers.aggregate_planning.formulation import formulate
from scplan_core.papers.aggregate_planning.schema import SCHEMA

# Instances are measured by their number of `ship` variables.
SMALL, FEW_PLANTS = 3_000, 3
SHARE_FOR_PLANS, SHARE_FOR_BOUNDS_BEFORE_A_WALK, SHARE_FOR_BETTER_PLANS = 0.65, 0.3, 0.6
LARGEST_WALK_A_SECOND = {"whole front": 100, "better plans": 750, "one plan": 2_000}


def solve(job: Job) -> Solution:
    if job.solver != "highs":
        return solve_formulation(job)
    started = time.monotonic()
    idle = Point.of(job, Supply(job.instance, job.reading).idle_plan())
    # Each plan returned is evaluated again, which takes about as long as the idle plan just did.
    checking = (time.monotonic() - started) * SPARE_PLANS * job.settings.points
    deadline = job.budget.deadline - min(checking, job.budget.seconds_left / 5)
    budget = replace(job.budget, deadline=deadline)
    if job.goal == "cost":
        return _cheapest(job, idle, budget)
    if job.goal == "reliability":
        return _most_reliable(job, idle, budget)
    front = _front(job, idle, budget)
    return front if job.goal == "front" else pick_from_front(job, front)


def _front(job: Job, idle: Point, budget: Budget) -> Solution:
    points, patterns, proven = [idle], {}, False
    floors: Floors = []
    may_be_proven = _worth_walking(job, "whole front", budget)
    if not _is_small(job):
        spread = Spread(job)
        spread.front(job.settings.points, budget.share(SHARE_FOR_PLANS))
        points, patterns = points + spread.points, spread.patterns
        first = budget.share(SHARE_FOR_BOUNDS_BEFORE_A_WALK if may_be_proven else 1)
        floors = raised_floors(job, points, patterns, [(math.inf, spread.bound)], first)
    if _worth_walking(job, "better plans", budget):
        walk = Walk(job, points)
        share = 1 if may_be_proven else SHARE_FOR_BETTER_PLANS
        proven = walk.front(job.settings.points, budget.share(share))
        points, floors = walk.points, [*floors, *((s.limit, s.bound) for s in walk.steps)]
        floors = floors if proven else raised_floors(job, points, patterns, floors, budget)
    return front_solution(job, points, proven, floors)


def _cheapest(job: Job, idle: Point, budget: Budget) -> Solution:
    points, bounds, proven = [idle], [], False
    walking = _worth_walking(job, "one plan", budget)
    if not _is_small(job):
        spread = Spread(job)
        rough = replace(budget.share(0.5), gap=max(budget.gap, CLOSE_ENOUGH))
        spread.cheapest(math.inf, rough if walking else budget)
        points, bounds = points + spread.points, [spread.bound]
    if walking:
        walk = Walk(job, points)
        proven = walk.cheapest(budget)
        points, bounds = walk.points, [*bounds, walk.bound]
    best = non_dominated(points, *SCHEMA.objectives)[0]
    cost = best.objectives["cost"]
    bound = shown_bound(cost, _tightest(bounds))
    warnings = tie_warnings(Finding("other", best, bound, proven), cost, budget)
    return Solution("optimal" if proven else "feasible", best.plan, cost, bound, warnings=warnings)


def _most_reliable(job: Job, idle: Point, budget: Budget) -> Solution:
    """Relying on nobody who can be late gives reliability 1; the work is to do it cheaply."""
    spread = Spread(job)
    spread.cheapest(0.0, budget)
    best = min([idle, *spread.points], key=lambda point: point.losses["cost"])
    proven = budget.proves(best.losses["cost"], spread.bound)
    if not proven and _worth_walking(job, "one plan", budget):
        (step,) = Walk(job, [best]).take([0.0], budget)
        best, proven = step.best, step.proven
    warnings = tie_warnings(Finding("other", best, 0.0, proven), 0.0, budget)
    value = best.objectives["reliability"]
    return Solution("optimal" if proven else "feasible", best.plan, value, 1.0, warnings=warnings)


def _shipments(job: Job) -> int:
    return math.prod(job.instance.shape("product", "plant", "market", "period"))


def _is_small(job: Job) -> bool:
    few_plants = len(job.instance.sets["plant"]) <= FEW_PLANTS
    return _shipments(job) <= SMALL and few_plants and can_be_listed(job.instance)


def _worth_walking(job: Job, wanted: str, budget: Budget) -> bool:
    return _is_small(job) or _shipments(job) <= LARGEST_WALK_A_SECOND[wanted] * budget.seconds_left


def _tightest(bounds: list[float | None]) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


AUTO = Method(solve, made_for=formulate)
