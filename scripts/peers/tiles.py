"""Cutting a vector into tiles that fit in cache."""

from dataclasses import dataclass

import numpy as np

from ising import Array, Weights


def split(sites: range, largest: int) -> list[range]:
    """Cut the sites into the fewest runs of at most the largest size, all nearly equal."""
    count = -(-len(sites) // largest)
    return [sites[len(sites) * i // count : len(sites) * (i + 1) // count] for i in range(count)]


@dataclass(frozen=True)
class Tiling:
    """Tiles whose rows differ in a run of sites, and whose columns in the lowest sites."""

    bits: int
    sites: range
    column_bits: int

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of a tile."""
        return 1 << len(self.sites), 1 << self.column_bits

    @property
    def count(self) -> int:
        """The number of tiles in a vector."""
        return 1 << self.bits - len(self.sites) - self.column_bits

    def tile(self, vector: Array, number: int) -> Array:
        """Return a view of one tile."""
        above, between = divmod(number, 1 << self.sites.start - self.column_bits)
        rows, columns = self.shape
        return vector.reshape(1 << self.bits - self.sites.stop, rows, -1, columns)[
            above, :, between
        ]

    def factor(self, weights: Weights) -> list[tuple[float, Array]]:
        """Return the weights of each tile as a number times one of a few shared tables."""
        above, between = np.divmod(np.arange(self.count), 1 << self.sites.start - self.column_bits)
        bases = above << self.sites.stop | between << self.column_bits
        rows, columns = self.shape
        offsets = np.arange(rows)[:, None] << self.sites.start | np.arange(columns)
        inside = int(offsets[-1, -1])
        neighbours = inside << 1 | inside >> 1 | (inside & 1) << weights.width - 1
        edges = (bases & neighbours).tolist()
        logs = {edge: weights.log(edge | offsets) for edge in set(edges)}
        tables = {edge: np.exp(log - log[0, 0]) for edge, log in logs.items()}
        factors = np.exp(weights.log(bases)).tolist()
        return [(factor, tables[edge]) for factor, edge in zip(factors, edges, strict=True)]
