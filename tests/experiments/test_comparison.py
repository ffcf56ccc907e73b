import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import public_data

from scplan_core import InputError
from scplan_core.experiments import (
    anova,
    check_assumptions,
    compare,
    effect_size,
    friedman,
    holm,
    printed_table,
    rpd,
    t_test,
    wilcoxon,
)

seeds = st.integers(0, 10_000)


def blocked(seed, groups=3, blocks=8):
    rng = np.random.default_rng(seed)
    wide = rng.normal(size=(blocks, groups)) + 5 * rng.normal(size=(blocks, 1)) + np.arange(groups)
    tidy = pd.DataFrame(wide).rename_axis(index="instance", columns="method").stack()
    return wide, tidy.reset_index(name="y")


@pytest.mark.parametrize("name", ["SiRstv", "AtmWtAg", "SmLs01", "SmLs04", "SmLs07"])
def test_anova_gives_nists_certified_values_to_twelve_digits(name):
    folder = public_data() / "nist-anova"
    certified = pd.read_csv(folder / "certified.csv", index_col="dataset").loc[name]
    found = anova(pd.read_csv(folder / f"{name}.csv"), "value", "group")
    for row, source in (("group", "between"), ("error", "within")):
        for column in ("df", "ss", "ms"):
            expected = certified[f"{column}_{source}"]
            assert found.loc[row, column] == pytest.approx(expected, rel=1e-12, abs=0)
    assert found.loc["group", "f"] == pytest.approx(certified["f_statistic"], rel=1e-12)


def test_the_unpaired_test_gives_the_three_echelon_papers_p_values():
    table = printed_table("three-echelon-table-2")
    assert round(t_test(table.p1_value, table.pinf_value).p, 2) == 0.07
    assert round(t_test(table.p1_seconds, table.pinf_seconds).p, 2) == 0.43


@given(seeds)
def test_t_tests_agree_with_scipy(seed):
    a, b = np.random.default_rng(seed).normal([[0], [1]], [[1], [3]], (2, 9))
    for ours, theirs in (
        (t_test(a, b[:6]), stats.ttest_ind(a, b[:6], equal_var=False)),
        (t_test(a, b[:6], equal_variance=True), stats.ttest_ind(a, b[:6])),
        (t_test(a, b, paired=True), stats.ttest_rel(a, b)),
    ):
        expected = (theirs.statistic, theirs.pvalue, *theirs.confidence_interval())
        assert (ours.statistic, ours.p, ours.low, ours.high) == pytest.approx(expected)


@given(seeds)
def test_a_blocked_anova_of_two_groups_is_the_paired_t_test(seed):
    wide, tidy = blocked(seed, groups=2)
    paired = stats.ttest_rel(*wide.T)
    found = anova(tidy, "y", "method", "instance").loc["method"]
    assert (found.f, found.p) == pytest.approx((paired.statistic**2, paired.pvalue))


def test_two_blocked_groups_are_checked_by_their_differences():
    wide, tidy = blocked(4, groups=2)
    normality, variance = check_assumptions(tidy, "y", "method", "instance").p
    assert normality == pytest.approx(stats.shapiro(wide[:, 0] - wide[:, 1]).pvalue)
    assert math.isnan(variance)


def test_more_seeds_on_the_same_instances_are_not_more_instances():
    _, tidy = blocked(1)
    repeated = pd.concat([tidy.assign(y=tidy.y + 0.5), tidy.assign(y=tidy.y - 0.5)])
    once, twice = (anova(table, "y", "method", "instance") for table in (tidy, repeated))
    pd.testing.assert_frame_equal(once, twice)


def test_unbalanced_anova_and_its_checks_agree_with_scipy():
    tidy = blocked(2)[1].iloc[:-2]
    groups = [part.to_numpy() for _, part in tidy.groupby("method").y]
    assert anova(tidy, "y", "method").loc["method", "p"] == pytest.approx(
        stats.f_oneway(*groups)[1]
    )
    left = np.concatenate([part - part.mean() for part in groups])
    expected = [stats.shapiro(left).pvalue, stats.levene(*groups).pvalue]
    assert check_assumptions(tidy, "y", "method").p.tolist() == pytest.approx(expected)


