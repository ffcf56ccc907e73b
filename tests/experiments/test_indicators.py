import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scplan_core import InputError
from scplan_core.experiments import front_indicators, score_fronts

MINIMISE = [False, False]


def test_a_front_worked_on_paper():
    best, other = [[0, 4], [1, 2], [4, 0]], [[1, 4], [4, 1]]
    found = front_indicators({"best": [*best, [1, 2], [3, 3]], "other": other}, MINIMISE)
    assert found.loc["best", "nos"] == 3  # neither the repeat nor the dominated point counts
    assert found.loc["best", "spacing"] == pytest.approx(np.std([3, 3, 5], ddof=1))
    assert found.loc["best", "diversity"] == pytest.approx(math.sqrt(32))
    assert found.loc["best", "mid"] == pytest.approx((4 + math.sqrt(5) + 4) / 3)
    assert found.loc["best", "mid_normalised"] == pytest.approx(found.loc["best", "mid"] / 4)
    areas = {"best": 1 * 0.4 + 3 * 2.4 + 0.4 * 4.4, "other": 3 * 0.4 + 0.4 * 3.4}
    assert found.hypervolume.tolist() == pytest.approx([1, areas["other"] / areas["best"]])
    assert found.igd_plus.tolist() == pytest.approx([0, (1 + 2 + 1) / 3 / 4])


@given(st.integers(0, 10_000))
def test_normalised_indicators_ignore_units_and_sense(seed):
    fronts = dict(enumerate(np.random.default_rng(seed).random((2, 12, 2))))
    changed = {name: points * [1e6, -0.01] + [5e7, 1] for name, points in fronts.items()}
    before, after = front_indicators(fronts, MINIMISE), front_indicators(changed, [False, True])
    free = before.columns.drop(["spacing", "diversity", "mid"])
    pd.testing.assert_frame_equal(before[free], after[free], atol=1e-9)


@pytest.mark.filterwarnings("error")
def test_fronts_of_one_point_or_none_get_a_defined_answer():
    alone = front_indicators({"a": [[3, 7]]}, MINIMISE).loc["a"]
    assert alone[alone != 0].to_dict() == {"nos": 1, "hypervolume": 1}
    found = front_indicators({"a": [[3, 7]], "b": [[4, 9]], "c": []}, MINIMISE)
    assert found.hypervolume.tolist() == pytest.approx([1, 0.1**2 / 1.1**2, 0])
    assert found.igd_plus.tolist() == pytest.approx([0, math.sqrt(2), math.inf])


def test_runs_are_scored_within_their_instance_and_against_its_reference():
    fronts = [[[1, 2], [2, 1]], [[1, 2]], None, [[10, 20], [20, 10]]]
    runs = pd.DataFrame(
        {"instance": [*"aaab"], "front": [front and json.dumps(front) for front in fronts]}
    ).assign(model="three_echelon", goal="front", reading="paper")
    scored = score_fronts(runs)
    assert scored.nos.tolist() == [2, 1, 0, 2]
    assert scored.hypervolume.tolist() == pytest.approx([1, 0.11 / 0.21, 0, 1])
    assert score_fronts(runs, {"b": [[10, 20], [14, 14], [20, 10]]}).hypervolume[3] < 1


def test_points_of_the_wrong_shape_are_refused():
    with pytest.raises(InputError, match="front a must be a table of finite numbers with 2"):
        front_indicators({"a": [[1, 2, 3]]}, MINIMISE)
