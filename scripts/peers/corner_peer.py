"""The job of merw solve --width inf, by a corner iteration in NumPy."""

import time

from threadpoolctl import threadpool_limits

import blas
from corner import Corners
from protocol import Reply, Request
from tuning import seconds

LOG_Z_ERROR = 1e-12
BONDS = (20, 22, 24, 28, 32, 36, 40, 48, 56, 64, 72, 80, 96, 112, 128)


class CornerPeer:
    """The smallest bond dimension that reaches the accuracy, on the threads that suit it."""

    precision = "f64"

    def __init__(self, request: Request) -> None:
        """Raise the bond dimension of one iteration until it meets the exact values."""
        self._request = request
        self._tolerance = request.energy_error / 4
        corners = Corners(request.j, BONDS[0])
        for bond in BONDS:
            corners.bond = bond
            corners.converge(self._tolerance)
            if (
                abs(corners.energy() - request.energy) <= request.energy_error
                and abs(corners.log_z() - request.log_z) <= LOG_Z_ERROR
            ):
                break
        self._bond = corners.bond

        def steps_on(threads: int) -> float:
            with threadpool_limits(threads):
                return min(seconds(corners.step) for _ in range(50))

        threads = min({1, request.threads}, key=steps_on)
        threadpool_limits(threads)
        self.library = f"{blas.NUMPY}; BLAS threads {threads}"

    def sample(self) -> Reply:
        """Time the iteration from its start, with ln Z and the energy."""
        start = time.perf_counter()
        corners = Corners(self._request.j, self._bond)
        corners.converge(self._tolerance)
        found = {"log_z": corners.log_z(), "energy": corners.energy()}
        elapsed = time.perf_counter() - start
        return {**found, "seconds": elapsed, "matvecs": corners.steps, "bond": self._bond}
