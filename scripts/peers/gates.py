"""The product as a circuit of gates that need not be unitary."""

from dataclasses import dataclass

import numpy as np

from ising import Array, Cylinder, kronecker, spins
from tiles import split


@dataclass(frozen=True)
class Gate:
    """A matrix, or only its diagonal, on ascending sites. The first site is bit 0 of its index."""

    sites: list[int]
    matrix: Array


def bond_weights(bond: float, sites: list[int], pairs: list[tuple[int, int]]) -> Array:
    """Return the diagonal of exp(bond·Σ (s·s' - 1)) over some pairs of the sites."""
    rows = np.arange(1 << len(sites))
    log = np.zeros(len(rows))
    for left, right in pairs:
        log += bond * (spins(rows, sites.index(left)) * spins(rows, sites.index(right)) - 1)
    return np.exp(log)


def fused_circuit(model: Cylinder, size: int) -> list[Gate]:
    """Return dense gates on at most size sites, with both diagonals folded into them.

    A gate applies K to a run of sites. It also spans the two neighbours of the run, because a bond
    of the first D must come before K on both of its ends, and one of the second D after.
    """
    gates = []
    for run in split(range(model.width), size - 2):
        pairs = [((site - 1) % model.width, site % model.width) for site in [*run, run.stop]]
        sites = sorted({site for pair in pairs for site in pair})
        before = bond_weights(model.j / 2, sites, [p for p in pairs if min(p) >= run.start])
        after = bond_weights(model.j / 2, sites, [p for p in pairs if max(p) < run.stop])
        mix = kronecker([model.mix if site in run else np.eye(2) for site in sites])
        gates.append(Gate(sites, after[:, None] * mix * before))
    return gates


def layered_circuit(model: Cylinder, size: int, diagonal_size: int) -> list[Gate]:
    """Return dense gates on at most size sites, between two layers of diagonal gates."""
    diagonal = []
    for run in split(range(model.width), diagonal_size - 1):
        pairs = [(site, (site + 1) % model.width) for site in run]
        sites = sorted({site for pair in pairs for site in pair})
        diagonal.append(Gate(sites, bond_weights(model.j / 2, sites, pairs)))
    runs = split(range(model.width), size)
    return diagonal + [Gate(list(r), kronecker([model.mix] * len(r))) for r in runs] + diagonal
