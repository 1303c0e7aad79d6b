"""The Ising plane by the corner transfer matrix renormalization group of Nishino and Okunishi."""

import math

import numpy as np

from ising import Array

CHECK_INTERVAL = 10


class Corners:
    """A diagonal corner and a symmetric edge, which the square's symmetries make all there is."""

    def __init__(self, j: float, bond: int) -> None:
        """Begin with a free boundary, which suits the disordered phase."""
        self.j, self.bond, self.steps = j, bond, 0
        # A bond's weight is root @ root.T, and a site sums over the roots of its four bonds.
        root = np.sqrt([math.cosh(j), math.sinh(j)]) * np.array([[1.0, 1.0], [1.0, -1.0]])
        self._site = np.einsum("sa,sb,sc,sd->abcd", root, root, root, root)
        self._spin = np.einsum("s,sa,sb,sc,sd->abcd", np.array([1.0, -1.0]), root, root, root, root)
        self._corner: Array = np.ones(1)
        self._edge: Array = np.array([1.0, 0.0]).reshape(2, 1, 1)  # by its leg into the lattice

    def _enlarged(self, site: Array) -> Array:
        size = len(self._corner)
        legs = self._edge.reshape(2 * size, size)
        both = ((legs * self._corner) @ legs.T).reshape(2, size, 2, size)
        grown = site.reshape(4, 4) @ both.transpose(0, 2, 1, 3).reshape(4, -1)
        return grown.reshape(2, 2, size, size).transpose(0, 2, 1, 3).reshape(2 * size, -1)

    def step(self) -> None:
        """Add a site to the corner and the edge, and keep the leading eigenvectors."""
        size = len(self._corner)
        values, vectors = np.linalg.eigh(self._enlarged(self._site))
        kept = np.argsort(-np.abs(values))[: self.bond]
        basis = vectors[:, kept]
        half = self._edge[:, None] @ basis.reshape(2, size, -1)
        half = self._site.reshape(4, 4) @ half.reshape(4, -1)
        edge = basis.T @ half.reshape(2, 2 * size, -1)
        self._corner, self._edge = values[kept] / values[kept[0]], edge / np.abs(edge).max()
        self.steps += 1

    def energy(self) -> float:
        """Take the product of two neighbours, each in two of the four enlarged corners."""
        plain, spin = self._enlarged(self._site), self._enlarged(self._spin)
        half, mixed = plain @ plain, spin @ plain
        return float(-2 * self.j * np.vdot(mixed, mixed) / np.vdot(half, half))

    def log_z(self) -> float:
        """Divide the sums around a site and around nothing by those around two bonds."""
        corner, edge = self._corner, self._edge
        side = corner[:, None] * edge * corner
        top = edge[:, None] @ side
        around = np.einsum("abij,cdji,abcd->", top, top, self._site, optimize=True)
        return math.log(around * np.sum(corner**4) / np.vdot(side, side) ** 2)

    def converge(self, tolerance: float) -> None:
        """Step until the geometric series of the energy's changes is within the tolerance."""
        energy, change = math.inf, math.inf
        while True:
            for _ in range(CHECK_INTERVAL):
                self.step()
            earlier_energy, earlier_change, energy = energy, change, self.energy()
            change = abs(energy - earlier_energy)
            if change < earlier_change < math.inf and change * change <= tolerance * (
                earlier_change - change
            ):
                return
