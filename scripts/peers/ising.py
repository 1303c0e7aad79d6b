"""The factors of the transfer matrix, and the vectors that it starts from.

Site i is bit i of a row's index, and a set bit is spin +1.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


def spins(rows: Indices, site: int) -> Indices:
    """Return the spin, -1 or +1, that each row has at a site."""
    return 2 * (rows >> site & 1) - 1


def kronecker(matrices: list[Array]) -> Array:
    """Join the matrices of some sites, lowest first, into one."""
    return reduce(lambda low, high: np.asarray(np.kron(high, low)), matrices, np.ones((1, 1)))


@dataclass(frozen=True)
class Weights:
    """exp(bond·Σ s[i]s[i+1] + field·Σ s[i]), scaled so that the row of all +1 has weight 1."""

    width: int
    bond: float
    field: float = 0.0
    cyclic: bool = False

    def log(self, rows: Indices) -> Array:
        """Return the logarithm of the weight of each row."""
        bonds, field = np.zeros_like(rows), np.zeros_like(rows)
        for site in range(self.width):
            field += spins(rows, site) - 1
            if self.cyclic or site + 1 < self.width:
                bonds += spins(rows, site) * spins(rows, (site + 1) % self.width) - 1
        return self.bond * bonds + self.field * field

    def fill(self, out: NDArray[np.float64 | np.float32]) -> None:
        """Write the weights of the first len(out) rows, in one pass and without a temporary."""
        low_sites = self.width // 2
        blocks = out.reshape(-1, 1 << low_sites)
        low, bases = np.arange(1 << low_sites), np.arange(len(blocks)) << low_sites
        # The low sites see only two of the others.
        edges = bases & (1 << low_sites | 1 << self.width - 1)
        logs = {edge: self.log(edge | low) for edge in set(edges.tolist())}
        tables = {edge: np.exp(log - log[0]) for edge, log in logs.items()}
        for block, edge, factor in zip(blocks, edges, np.exp(self.log(bases)), strict=True):
            np.multiply(tables[edge], factor, out=block)


@dataclass(frozen=True)
class Cylinder:
    """The Ising model on a cyclic row, whose scaled transfer matrix is D·(K⊗…⊗K)·D."""

    width: int
    j: float

    @property
    def mix(self) -> Array:
        """K."""
        t = math.exp(-2 * self.j)
        return np.array([[1, t], [t, 1]])

    @property
    def diagonal(self) -> Weights:
        """D."""
        return Weights(self.width, self.j / 2, cyclic=True)

    @property
    def start(self) -> Weights:
        """A guess at the dominant eigenvector: neighbours are also coupled through earlier rows."""
        return Weights(self.width, self.j * (0.5 + math.tanh(self.j) ** 2), cyclic=True)

    def log_lambda(self, eigenvalue: float) -> float:
        """Undo the scaling of D and K."""
        return math.log(eigenvalue) + 2 * self.j * self.width
