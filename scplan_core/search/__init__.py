"""Searches that know no model: a model supplies an `Encoding`, and a `Run` keeps the books."""

from scplan_core.search.encoding import Crossover, Encoding, Mutation, Population, excess
from scplan_core.search.genetic import pooled_ga, random_search, ranking_ga, textbook_ga
from scplan_core.search.run import Run
from scplan_core.search.selection import at_random, elites, roulette, roulette_once
from scplan_core.search.settings import (
    GeneticSettings,
    PooledSettings,
    RandomSettings,
    SearchSettings,
    Stop,
)

__all__ = [
    "Crossover",
    "Encoding",
    "GeneticSettings",
    "Mutation",
    "PooledSettings",
    "Population",
    "RandomSettings",
    "Run",
    "SearchSettings",
    "Stop",
    "at_random",
    "elites",
    "excess",
    "pooled_ga",
    "random_search",
    "ranking_ga",
    "roulette",
    "roulette_once",
    "textbook_ga",
]
