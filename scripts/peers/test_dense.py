"""The product, the circuits and the observables against a stored matrix. This needs only NumPy."""

import itertools
import math
import unittest
from collections import defaultdict

import numpy as np
from numpy.testing import assert_allclose

from gates import Gate, fused_circuit, layered_circuit
from ising import Array, Cylinder, Weights
from observables import energy_and_entropy, window_pairs
from product import Layout, Product

MODELS = [Cylinder(8, 0.44), Cylinder(9, 0.2)]
# One, two and more passes, with even and odd numbers of groups in them.
LAYOUTS = [Layout(4, 16, 6), Layout(3, 6, 2), Layout(2, 5, 4), Layout(1, 4, 1)]


def all_rows(width: int) -> Array:
    """Return the spins of every row."""
    return np.array(list(itertools.product((-1.0, 1.0), repeat=width)))[:, ::-1]


def dense(model: Cylinder) -> Array:
    """Return the transfer matrix from its definition, not scaled."""
    s = all_rows(model.width)
    within = (s * np.roll(s, 1, axis=1)).sum(axis=1)
    return np.asarray(np.exp(model.j * (within[:, None] / 2 + s @ s.T + within / 2)))


def scaled(model: Cylinder) -> Array:
    """Return the matrix with a largest entry of 1."""
    matrix = dense(model)
    return np.asarray(matrix / matrix.max())


def simulate(gates: list[Gate], x: Array) -> Array:
    """Apply the gates, one entry of their matrices at a time."""
    rows = np.arange(len(x))
    for gate in gates:
        matrix = np.diag(gate.matrix) if gate.matrix.ndim == 1 else gate.matrix
        own = sum((rows >> site & 1) << i for i, site in enumerate(gate.sites))
        rest = rows & ~sum(1 << site for site in gate.sites)
        y = np.zeros_like(x)
        for column in range(len(matrix)):
            bits = sum((column >> i & 1) << site for i, site in enumerate(gate.sites))
            y += matrix[own, column] * x[rest | bits]
        x = y
    return x


def scanning_model(model: Cylinder, pairs: Array) -> tuple[float, float]:
    """Return the energy and entropy at the middle site, from the probability of every two rows."""
    s, mid = all_rows(model.width), (model.width + 1) // 2
    energy = -model.j * np.sum(pairs * s[:, mid] * (s[:, mid - 1] + s[:, mid, None]))
    joint: defaultdict[tuple[float, ...], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for after in itertools.product((-1, 1), repeat=3):
        following = pairs[(s[:, mid : mid + 3] == after).all(axis=1)].sum(axis=0)
        for row, probability in zip(s, following, strict=True):
            joint[*row[mid - 3 : mid], *after][int(row[mid] > 0)] += probability
    return energy, -sum(p * math.log2(p / sum(both)) for both in joint.values() for p in both)


class DenseTest(unittest.TestCase):
    """Each test runs on an even and an odd width."""

    def setUp(self) -> None:
        """Seed the inputs."""
        self.random = np.random.default_rng(1)

    def test_input(self) -> None:
        """The input has bonds on the open row, and a maximum of 1."""
        for model in MODELS:
            s, x = all_rows(model.width), np.empty(1 << model.width)
            want = np.exp(0.05 * (s[:, 1:] * s[:, :-1]).sum(axis=1) + 0.03 * s.sum(axis=1))
            Weights(model.width, 0.05, 0.03).fill(x)
            assert_allclose(x, want / want.max(), rtol=1e-13)

    def test_product_in_place(self) -> None:
        """Every layout gives the product, on threads that do not divide the tiles."""
        for model, layout, threads in itertools.product(MODELS, LAYOUTS, (1, 3)):
            with self.subTest(model=model, layout=layout, threads=threads):
                x = self.random.random(1 << model.width)
                want = scaled(model) @ x
                Product(model, layout, threads, folded=False).multiply(x, x)
                assert_allclose(x, want, rtol=1e-13)

    def test_folded_product(self) -> None:
        """Half of a symmetric vector gives half of its product."""
        for model, layout in itertools.product(MODELS, LAYOUTS):
            with self.subTest(model=model, layout=layout):
                x, y = self.random.random((2, 1 << model.width - 1))
                Product(model, layout, 2, folded=True).multiply(x, y)
                assert_allclose(y, scaled(model)[: len(x)] @ np.append(x, x[::-1]), rtol=1e-13)

    def test_circuits(self) -> None:
        """Every circuit gives the product, with gates no larger than asked for."""
        for model, size in itertools.product(MODELS, range(3, 7)):
            x = self.random.random(1 << model.width)
            for gates in fused_circuit(model, size), layered_circuit(model, size - 2, size):
                with self.subTest(model=model, size=size):
                    self.assertLessEqual(max(len(gate.sites) for gate in gates), size)
                    assert_allclose(simulate(gates, x), scaled(model) @ x, rtol=1e-13)

    def test_observables(self) -> None:
        """The eigenvalue is scaled back, and the pair table gives the scanning model."""
        for model in MODELS:
            matrix = dense(model)
            values, vectors = np.linalg.eigh(matrix)
            value, psi = values[-1], vectors[:, -1]
            assert_allclose(model.log_lambda(value / matrix.max()), math.log(value), rtol=1e-14)
            want = scanning_model(model, psi[:, None] * matrix * psi / value)
            for layout in LAYOUTS:
                with self.subTest(model=model, layout=layout):
                    product = Product(model, layout, 2, folded=True)
                    pairs = window_pairs(
                        product, psi[: product.size].copy(), np.empty(product.size)
                    )
                    assert_allclose(energy_and_entropy(pairs, model.j), want, rtol=1e-11)
