"""The benchmark formats: small files of our own, damaged ones, and the published costs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import exactly, public_data

import scplan_core as sc
from scplan_core.papers.location_routing import readers

RECORDS = Path(__file__).parents[3] / "benchmarks" / "results" / "records"
DAT = "2\r\n1\r\n\r\n0\t0\r\n\r\n1 1\r\n3 4\r\n\r\n10\r\n50\r\n4\r\n7\r\n100\r\n9\r\n1\r\n"
VRP = """NAME : three
COMMENT : (a note: with a colon)
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
3 0 2.5
1 3 4
2 0 0
DEMAND_SECTION
1 4
2 0
3 7
DEPOT_SECTION
2
-1
EOF
"""
CORDEAU = """2 1 3 2
30 10
30 10
1 0 3 2 6 1 2 1 2
2 0 4 2 6 1 2 1 2
3 9 1.5 0 1 1 2 1 2
4 0 0 0 0 0 0
5 9 0 0 0 0 0
"""


def parsed(text, name="small.vrp", distances=None):
    assert readers.recognises(Path(name), text)
    return readers.read(Path(name), text, distances)


@pytest.fixture
def read(tmp_path):
    def load(text, suffix):
        (path := tmp_path / f"small{suffix}").write_bytes(text.encode())
        return sc.load(path)

    return load


def test_a_dat_file_with_real_costs(read):
    instance = read(DAT, ".dat")
    assert (instance.name, instance["depot_max_load"].tolist()) == ("small", [50])
    assert exactly(instance).value == pytest.approx(100 + 2 * 9 + 2 * 2**0.5 + 2 * 5)


def test_whole_costs_are_a_hundred_times_the_length_rounded_up(read):
    assert exactly(read(DAT[:-3] + "0", ".dat")).value == 100 + 2 * 9 + 2 * 142 + 2 * 500


def test_a_vrp_file_keeps_its_node_numbers_and_rounds_halves_up(read):
    instance = read(VRP, ".vrp")
    assert dict(instance.sets) == {"depot": ("2",), "customer": ("1", "3")}
    assert instance["demand"].tolist() == [4, 7]
    assert exactly(instance).value == 2 * 5 + 2 * 3


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2\n1 0 3 2 3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
    ],
)
def test_explicit_costs(read, form, numbers):
    matrix = f"EDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION"
    instance = read(VRP.replace("EUC_2D", "EXPLICIT").replace("DEMAND_SECTION", matrix), ".vrp")
    np.testing.assert_array_equal(instance["travel_cost"], [[0, 1, 3], [1, 0, 2], [3, 2, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "end before the number of customers"),
        (DAT[:16], "the customers' coordinates"),
        (DAT.replace("50", "5O"), "line 10: '5O' is not a number, in the depot capacities"),
        (DAT.replace("50", "nan"), "'nan' is not a number"),
        (DAT + "8", "too many numbers for 2 customers and 1 depots"),
        (DAT[:-3] + "2", "must be 0 .* or 1"),
        ("2.5 1", "must be a whole number"),
        ("1000000000 5", "the limit is"),
        (DAT.replace("\n7", "\n-7"), "demand"),
    ],
)
def test_a_damaged_dat_file_is_refused(read, text, message):
    with pytest.raises(sc.InputError, match=f"small.dat: .*{message}"):
        read(text, ".dat")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CAPACITY : 10\n", "", "CAPACITY is missing"),
        (
            "CAPACITY : 10\n",
            "CAPACITY : 10\nBACKHAULS : 8\n",
            "line 7: 'BACKHAULS' is not a keyword",
        ),
        ("CAPACITY : 10\n", "CAPACITY : 10\nCAPACITY : 8\n", "CAPACITY appears twice"),
        (": CVRP", ": VRPTW", "only CVRP"),
        ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE GEO"),
        ("DIMENSION : 3", "DIMENSION : 4", "after 6 of 8 numbers in DEMAND_SECTION"),
        ("DIMENSION : 3", "DIMENSION : 99999999", "the limit is"),
        ("3 7", "1 7", "no line for node 3"),
        ("2 0\n", "2 5\n", "gives a depot a demand"),
        ("2\n-1", "9\n-1", "must list nodes from 1 to 3"),
        ("1 3 4", "1 3 x", "line 9: 'x' is not a number"),
    ],
)
def test_a_damaged_vrp_file_is_refused(read, old, new, message):
    with pytest.raises(sc.InputError, match=f"small.vrp: .*{message}"):
        read(VRP.replace(old, new), ".vrp")


@pytest.mark.parametrize("name", ["P-n16-k8", "B-n31-k5", "A-n32-k5", "X-n101-k25"])
def test_cvrplibs_published_plans_have_their_published_costs(name):
    path = public_data() / "cvrplib" / name
    *lines, last = path.with_suffix(".sol").read_text().strip().splitlines()
    stops = [[str(int(i) + 1) for i in line.split(":")[1].split()] for line in lines]
    plan = {"routes": [{"depot": "1", "customers": s} for s in stops], "order_multiple": [1]}
    verdict = sc.check(sc.load(path.with_suffix(".vrp")), plan)
    assert verdict.feasible
    assert verdict.objectives["cost"] == float(last.split()[1])


@pytest.mark.parametrize("record", sorted(RECORDS.glob("*.txt")), ids=lambda path: path.stem)
def test_a_kept_record_is_feasible_and_beats_the_best_known_value(record):
    name, cost = record.stem.rsplit("-", 1)
    (path,) = public_data().glob(f"*/{name}.dat")
    instance = sc.load(path)
    lines = [line.split(":") for line in record.read_text().splitlines()]
    routes = [{"depot": depot, "customers": stops.split()} for depot, stops in lines]
    opened = np.isin(instance.labels["depot"], [depot for depot, _ in lines])
    verdict = sc.check(instance, {"routes": routes, "order_multiple": 1 * opened})
    best_known = pd.read_csv(path.with_name("bks.csv"), index_col="file").loc[path.name, "bks"]
    assert verdict.feasible
    assert round(verdict.objectives["cost"], 2) == float(cost) < best_known


@pytest.mark.parametrize(
    ("file", "published"),
    [("clrp-prins/coord20-5-1.dat", 54793), ("clrp-barreto/coordGaspelle.dat", 424.9)],
)
def test_the_optima_of_small_published_instances(file, published):
    assert exactly(sc.load(public_data() / file)).value == pytest.approx(published, abs=0.05)


@pytest.mark.parametrize("name", ["p01", "p01.txt", "p01.dat"])
def test_cordeaus_format_is_known_by_its_content(name):
    instance = parsed(CORDEAU, name)
    assert dict(instance.sets) == {"depot": ("4", "5"), "customer": ("1", "2", "3")}
    assert instance["max_routes"].tolist() == [1, 1]
    assert (instance["max_route_time"], instance["service_time"].tolist()) == (30, [2, 2, 0])
    # With one vehicle each, the second depot must take one of the first's neighbours.
    assert exactly(instance).value == pytest.approx(6 + 1.5 + np.hypot(9, 2.5) + np.hypot(9, 4))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 3 2", "6 1 3 2", "type 6; only type 2"),
        ("2 1 3 2", "2 1 4 2", "has 8 lines, but 4 customers and 2 depots need 9"),
        ("30 10\n1", "30 12\n1", "the depots differ"),
        ("2 0 4", "2 0 x", "line 5: 'x' is not a number"),
    ],
)
def test_a_damaged_cordeau_file_is_refused(old, new, message):
    with pytest.raises(sc.InputError, match=message):
        parsed(CORDEAU.replace(old, new), "p01")


def test_other_text_is_not_taken_for_a_benchmark():
    assert not any(readers.recognises(Path("notes"), text) for text in ("", "1 2 3 4", "a\nb"))


@pytest.mark.parametrize(
    ("lines", "cost"),
    [
        ("", 5 + 3 + 3),
        ("DISTANCE : 11", 11),
        ("DISTANCE : 12\nSERVICE_TIME : 1", 16),
        ("DISTANCE : 12\nSERVICE_TIME_SECTION\n1 2\n2 0\n3 0", 16),
        ("DISTANCE : 10\nVEHICLES : 1", None),
    ],
)
def test_a_vrp_files_limits_are_kept(lines, cost):
    instance = parsed(VRP.replace("CAPACITY : 10", f"CAPACITY : 11\n{lines}"))
    assert sc.solve(instance, time_limit=None).value == cost


def test_one_fleet_for_several_depots_is_refused():
    text = VRP.replace("DIMENSION : 3", "DIMENSION : 4\nVEHICLES : 1").replace("2\n-1", "2 4 -1")
    with pytest.raises(sc.InputError, match="one fleet for several depots"):
        parsed(text.replace("2 0 0", "2 0 0\n4 1 1").replace("3 7", "3 7\n4 0"))


def test_exact_distances_are_not_rounded():
    assert exactly(parsed(VRP, distances="exact")).value == 15
    assert exactly(parsed(VRP.replace("EUC", "EXACT"))).value == 15
    assert exactly(parsed(VRP.replace("EUC", "EXACT"), distances="rounded")).value == 16
    whole = parsed(DAT[:-3] + "0", "small.dat", "exact")
    assert exactly(whole).value == pytest.approx(118 + 200 * 2**0.5 + 1000)


def test_rounding_is_a_warning_only_where_it_matters():
    town = VRP.replace("3 0 2.5\n1 3 4", "3 0 0.25\n1 0.3 0.3")
    (warning,) = sc.solve(parsed(town)).warnings
    assert "3 of the legs between different places become 0" in warning
    assert "--distances exact" in warning
    assert not parsed(town, distances="rounded").warnings
    country = VRP.replace("3 0 2.5\n1 3 4", "3 0 250\n1 301 400")
    assert not parsed(country).warnings
    assert (
        "DISTANCE" in parsed(country.replace("CAPACITY", "DISTANCE : 2000\nCAPACITY")).warnings[0]
    )


@pytest.mark.parametrize(
    ("name", "published"), [("p01", 576.87), ("CMT1.vrp", 524.61), ("CMT6.vrp", 555.43)]
)
def test_the_textbook_problems_come_near_their_published_values(name, published):
    instance = parsed((public_data() / "textbook" / name).read_text(), name, "exact")
    result = sc.solve(instance, time_limit=None, settings={"memory": 0, "iterations": 2000})
    assert result.bound <= published + 0.005
    assert published - 0.005 <= result.value <= 1.01 * published
