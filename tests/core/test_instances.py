"""Bad data is refused with the parameter and the labels at fault."""

import numpy as np
import pytest

import scplan_core
from scplan_core import InputError

MILL = scplan_core.example("paper-mill")


def demand_with(entry):
    demand = MILL["demand"].tolist()
    demand[1][0] = entry
    return demand


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": None}, "parameter demand is missing"),
        ({"demnad": 1}, "unknown parameter 'demnad'; did you mean 'demand'"),
        ({"storage_capacity": [1, 2, 3]}, "storage_capacity: wrong shape; expected a list of 2"),
        ({"storage_capacity": [1, -2]}, r"storage_capacity\[warehouse W2\]: -2 is negative"),
        ({"storage_capacity": ["a", 2]}, r"storage_capacity\[warehouse W1\]: 'a' is not a number"),
        ({"storage_capacity": [True, 2]}, "True is not a number"),
        ({"storage_capacity": [1, np.nan]}, r"warehouse W2\]: nan is not a finite number"),
        ({"demand": demand_with([5, 4, 6])}, r"zone CZ2, period 1\]: 5, 4, 6 is a triangle out of"),
        ({"demand": demand_with([5, 6])}, r"zone CZ2, period 1\]: wrong shape"),
        ({"demand_weights": [1, 1, 1]}, "must sum to 1"),
    ],
)
def test_a_fault_is_placed(change, message):
    with pytest.raises(InputError, match=message):
        MILL.replace(**change)


def test_several_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        MILL.replace(plant_capacity=-1, revenue=None)
    assert len(caught.value.faults) == 2


def test_a_what_if_leaves_the_original_alone():
    table = MILL.table("storage_capacity")
    table.loc["W2"] = 7
    changed = MILL.replace(storage_capacity=table)
    assert changed["storage_capacity"].tolist() == [MILL["storage_capacity"][0], 7]
    assert scplan_core.example("paper-mill") == MILL != changed
    with pytest.raises(ValueError, match="read-only"):
        MILL["storage_capacity"][0] = 1
