"""Branch and bound on totals of trips.

Rounding one lane's trips merely moves the fraction to the next lane, or the next period. Rounding
a total cannot, so on a small instance a few hundred branches on totals prove what takes thousands
on lanes.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import sparse

from scplan_core.core.budget import Budget
from scplan_core.papers.reliable_distribution.auto.cutsets import TRACE
from scplan_core.papers.reliable_distribution.auto.diving import Columns
from scplan_core.solvers.highs import LEAN, solve_program
from scplan_core.solvers.program import Outcome, Program, better

PLAIN = LEAN | {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 10,
    "mip_max_nodes": 2000,
}
SHORT = {"mip_max_nodes": 200, "mip_allow_restart": False, "mip_pscost_minreliable": 0}
MOST_NODES_FROM_A_GOOD_START = 300


def branch(program: Program, columns: Columns, budget: Budget, start: np.ndarray | None) -> Outcome:
    """A short search on totals, and a full one unless that ends in a proof.

    For the largest of several terms, the time varies wildly with the start, so the two run at once
    from different starts. The short one's proof always comes first, whichever core is faster.
    """

    def search(start: np.ndarray | None, budget: Budget, options: dict) -> Outcome:
        known = None if start is None else np.append(start, totals @ start)
        options = options | {"presolve": "off"}  # it would substitute the totals away
        found = solve_program(wider, budget, start=known, options=options)
        return found if found.x is None else replace(found, x=found.x[: len(program.cost)])

    def from_a_good_start(start: np.ndarray) -> Outcome:
        start = _on_few_lanes(program, columns, budget.share(0.5), start)
        return search(start, budget, {"mip_max_nodes": MOST_NODES_FROM_A_GOOD_START})

    totals = _totals(columns, len(program.cost))
    wider = _with(totals, program)
    if start is not None and program.lower[-1] == -np.inf:  # the column of the largest term
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(from_a_good_start, start)
            rest = replace(
                budget, needless=lambda: other.done() and other.result().stop == "optimal"
            )
            full, short = search(start, rest, {}), other.result()
    else:
        full = short = search(start, budget, PLAIN)
        if short.stop not in ("optimal", "time_limit"):
            full = search(short.x if short.has_plan else start, budget, {})
    if short.stop == "optimal":
        return short
    bound = max((o.bound for o in (full, short) if o.bound is not None), default=None)
    return replace(better(full, short), stop=full.stop, bound=bound)


def _on_few_lanes(
    program: Program, columns: Columns, budget: Budget, start: np.ndarray
) -> np.ndarray:
    """A plan on the start's lanes, and on those that are best with whole modes but split trucks."""
    budget = replace(budget, gap=max(budget.gap, 0.002), relay=None)
    trips = np.append(columns["inbound_trips"], columns["outbound_trips"])
    integer = program.integer.copy()
    integer[trips] = False
    guide = solve_program(replace(program, integer=integer), budget, options=SHORT | LEAN).x
    if guide is None:
        return start
    unused = trips[guide[trips] + start[trips] < TRACE]
    found = solve_program(program.fixed(unused, 0), budget, start=start, options=SHORT).x
    return start if found is None else found


def _groups(columns: Columns) -> Iterator[np.ndarray]:
    """All inbound trips, each DC's and customer's, and by period each plant's and customer's."""
    inbound, outbound = columns["inbound_trips"], columns["outbound_trips"]
    yield inbound
    yield from np.moveaxis(inbound, 2, 0)
    yield from np.moveaxis(outbound, 2, 0)
    for period in range(inbound.shape[-1]):
        yield from np.moveaxis(inbound[..., period], 1, 0)
        yield from np.moveaxis(outbound[..., period], 2, 0)


def _totals(columns: Columns, width: int) -> sparse.csr_array:
    groups = [group.ravel() for group in _groups(columns)]
    starts = np.cumsum([0, *map(len, groups)])
    entries = np.ones(starts[-1]), np.concatenate(groups), starts
    return sparse.csr_array(entries, shape=(len(groups), width))


def _with(totals: sparse.csr_array, program: Program) -> Program:
    """The programme with a whole-numbered column for each total."""
    zeros = np.zeros(totals.shape[0])
    wider = program.with_columns(sparse.csr_array((len(program.row_lower), len(zeros))), zeros)
    wider = wider.with_rows(sparse.hstack([totals, -sparse.eye_array(len(zeros))]), zeros)
    integer = np.append(program.integer, np.ones(len(zeros), dtype=bool))
    return replace(wider, row_lower=np.append(program.row_lower, zeros), integer=integer)
