"""Fill the open orders greedily, period by period, from whatever is left to make them with.

Nothing is ever taken that is not there, and what cannot be made is backordered, so the flows are
feasible by construction. The loops are compiled; the letters are the paper's indices.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

CRUMB = 1e-9
"""Less than this of an order or a resource counts as none."""
LEAN = {"no_cfunc_wrapper": True, "_nrt": False, "error_model": "numpy"}
"""The loops allocate nothing and guard their divisions; saying so shortens the first compile."""


class Facts(NamedTuple):
    """What the instance fixes. Periods come first, so that one period lies together in memory."""

    demand: np.ndarray  # t i c
    backorder_cost: np.ndarray  # t i c
    worth: np.ndarray  # t i c: the backorder costs, from t to the end, that a delivery saves
    outbound_cost: np.ndarray  # t c j
    unit_hours: np.ndarray  # i j
    bill: np.ndarray  # i m
    landed_price: np.ndarray  # s m j t: price plus carriage, by period of purchase
    lead_time: np.ndarray  # s j
    material_holding_cost: np.ndarray  # m j t
    plant_holding_cost: np.ndarray  # i j t


class Left(NamedTuple):
    """What has not been used up yet."""

    orders: np.ndarray  # i c
    supply: np.ndarray  # s m t
    hours: np.ndarray  # j t
    material_room: np.ndarray  # j t
    plant_room: np.ndarray  # j t


class Quotes(NamedTuple):
    """Each plant's cheapest source of each material, and so its cost for each product."""

    supplier: np.ndarray  # m j
    early: np.ndarray  # m j: 1 if the material must arrive a period before it is used
    price: np.ndarray  # m j: infinite if there is no source
    unit_cost: np.ndarray  # i j: infinite if the plant cannot make the product


class Flows(NamedTuple):
    """The decisions."""

    made: np.ndarray  # i j t
    purchase: np.ndarray  # s m j t
    material_stock: np.ndarray  # m j t
    plant_stock: np.ndarray  # i j t
    ship: np.ndarray  # t i c j


@njit(cache=True, **LEAN)
def fill_orders(
    facts: Facts,
    left: Left,
    quotes: Quotes,
    flows: Flows,
    selected: np.ndarray,
    queue: np.ndarray,
    hour_price: np.ndarray,
) -> float:
    """Add to `flows`, and return the cost of everything but labour.

    `queue[t]` lists the pairs of product and market, as flat indices, most urgent first.
    """
    periods, products, markets = facts.demand.shape
    cost = 0.0
    for t in range(periods):
        for i in range(products):
            for c in range(markets):
                left.orders[i, c] += facts.demand[t, i, c]
        # First from this period's output, then from what the last period could have made as well.
        for ahead in range(min(t + 1, 2)):
            cost += _serve(facts, left, quotes, flows, selected, queue[t], hour_price, t, t - ahead)
        for i in range(products):
            for c in range(markets):
                cost += facts.backorder_cost[t, i, c] * left.orders[i, c]
    return cost


@njit(no_cpython_wrapper=True, **LEAN)
def _serve(
    facts: Facts,
    left: Left,
    quotes: Quotes,
    flows: Flows,
    selected: np.ndarray,
    queue: np.ndarray,
    hour_price: np.ndarray,
    t: int,
    made_in: int,
) -> float:
    """Give each open order to the cheapest plant that can fill it, for as long as that pays."""
    materials, plants = quotes.price.shape
    cost, stale = 0.0, True
    for pair in queue:
        i, c = divmod(pair, left.orders.shape[1])
        while left.orders[i, c] > CRUMB:
            if stale and not _quote(facts, left, quotes, selected, hour_price, t, made_in):
                return cost
            stale, j, cheapest = False, -1, facts.worth[t, i, c]
            for plant in range(plants):
                delivered = quotes.unit_cost[i, plant] + facts.outbound_cost[t, c, plant]
                if delivered < cheapest:
                    j, cheapest = plant, delivered
            if j < 0:
                break

            amount, hours, stored = left.orders[i, c], facts.unit_hours[i, j], 0.0
            for m in range(materials):
                if facts.bill[i, m] > 0:
                    s, early = quotes.supplier[m, j], quotes.early[m, j]
                    bought_in = made_in - early - facts.lead_time[s, j]
                    amount = min(amount, left.supply[s, m, bought_in] / facts.bill[i, m])
                    stored += early * facts.bill[i, m]
            if hours > 0:
                amount = min(amount, left.hours[j, made_in] / hours)
            if stored > 0:
                amount = min(amount, left.material_room[j, made_in - 1] / stored)
            if made_in < t:
                amount = min(amount, left.plant_room[j, made_in])
            stale = amount < left.orders[i, c]  # something ran out

            for m in range(materials):
                if facts.bill[i, m] > 0:
                    s, early = quotes.supplier[m, j], quotes.early[m, j]
                    bought_in = made_in - early - facts.lead_time[s, j]
                    need = amount * facts.bill[i, m]
                    left.supply[s, m, bought_in] -= need
                    flows.purchase[s, m, j, bought_in] += need
                    if early:
                        left.material_room[j, made_in - 1] -= need
                        flows.material_stock[m, j, made_in - 1] += need
            if made_in < t:
                left.plant_room[j, made_in] -= amount
                flows.plant_stock[i, j, made_in] += amount
            left.hours[j, made_in] -= amount * hours
            left.orders[i, c] -= amount
            flows.made[i, j, made_in] += amount
            flows.ship[t, i, c, j] += amount
            cost += amount * (cheapest - hours * hour_price[j, made_in])
    return cost


@njit(no_cpython_wrapper=True, **LEAN)
def _quote(
    facts: Facts,
    left: Left,
    quotes: Quotes,
    selected: np.ndarray,
    hour_price: np.ndarray,
    t: int,
    made_in: int,
) -> bool:
    """Bring `quotes` up to date, and say whether any plant can still make anything."""
    suppliers, materials, plants = selected.shape
    anything = False
    for j in range(plants):
        for m in range(materials):
            quotes.price[m, j] = np.inf
            # Room is scarce, so a material is stored only when none can arrive just in time.
            for early in range(2):
                for s in range(suppliers):
                    bought_in = made_in - early - facts.lead_time[s, j]
                    if selected[s, m, j] and bought_in >= 0 and left.supply[s, m, bought_in] > CRUMB:
                        price = facts.landed_price[s, m, j, bought_in]
                        price += early * facts.material_holding_cost[m, j, made_in - early]
                        if price < quotes.price[m, j]:
                            quotes.price[m, j] = price
                            quotes.supplier[m, j], quotes.early[m, j] = s, early
                if quotes.price[m, j] < np.inf or left.material_room[j, made_in - 1] <= CRUMB:
                    break
        no_room = made_in < t and left.plant_room[j, made_in] <= CRUMB
        for i in range(facts.bill.shape[0]):
            unit_cost = facts.unit_hours[i, j] * hour_price[j, made_in]
            unit_cost += (t - made_in) * facts.plant_holding_cost[i, j, made_in]
            for m in range(materials):
                if facts.bill[i, m] > 0:
                    unit_cost += facts.bill[i, m] * quotes.price[m, j]
            if no_room or (facts.unit_hours[i, j] > 0 and left.hours[j, made_in] <= CRUMB):
                unit_cost = np.inf
            quotes.unit_cost[i, j] = unit_cost
            anything |= unit_cost < np.inf
    return anything
