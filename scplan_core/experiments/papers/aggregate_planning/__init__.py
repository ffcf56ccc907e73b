"""Kheirkhah, Nobari and Hajipour on reliable aggregate production planning."""

from scplan_core.experiments.papers.aggregate_planning.checks import claims
from scplan_core.experiments.papers.aggregate_planning.study import run_study

__all__ = ["claims", "run_study"]
