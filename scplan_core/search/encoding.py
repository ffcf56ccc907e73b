"""What a model tells a search. Genes are numpy arrays with one individual along the first axis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

Crossover = Callable[[np.ndarray, np.ndarray, np.random.Generator], tuple[np.ndarray, np.ndarray]]
"""`(mothers, fathers, rng)` to two arrays of children, each shaped like the mothers."""

Mutation = Callable[[np.ndarray, np.random.Generator], np.ndarray]
"""`(genes, rng)` to one mutant of each. Operators are given copies, which they may overwrite."""


class Encoding(Protocol):
    """How plans are written as genes, judged and varied, a whole population at a time."""

    @property
    def crossovers(self) -> Mapping[str, Crossover]:
        """The crossovers by name; the textbook GA uses only the first."""

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """New individuals, in no need of repair."""

    def mutate(self, genes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """One mutant of each individual."""

    def repair(self, genes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Make valid what any operator gave, a user's own included."""

    def score(self, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each individual's fitness (less is better, penalty included) and if it is feasible."""


@dataclass(frozen=True, eq=False)
class Population:
    """Scored individuals. Index it like an array; `+` joins two."""

    genes: np.ndarray
    fitness: np.ndarray
    feasible: np.ndarray

    def __len__(self) -> int:
        return len(self.fitness)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Population":
        return Population(self.genes[chosen], self.fitness[chosen], self.feasible[chosen])

    def __add__(self, other: "Population") -> "Population":
        return joined(self, other)


def joined(*parts: Population) -> Population:
    return Population(
        np.concatenate([part.genes for part in parts]),
        np.concatenate([part.fitness for part in parts]),
        np.concatenate([part.feasible for part in parts]),
    )


def excess(used: np.ndarray, limit: ArrayLike) -> np.ndarray:
    """The papers' penalty term max(g/b − 1, 0) for constraints g ≤ b, summed for each individual.

    Over a limit of zero the excess is absolute. Rounding error does not count.
    """
    limit = np.asarray(limit)
    over = (used - limit) / np.where(limit > 0, limit, 1.0)
    return np.where(over > 1e-9, over, 0.0).sum(axis=tuple(range(1, over.ndim)))
