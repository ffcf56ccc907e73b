"""Bounds on the cost of a front's plans, by branch and bound over `mixtures`.

A mixture is too cheap mainly because a busy plant's parts take turns, each working in the periods
in which its suppliers are cheap. So a case is split by the sets of suppliers of such a plant.
"""

import heapq
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from scplan_core.core.budget import Budget
from scplan_core.core.job import Job
from scplan_core.goals.front import Floors, floor_at, non_dominated
from scplan_core.goals.task import Point
from scplan_core.papers.aggregate_planning.auto.generation import (
    Generated,
    carry_on,
    generate_columns,
)
from scplan_core.papers.aggregate_planning.auto.layout import solve_lp
from scplan_core.papers.aggregate_planning.auto.mixtures import Mixture
from scplan_core.papers.aggregate_planning.auto.paths import Prices
from scplan_core.papers.aggregate_planning.auto.patterns import Patterns
from scplan_core.papers.aggregate_planning.auto.selections import (
    SLACK,
    can_be_listed,
    maximal_sets,
    risks,
)
from scplan_core.papers.aggregate_planning.auto.sketch import Sketcher
from scplan_core.papers.aggregate_planning.auto.walk import CORES, on_both_cores, risk_of
from scplan_core.papers.aggregate_planning.schema import SCHEMA

CLOSE_ENOUGH, GAP_OF_THE_LP, LEAST_SHARE = 0.0099, 0.001, 0.02


@dataclass(order=True, frozen=True)
class Case:
    """The plans in which each plant has one of its `sets`, and what the case above it knew."""

    bound: float
    sets: Sequence[np.ndarray] = field(compare=False)
    patterns: Patterns = field(compare=False)
    prices: Prices | None = field(default=None, compare=False)


def rising_bounds(
    job: Job, limit: float, aim: float, patterns: Patterns | None, budget: Budget
) -> Iterator[float]:
    """Ever better bounds on the cost within a limit on risk, until one reaches `aim`.

    The first is quick: it lets each plant use the suppliers of all its sets together.
    """
    instance = job.instance
    if can_be_listed(instance):
        sets = maximal_sets(instance, limit)
    else:
        sets = list(np.moveaxis(risks(instance) <= limit + SLACK, -1, 0)[:, None])
    sketcher, united = Sketcher(job), np.stack([each.any(axis=0) for each in sets], axis=-1)
    if (sketch := sketcher.sketch(united, budget)) is None:
        return
    first = generate_columns(sketcher, sketch, replace(budget, gap=2 * GAP_OF_THE_LP), budget)
    yield first.bound
    # A mixture's prices lie between these and the plan's own, so it wants the patterns of both.
    patterns = first.patterns + patterns if patterns else first.patterns
    waiting = [Case(first.bound, sets, patterns)] if max(map(len, sets)) > 1 else []
    settled = np.inf
    while waiting and waiting[0].bound < min(aim, settled):
        case = heapq.heappop(waiting)
        if (found := _solved(job, case, aim, budget)) is None:
            return
        case = Case(max(case.bound, found.bound), case.sets, found.patterns, found.prices)
        if case.bound >= aim or not (parts := _split(case, found)):
            settled, parts = min(settled, case.bound), []
        for part in parts:
            heapq.heappush(waiting, part)
        yield min([settled, *(each.bound for each in waiting[:1])])


def _solved(job: Job, case: Case, aim: float, budget: Budget) -> Generated | None:
    """The case's mixture, worked out until it is known on which side of `aim` it lies."""

    def is_done(value: float, bound: float) -> bool:
        is_close = replace(budget, gap=GAP_OF_THE_LP).proves(value, bound)
        must_split = value < aim and bound > -np.inf and len(sites) > len(case.sets)
        return bound >= aim or is_close or must_split

    if budget.expired:
        return None
    sites = np.repeat(np.arange(len(case.sets)), [len(each) for each in case.sets])
    mixture, allowed = Mixture(job, sites), np.moveaxis(np.concatenate(case.sets), 0, -1)
    program = mixture.restricted(mixture.program, allowed)
    program = program.with_columns(*mixture.columns(case.patterns))
    if (solved := solve_lp(program, budget)).duals is None:
        return None
    prices = case.prices or mixture.prices(solved, allowed)
    first = Generated(mixture, program, case.patterns, solved, prices, -np.inf)
    return carry_on(first, allowed, is_done, budget, budget)


def _split(case: Case, found: Generated) -> list[Case]:
    """A case for each set that the most mixed of the busy plants uses, and one for its others."""
    mixture, x = found.master, found.solved.x
    assert isinstance(mixture, Mixture) and x is not None
    shares, output = x[mixture.shares], x[mixture.made_by_parts].sum(axis=(0, 2))
    mixed = np.bincount(mixture.sites, output) * (1 - np.bincount(mixture.sites, shares**2))
    plant = int(np.where(np.bincount(mixture.sites) > 1, mixed, -np.inf).argmax())
    sets, own = case.sets[plant], shares[mixture.sites == plant]
    used = own >= min(LEAST_SHARE, own.max())
    groups = [group for group in (*sets[used, None], sets[~used]) if len(group)]
    before, after = case.sets[:plant], case.sets[plant + 1 :]
    return [replace(case, sets=[*before, group, *after]) for group in groups if len(groups) > 1]


def raised_floors(
    job: Job,
    points: Sequence[Point],
    patterns: Mapping[Point, Patterns],
    known: Floors,
    budget: Budget,
) -> Floors:
    """The known floors and more, always for the plan of the front with the widest gap."""
    floors, lock = list(known), threading.Lock()

    def gap(point: Point) -> float:
        return 1 - (floor_at(risk_of(point), floors) or 0.0) / max(point.losses["cost"], SLACK)

    def bounds(point: Point) -> Iterator[float]:
        aim = (1 - CLOSE_ENOUGH) * point.losses["cost"]
        return rising_bounds(job, risk_of(point), aim, patterns.get(point), budget)

    def work() -> None:
        while not budget.expired:
            with lock:
                if (point := max(waiting, key=gap, default=None)) is None:
                    return
                steps = waiting.pop(point)
            if (bound := next(steps, None)) is not None:
                with lock:
                    floors.append((risk_of(point), bound))
                    waiting[point] = steps

    front = non_dominated(points, *SCHEMA.objectives)
    waiting = {point: bounds(point) for point in front if gap(point) > CLOSE_ENOUGH}
    on_both_cores([work] * CORES)
    return floors
