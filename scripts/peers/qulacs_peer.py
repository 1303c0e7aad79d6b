"""The product as gates in Qulacs."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import qulacs

from gates import Gate, bond_weights, fused_circuit, layered_circuit
from ising import Cylinder, Weights
from protocol import Reply, Request
from tuning import fastest, seconds
from vectors import input_weights

TUNING_WIDTH = 22
PIECE_BITS = 18
CIRCUITS: dict[str, Callable[[Cylinder], list[Gate]]] = {
    f"gates on {size} sites, diagonal gates on {diagonal}": partial(
        layered_circuit, size=size, diagonal_size=diagonal
    )
    for size in (1, 2, 3)
    for diagonal in (4, 12, 16)
} | {f"gates on {size} sites": partial(fused_circuit, size=size) for size in (3, 4)}


def build(gates: list[Gate], width: int) -> qulacs.QuantumCircuit:
    """Translate the gates."""
    circuit = qulacs.QuantumCircuit(width)
    for gate in gates:
        kind = qulacs.gate.DiagonalMatrix if gate.matrix.ndim == 1 else qulacs.gate.DenseMatrix
        circuit.add_gate(kind(gate.sites, gate.matrix.astype(np.complex128)))
    return circuit


def new_state(weights: Weights) -> qulacs.QuantumState:
    """Join two halves of an open row. Loading a whole vector would take two more copies of it."""
    cut, halves = weights.width // 2, []
    for width in (weights.width - cut, cut):
        half = qulacs.QuantumState(width)
        half.load(np.exp(Weights(width, weights.bond, weights.field).log(np.arange(1 << width))))
        halves.append(half)
    state = qulacs.state.tensor_product(*halves)
    joint = Gate([cut - 1, cut], bond_weights(weights.bond, [0, 1], [(0, 1)]))
    build([joint], weights.width).update_quantum_state(state)
    return state


def square(state: qulacs.QuantumState) -> float:
    """Sum in pieces, since one running sum over a wide state loses too many digits."""
    high = list(range(PIECE_BITS, state.get_qubit_count()))
    if not high:
        return float(state.get_squared_norm())
    return math.fsum(
        qulacs.state.drop_qubit(
            state, high, [piece >> i & 1 for i in range(len(high))]
        ).get_squared_norm()
        for piece in range(1 << len(high))
    )


class QulacsPeer:
    """The gates work in place on one state."""

    precision = "complex128"

    def __init__(self, request: Request) -> None:
        """Measure the circuits."""
        narrow = Cylinder(min(request.width, TUNING_WIDTH), request.j)
        state = qulacs.QuantumState(narrow.width)

        def measure(name: str) -> float:
            circuit = build(CIRCUITS[name](narrow), narrow.width)
            return seconds(lambda: circuit.update_quantum_state(state))

        name = fastest(CIRCUITS, measure)
        self.library = f"Qulacs {qulacs.__version__}; {name}"
        self._request = request
        self._circuit = build(CIRCUITS[name](Cylinder(request.width, request.j)), request.width)

    def sample(self) -> Reply:
        """Time one product."""
        state = new_state(input_weights(self._request))
        elapsed = seconds(lambda: self._circuit.update_quantum_state(state))
        entries = [state.get_amplitude(row).real for row in self._request.rows]
        return {"seconds": elapsed, "entries": entries, "square": square(state)}
