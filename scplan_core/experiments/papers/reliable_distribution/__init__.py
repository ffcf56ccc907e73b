"""Khalifehzadeh and Seifbarghy: their claims and their study."""

from scplan_core.experiments.papers.reliable_distribution.findings import claims
from scplan_core.experiments.papers.reliable_distribution.study import run_study

__all__ = ["claims", "run_study"]
