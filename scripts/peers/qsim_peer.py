"""The product as fused gates in qsim."""

import ctypes
import os
import re
import tempfile
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
import qsimcirq
from numpy.typing import NDArray

from gates import fused_circuit
from ising import Cylinder
from protocol import Reply, Request
from tuning import fastest
from vectors import input_weights, product_reply

TUNING_WIDTH = 24
GATE_SIZES = (3, 4, 5, 6)

Result = TypeVar("Result")
# Real and imaginary parts, in turns.
State = NDArray[np.float32]


def with_output(work: Callable[[], Result]) -> tuple[Result, str]:
    """Also return what native code prints meanwhile."""
    with tempfile.TemporaryFile("w+") as output:
        stdout = os.dup(1)
        os.dup2(output.fileno(), 1)
        try:
            result = work()
        finally:
            ctypes.CDLL(None).fflush(None)
            os.dup2(stdout, 1)
            os.close(stdout)
        output.seek(0)
        return result, output.read()


def simulate(model: Cylinder, size: int, threads: int, x: State) -> tuple[float, State]:
    """Return qsim's own timing of the gates alone, and their result.

    This calls the extension module, because the Cirq front end takes only unitary gates.
    """
    qsim = qsimcirq.qsim
    circuit = qsim.Circuit()
    circuit.num_qubits = model.width
    for moment, gate in enumerate(fused_circuit(model, size)):
        matrix = gate.matrix.astype(np.complex64).view(np.float32).ravel().tolist()
        qsim.add_matrix_gate(moment, gate.sites[::-1], matrix, circuit)  # highest bit first
    options = qsimcirq.QSimOptions(
        max_fused_gate_size=size, cpu_threads=threads, verbosity=1, denormals_are_zeros=True
    )
    run = partial(qsim.qsim_simulate_fullstate, options.as_dict() | {"c": circuit, "s": 0}, x)
    y, output = with_output(run)
    timing = re.search(r"simu time is (\S+) seconds", output)
    if timing is None:
        raise RuntimeError(f"qsim gave no timing: {output.strip()}")
    return float(timing[1]), y


class QsimPeer:
    """qsim copies its input, so there are two states."""

    precision = "complex64"

    def __init__(self, request: Request) -> None:
        """Fill the input, and measure the gate sizes on the first part of it."""
        self._request = request
        self._x = np.zeros(2 << request.width, np.float32)
        input_weights(request).fill(self._x[::2])
        narrow = Cylinder(min(request.width, TUNING_WIDTH), request.j)
        x = self._x[: 2 << narrow.width]
        self._size = fastest(GATE_SIZES, lambda size: simulate(narrow, size, request.threads, x)[0])
        instructions = qsimcirq.qsim.__name__.rpartition("_")[2]
        self.library = f"qsim {qsimcirq.__version__} {instructions}; gates on {self._size} sites"

    def sample(self) -> Reply:
        """Time one product."""
        request = self._request
        model = Cylinder(request.width, request.j)
        elapsed, y = simulate(model, self._size, request.threads, self._x)
        return product_reply(elapsed, y[::2], request.rows)
