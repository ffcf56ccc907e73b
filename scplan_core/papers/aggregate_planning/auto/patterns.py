"""Patterns: a way to plan deliveries without a column for every shipment.

A pattern gives a path to each market's order for one product in one period. The master LP mixes
patterns, under the limits on hours, materials and room.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scplan_core.core.job import Job
from scplan_core.core.plan import Plan
from scplan_core.papers.aggregate_planning.auto.paths import Paths, Prices
from scplan_core.papers.aggregate_planning.auto.supply import Supply
from scplan_core.solvers.program import Outcome


@dataclass(frozen=True, eq=False)
class Patterns:
    """A row a pattern: its product and period, and by market the fields of `Paths`."""

    product: np.ndarray
    period: np.ndarray
    plant: np.ndarray
    made: np.ndarray
    shipped: np.ndarray

    @classmethod
    def of(cls, paths: Paths) -> "Patterns":
        products, markets, periods = paths.plant.shape
        product, period = np.divmod(np.arange(products * periods), periods)
        by_market = (a.transpose(0, 2, 1).reshape(-1, markets) for a in vars(paths).values())
        return cls(product, period, *by_market)

    @classmethod
    def unmet(cls, products: int, markets: int, periods: int) -> "Patterns":
        never = np.full((products, markets, periods), periods)
        return cls.of(Paths(np.zeros_like(never), never, never))

    def __getitem__(self, rows: np.ndarray) -> "Patterns":
        return Patterns(*(field[rows] for field in vars(self).values()))

    def __add__(self, other: "Patterns") -> "Patterns":
        return Patterns(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


class Master(Supply):
    """The supply side, and a row for each product and period. Patterns are measured in units."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.instance, job.reading)
        self.total = self.instance["demand"].sum(axis=1)
        self.mix = self.instance["demand"] / np.where(self.total > 0, self.total, 1)[:, None]
        self.orders = self.layout.equations(self.total)
        self.bare = self.layout.program()
        self.prohibitive = 1 + self.instance["backorder_cost"].sum(axis=-1).max()

    def columns(self, patterns: Patterns) -> tuple[sparse.csr_array, np.ndarray]:
        """The patterns' coefficients, and their cost for shipping, holding and backorders."""
        instance, periods = self.instance, self.total.shape[1]
        count, markets = patterns.plant.shape
        n, c = np.divmod(np.arange(count * markets), markets)
        i, due = patterns.product[n], patterns.period[n]
        j, made, shipped = (a.ravel() for a in (patterns.plant, patterns.made, patterns.shipped))
        share, met = self.mix[i, c, due], shipped < periods

        def spent(name: str, place: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
            until = np.pad(instance[name].cumsum(axis=-1), [(0, 0), (0, 0), (1, 0)])
            return np.maximum(until[i, place, end] - until[i, place, start], 0)

        cost = met * instance["outbound_cost"][j, c, np.minimum(shipped, periods - 1)]
        cost += spent("plant_holding_cost", j, made, shipped)
        cost += spent("market_holding_cost", c, shipped, due)
        cost += spent("backorder_cost", c, due, shipped)

        own = np.arange(count)
        entries = [(self.orders[patterns.product, patterns.period], own, np.ones(count))]
        takes = [instance["unit_hours"][i, j], *instance["bill_of_materials"][i].T]
        for rows, amount in zip([self.work, *self.material], takes):
            entries.append((rows[j[met], made[met]], n[met], -(amount * share)[met]))
        for rows, place, start, end in (
            (self.plant_room, j, made, shipped),
            (self.market_room, c, shipped, due),
        ):
            for lag in range((end - start).max(initial=0)):
                kept = np.flatnonzero(start + lag < end)
                entries.append((rows[place[kept], start[kept] + lag], n[kept], share[kept]))
        row, column, value = map(np.concatenate, zip(*entries))
        matrix = sparse.csr_array((value, (row, column)), shape=(len(self.bare.row_lower), count))
        return matrix, np.bincount(n, cost * share, count)

    def prices(self, solved: Outcome, allowed: np.ndarray) -> Prices:
        """The prices of an LP whose rows are this one's, and which buys only where `allowed`."""
        assert solved.duals is not None and solved.value is not None
        instance, duals = self.instance, solved.duals
        making = instance["unit_hours"][:, :, None] * duals[self.work]
        making += np.einsum("im,mjt->ijt", instance["bill_of_materials"], duals[self.material])
        making += self.prohibitive * self.lacks_material(allowed)
        rooms = (self.plant_room, self.market_room)
        others = np.concatenate([rows.ravel() for rows in (self.orders, *rooms)])
        base = solved.value - duals[others] @ self.bare.row_upper[others]
        plant_rent, market_rent = (np.maximum(-duals[rows], 0) for rows in rooms)
        return Prices(making, plant_rent, market_rent, float(base))

    def mixed_plan(self, x: np.ndarray, patterns: Patterns, units: np.ndarray) -> Plan:
        """The plan that sends these numbers of units by these patterns."""
        used = patterns[units > 0]
        products, plants, markets, periods = self.instance.shape(
            "product", "plant", "market", "period"
        )
        amounts = self.mix[used.product, :, used.period] * units[units > 0, None]
        made = np.zeros((products, plants, periods + 1))
        ship = np.zeros((products, plants, markets, periods + 1))
        i = used.product[:, None]
        np.add.at(made, (i, used.plant, used.made), amounts)
        np.add.at(ship, (i, used.plant, np.arange(markets), used.shipped), amounts)
        return self.plan(x, made[..., :-1], ship[..., :-1])
