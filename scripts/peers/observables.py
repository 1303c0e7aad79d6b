"""Energy and entropy of the scanning model, from the dominant eigenvector."""

import numpy as np

from ising import Array, kronecker, spins
from product import Product

# The row is cyclic, so the context may sit anywhere. The lowest sites make it one GEMM.
BEFORE, AFTER = 3, 3
WINDOW = BEFORE + AFTER


def window_pairs(product: Product, psi: Array, spare: Array) -> Array:
    """Return Pr(previous row, current row) on the window. It overwrites psi, which is folded."""
    product.mix_above(psi, spare, WINDOW)
    product.weigh(psi)
    pairs = spare.reshape(-1, 1 << WINDOW).T @ psi.reshape(-1, 1 << WINDOW)
    pairs = (pairs + pairs[::-1, ::-1]) * kronecker([product.model.mix] * WINDOW)  # both halves
    return np.asarray(pairs / pairs.sum())


def energy_and_entropy(pairs: Array, j: float) -> tuple[float, float]:
    """Return both per site, the entropy in bits."""
    current = np.arange(1 << WINDOW)
    previous = current[:, None]
    bonds = spins(current, BEFORE) * (spins(current, BEFORE - 1) + spins(previous, BEFORE))
    # What is left is indexed by the sites after, the site itself and the sites before.
    joint = pairs.reshape(1 << AFTER, -1, 2, 1 << BEFORE).sum(axis=1)
    conditional = joint / joint.sum(axis=1, keepdims=True)
    return float(-j * np.sum(pairs * bonds)), float(-np.sum(joint * np.log2(conditional)))
