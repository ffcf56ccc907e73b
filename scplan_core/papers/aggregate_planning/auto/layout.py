"""Write a linear programme a whole table at a time, since Pyomo is too slow at our sizes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from scplan_core.core.budget import Budget
from scplan_core.solvers.highs import DEVEX, solve_program
from scplan_core.solvers.program import Outcome, Program

FINAL = ("optimal", "time_limit")


class Layout:
    """Hands out arrays of column and row numbers, and collects the coefficients between them."""

    def __init__(self) -> None:
        self._columns = np.empty((3, 0))
        self._rows = np.empty((2, 0))
        self._entries: list[list[np.ndarray]] = []

    def columns(
        self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        numbers, self._columns = _extended(self._columns, cost, lower, upper)
        return numbers

    def equations(self, right: ArrayLike) -> np.ndarray:
        numbers, self._rows = _extended(self._rows, right, right)
        return numbers

    def limits(self, right: ArrayLike) -> np.ndarray:
        numbers, self._rows = _extended(self._rows, -np.inf, right)
        return numbers

    def put(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficients to the matrix. The three arguments are broadcast together."""
        self._entries.append([a.ravel() for a in np.broadcast_arrays(rows, columns, coefficients)])

    def carry(self, balances: np.ndarray, stock: np.ndarray, sign: float = 1.0) -> None:
        """Put sign · (last period's stock − this period's) into the balances."""
        self.put(balances, stock, -sign)
        self.put(balances[..., 1:], stock[..., :-1], sign)

    def scale(self, rows: np.ndarray, shares: np.ndarray) -> None:
        """Multiply these rows' right sides by the values of these columns."""
        right = self._rows[1, rows]
        self.put(rows, shares, -right)
        self._rows[:, rows] -= right

    def free(self, columns: np.ndarray) -> None:
        self._columns[1, columns], self._columns[2, columns] = 0.0, np.inf

    def program(self) -> Program:
        rows, columns, values = map(np.concatenate, zip(*self._entries))
        shape = (self._rows.shape[1], self._columns.shape[1])
        matrix = sparse.csr_array((values.astype(float), (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        cost, lower, upper = self._columns
        row_lower, row_upper = self._rows
        return Program(cost, matrix, row_lower, row_upper, lower, upper, np.zeros(shape[1], bool))


def solve_lp(program: Program, budget: Budget, basis: Any = None) -> Outcome:
    """By dual simplex from a nearby LP's basis. Without one, or if it stalls, by interior point."""
    if basis is not None:  # Devex pricing: steepest-edge weights would have to be computed afresh
        options = {**DEVEX, "simplex_iteration_limit": _patience(program)}
        if (solved := solve_program(program, budget, basis=basis, options=options)).stop in FINAL:
            return solved
    # From nothing, interior point is four times as fast as simplex.
    solved = solve_program(program, budget, options={"solver": "ipm"})
    return solved if solved.stop in FINAL else solve_program(program, budget)


def _patience(program: Program) -> int:
    """Iterations from a basis. Nearly all take fewer; one that stalls takes five times as many."""
    return 2000 + len(program.row_lower) // 5


def _extended(table: np.ndarray, *fields: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    added = np.array(np.broadcast_arrays(*fields), dtype=float)
    numbers = table.shape[1] + np.arange(added[0].size).reshape(added[0].shape)
    return numbers, np.hstack([table, added.reshape(len(fields), -1)])
