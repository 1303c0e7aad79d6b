"""The matrix-free product in NumPy: a GEMM for each group of sites, on tiles that stay in cache.

Threads share out the tiles, so NumPy's BLAS should have only one of its own.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ising import Array, Cylinder, kronecker
from tiles import Tiling, split

# OpenBLAS has faster kernels for small products, so a GEMM gets at most so many vectors of a group.
GEMM_LENGTH = 256


@dataclass(frozen=True)
class Layout:
    """The settings that are worth measuring."""

    group: int  # the most sites in one GEMM
    tile_bits: int  # a tile has 2^tile_bits numbers,
    run_bits: int  # in contiguous runs of at least 2^run_bits

    def __str__(self) -> str:
        """Describe the layout for a report."""
        return f"groups of {self.group}, tiles of 2^{self.tile_bits}, runs of 2^{self.run_bits}"

    def tilings(self, bits: int) -> list[Tiling]:
        """Return a tiling for each pass over a vector of 2^bits numbers."""
        low = min(bits, self.tile_bits)
        high = split(range(low, bits), self.tile_bits - self.run_bits)
        return [Tiling(bits, range(low), 0)] + [Tiling(bits, s, low - len(s)) for s in high]


def aligned(length: int) -> Array:
    """Allocate a vector that starts on a cache line, which NumPy does not promise."""
    room = np.empty(length + 8)
    return room[-room.ctypes.data % 64 // 8 :][:length]


def mix(matrix: Array, bit: int, source: Array, target: Array) -> None:
    """Apply a symmetric matrix to the rows of a tile, at the bits of the row from bit upwards."""
    size, (rows, columns) = len(matrix), source.shape
    shape: tuple[int, ...]
    if columns == 1 and bit == 0:
        shape = (-1, min(GEMM_LENGTH, rows // size), size)
        np.matmul(source.reshape(shape), matrix, out=target.reshape(shape))
        return
    length = min(GEMM_LENGTH, columns if columns > 1 else 1 << bit)
    shape = (rows // size >> bit, size, -1, max(1, columns // length), length)
    source, target = (tile.reshape(shape).transpose(0, 2, 3, 1, 4) for tile in (source, target))
    np.matmul(matrix, source, out=target)


class Product:
    """D·(K⊗…⊗K)·D, on whole vectors or folded ones.

    A folded vector is the first half of one that is the same with every spin flipped.
    """

    def __init__(self, model: Cylinder, layout: Layout, threads: int, *, folded: bool) -> None:
        """Build the tables of D and the buffers of each thread."""
        self.model, self.layout, self.folded = model, layout, folded
        self.size = 1 << model.width - folded
        self._tilings = layout.tilings(model.width - folded)
        self._before = self._tilings[0].factor(model.diagonal)
        self._after = self._tilings[-1].factor(model.diagonal)
        self._pool = ThreadPoolExecutor(threads)
        length = min(self.size, 1 << layout.tile_bits)
        self._buffers = [(aligned(length), aligned(length)) for _ in range(threads)]

    def multiply(self, x: Array, out: Array) -> None:
        """Write the product to out, which may be x unless that is folded."""
        self._apply(x, out, [self.model.mix] * self.model.width, weigh_result=True)

    def mix_above(self, x: Array, out: Array, site: int) -> None:
        """Write D·x to out, with K applied on a site and all those above it."""
        sites = [np.eye(2)] * site + [self.model.mix] * (self.model.width - site)
        self._apply(x, out, sites, weigh_result=False)

    def weigh(self, x: Array) -> None:
        """Multiply x by D in place."""
        for number, (factor, table) in enumerate(self._before):
            tile = self._tilings[0].tile(x, number)
            tile *= table
            tile *= factor

    def _apply(self, x: Array, out: Array, sites: list[Array], *, weigh_result: bool) -> None:
        for tiling in self._tilings:
            groups = [
                (kronecker(sites[group.start : group.stop]), group.start - tiling.sites.start)
                for group in split(tiling.sites, self.layout.group)
            ]
            work = partial(
                self._pass,
                tiling=tiling,
                groups=groups,
                x=x if tiling is self._tilings[0] else None,
                out=out,
                weigh_result=weigh_result and tiling is self._tilings[-1],
            )
            list(self._pool.map(work, range(len(self._buffers))))

    def _pass(
        self,
        thread: int,
        *,
        tiling: Tiling,
        groups: list[tuple[Array, int]],
        x: Array | None,
        out: Array,
        weigh_result: bool,
    ) -> None:
        """Take a thread's share of the tiles of out through the groups. The first pass reads x."""
        buffers = [buffer.reshape(tiling.shape) for buffer in self._buffers[thread]]
        threads = len(self._buffers)
        for number in range(
            tiling.count * thread // threads, tiling.count * (thread + 1) // threads
        ):
            tile = tiling.tile(out, number)
            source, factor = tile, 1.0
            if x is not None:
                source, factor = buffers[1], self._load(x, number, buffers[1], buffers[0])
            if weigh_result:
                factor *= self._after[number][0]
            for i, (matrix, bit) in enumerate(groups):
                last = i == len(groups) - 1
                target = tile if last and not weigh_result else buffers[i % 2]
                mix(factor * matrix if last else matrix, bit, source, target)
                source = target
            if weigh_result:
                np.multiply(source, self._after[number][1], out=tile)

    def _load(self, x: Array, number: int, buffer: Array, spare: Array) -> float:
        """Put a tile of D·x in the buffer, short of the factor that is returned."""
        tiling, (factor, table) = self._tilings[0], self._before[number]
        np.multiply(tiling.tile(x, number), table, out=buffer)
        if self.folded:
            # K on the top site reaches into the other half, which is this one backwards.
            mirror = tiling.count - 1 - number
            mirror_factor, mirror_table = self._before[mirror]
            np.multiply(tiling.tile(x, mirror), mirror_table, out=spare)
            spare *= self.model.mix[0, 1] * mirror_factor / factor
            buffer += spare[::-1]
        return factor