@given(seeds)
def test_friedman_agrees_with_scipy_also_with_ties(seed):
    wide, tidy = blocked(seed)
    found = friedman(tidy.assign(y=tidy.y.round()), "y", "method", "instance")
    assert (found.statistic, found.p) == pytest.approx(stats.friedmanchisquare(*wide.round().T))


@pytest.mark.parametrize("pairs", [6, 15, 40])
def test_wilcoxons_interval_holds_just_the_shifts_that_the_test_accepts(pairs):
    a, b = np.random.default_rng(pairs).normal(size=(2, pairs))
    found = wilcoxon(a, b)
    for end, outward in ((found.low, -1e-9), (found.high, 1e-9)):
        assert stats.wilcoxon(a - b - end + outward).pvalue > 0.05
        assert stats.wilcoxon(a - b - end - outward).pvalue <= 0.05


@pytest.mark.parametrize("paired", [False, True])
def test_the_effect_sizes_interval_covers_the_truth_95_times_in_100(paired):
    rng, truth = np.random.default_rng(0), 1.5 / (math.sqrt(2) if paired else 1)
    found = [effect_size(rng.normal(1.5, 1, 8), rng.normal(0, 1, 8), paired) for _ in range(200)]
    assert 182 <= sum(d.low <= truth <= d.high for d in found) <= 198


@pytest.mark.parametrize("noise", [1, 1e-2, 1e-3, 1e-9])
@pytest.mark.parametrize("size", [2, 30])
def test_a_huge_effect_still_has_an_interval(noise, size):
    found = effect_size(np.linspace(-1, 1, size) * noise, np.ones(size), paired=True)
    assert -math.inf < found.low < found.estimate < found.high < math.inf


def test_holm_agrees_with_statsmodels():
    p_values = [0.04, 0.001, 0.6, 0.03, 0.55, 0.03]
    expected = multipletests(p_values, method="holm")[1]
    assert holm(p_values) == pytest.approx(expected)


def test_compare_pairs_by_block_whatever_the_order_of_the_rows():
    wide, tidy = blocked(3)
    shuffled = tidy.sample(frac=1, random_state=0).sort_values("method", kind="stable")
    for ranks, test in ((False, stats.ttest_rel), (True, stats.wilcoxon)):
        found = compare(shuffled, "y", "method", "instance", ranks=ranks)
        expected = [test(wide[:, i], wide[:, j]).pvalue for i, j in [(0, 1), (0, 2), (1, 2)]]
        assert found.p.tolist() == pytest.approx(expected)
        assert found.p_holm.min() == pytest.approx(3 * min(expected))


def test_rpd_is_positive_for_a_worse_value_of_either_sign_and_sense():
    assert rpd([110, -90], [100, -100]).tolist() == [10, 10]
    assert rpd(90, 100, maximise=True) == 10


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("other", "p"), [(0.1, 1.0), (0.3, 0.0)])
def test_constant_samples_get_a_defined_answer(other, p):
    a, b = [0.1] * 7, [other] * 7
    table = pd.DataFrame({"y": a + b, "method": ["a"] * 7 + ["b"] * 7, "instance": [*range(7)] * 2})
    assert t_test(a, b).p == t_test(a, b, paired=True).p == effect_size(a, b).p == p
    for block in (None, "instance"):
        assert anova(table, "y", "method", block).loc["method", "p"] == p
        assert compare(table, "y", "method", block).p_holm.item() == p
    assert check_assumptions(table, "y", "method").p.tolist() == [1, 1]
    assert (wilcoxon(a, b).p == 1) == (friedman(table, "y", "method", "instance").p == 1) == p


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: anova(t, "cost", "method"), "unknown column 'cost'"),
        (lambda t: anova(t.assign(y=t.y.shift()), "y", "method"), "1 of 24 values are missing"),
        (lambda t: anova(t[1:], "y", "method", "instance"), "instance 0 has no row for method 0"),
        (lambda t: anova(t[t.method == 0], "y", "method"), "two or more different labels"),
        (lambda t: anova(t[:3], "y", "method"), "nothing to measure the noise by"),
        (lambda t: t_test(t.y, t.y[1:], paired=True), "of one length"),
        (lambda t: rpd(t.y, 0), "best value of 0"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call(blocked(0)[1])
