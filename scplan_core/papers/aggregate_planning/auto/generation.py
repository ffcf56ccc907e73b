"""Column generation: the cheapest plan for one selection, and a bound on its cost.

The master's prices suggest new patterns, and the new patterns change its prices. These swing
wildly, so we price near the best prices so far, as Wentges proposed. Every master gives a
feasible plan and all prices give a bound, so it can stop at any time.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scplan_core.core.budget import Budget
from scplan_core.core.plan import Plan
from scplan_core.papers.aggregate_planning.auto.layout import solve_lp
from scplan_core.papers.aggregate_planning.auto.paths import Prices, shortest_paths, with_fair_rents
from scplan_core.papers.aggregate_planning.auto.patterns import Master, Patterns
from scplan_core.papers.aggregate_planning.auto.sketch import Sketch, Sketcher
from scplan_core.solvers.program import Outcome, Program

RENT_ROUNDS = 12
SHARES_OF_NEW_PRICES = (0.1, 0.3, 1.0)


@dataclass(frozen=True, eq=False)
class Generated:
    """The last master with its patterns and its solution, and the best prices and their bound."""

    master: Sketcher
    program: Program
    patterns: Patterns
    solved: Outcome
    prices: Prices
    bound: float

    def plan(self, budget: Budget) -> Plan | None:
        if self.solved.duals is None:
            return None
        x = self.master.rounded(self.program, self.solved, budget)
        units = slice(len(self.master.bare.cost), None)
        return None if x is None else self.master.mixed_plan(x, self.patterns, x[units])


def generate_columns(master: Sketcher, sketch: Sketch, rounds: Budget, budget: Budget) -> Generated:
    """Improve on a sketch. No round starts after `rounds`, and none outlasts `budget`."""
    assert sketch.solved.x is not None
    prices = master.prices(sketch.solved, sketch.allowed)
    proof = with_fair_rents(master.instance, prices, RENT_ROUNDS, rounds)
    patterns = master.patterns(sketch.solved.x)[0] + Patterns.unmet(*master.mix.shape)
    program = master.restricted(master.bare, sketch.allowed).with_columns(*master.columns(patterns))
    first = Generated(master, program, patterns, solve_lp(program, budget), *proof)
    return carry_on(first, sketch.allowed, rounds.proves, rounds, budget)


def carry_on(
    first: Generated,
    allowed: np.ndarray,
    is_done: Callable[[float, float], bool],
    rounds: Budget,
    budget: Budget,
) -> Generated:
    """More rounds, until `is_done` with the master's value and the bound."""
    master, program, patterns, solved, prices, bound = vars(first).values()
    instance, last_round = master.instance, 0.0
    while solved.duals is not None and not is_done(value := solved.value or 0.0, bound):
        started = time.monotonic()
        latest = master.prices(solved, allowed)
        trials = [prices.towards(latest, share) for share in SHARES_OF_NEW_PRICES]
        best = max(trials, key=lambda trial: shortest_paths(instance, trial)[1])
        guide = best if best is trials[-1] else trials[1]
        best, proven = with_fair_rents(instance, best, RENT_ROUNDS, rounds)
        if proven > bound:
            prices, bound = best, proven
        if is_done(value, bound) or rounds.seconds_left <= last_round:
            break
        # Patterns that keep stock soon fill the room, so each comes with one that keeps none.
        stockless = replace(
            guide,
            plant_rent=prices.plant_rent + master.prohibitive,
            market_rent=prices.market_rent + master.prohibitive,
        )
        fresh, matrix, cost = _gainful(master, solved.duals, guide, stockless)
        if not len(cost):
            fresh, matrix, cost = _gainful(master, solved.duals, latest)
        if not len(cost):
            break
        larger = program.with_columns(matrix, cost)
        again = solve_lp(larger, budget.share(0.8))  # with so many new columns, a basis is no help
        if again.duals is None:
            break
        program, solved, patterns = larger, again, patterns + fresh
        last_round = time.monotonic() - started
    return Generated(master, program, patterns, solved, prices, bound)


def _gainful(
    master: Master, duals: Any, first: Prices, *more: Prices
) -> tuple[Patterns, sparse.csr_array, np.ndarray]:
    """The best patterns at these prices that would lower the master's cost, with their columns."""
    patterns = Patterns.of(shortest_paths(master.instance, first)[0])
    for prices in more:
        patterns += Patterns.of(shortest_paths(master.instance, prices)[0])
    matrix, cost = master.columns(patterns)
    gainful = np.flatnonzero(cost - duals @ matrix < -1e-6 * (1 + cost))
    return patterns[gainful], matrix[:, gainful], cost[gainful]
