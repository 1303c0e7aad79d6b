"""The whole job of merw solve, with an eigensolver on the NumPy product."""

import importlib
import time
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

import blas
from ising import Array, Cylinder
from numpy_peer import best_layout
from observables import energy_and_entropy, window_pairs
from product import Product, aligned
from protocol import Reply, Request
from tuning import fastest, seconds

TOLERANCE = 1e-12
TUNING_WIDTH = 24

Setting = dict[str, str | int]


@dataclass(frozen=True)
class Solver:
    """A module with a function eigsh, and the arguments that are worth trying on it."""

    title: str
    module: str
    builds_on: str  # a module whose BLAS is loaded too, but is not the solver's
    settings: list[Setting]


SOLVERS = {
    "scipy": Solver(
        "SciPy", "scipy.sparse.linalg", "numpy", [{"ncv": n} for n in (6, 8, 12, 13, 14, 16)]
    ),
    "primme": Solver(
        "PRIMME",
        "primme",
        "scipy.linalg",
        [
            {"method": "PRIMME_GD_plusK", "ncv": 4},
            {"method": "PRIMME_GD_plusK", "ncv": 6},
            {"method": "PRIMME_GD_plusK", "ncv": 8},
            {"method": "PRIMME_LOBPCG_OrthoBasis"},
            {"method": "PRIMME_JDQMR_ETol", "ncv": 4},
        ],
    ),
}


class Job:
    """The eigenproblem of one width, on the flip-symmetric half of the vector."""

    def __init__(self, solver: Solver, product: Product) -> None:
        """Allocate the vectors."""
        self._eigsh = importlib.import_module(solver.module).eigsh
        self._product = product
        self._start, self._image = aligned(product.size), aligned(product.size)
        product.model.start.fill(self._start)
        self.matvecs = 0
        # With these and matvec, a job is what both libraries take for a linear operator.
        self.shape, self.dtype = (product.size, product.size), np.dtype(np.float64)

    def matvec(self, x: Array) -> Array:
        """Multiply. The libraries copy the result, so one vector serves every call."""
        self.matvecs += 1
        self._product.multiply(x.reshape(-1), self._image)
        return self._image

    def eigenpair(self, setting: Setting) -> tuple[float, Array]:
        """Find the dominant eigenvalue and its vector."""
        start = self._start[:, None] if self._eigsh.__module__ == "primme" else self._start
        values, vectors = self._eigsh(self, k=1, which="LA", v0=start, tol=TOLERANCE, **setting)
        return float(values[0]), vectors[:, 0]

    def run(self, setting: Setting) -> Reply:
        """Time the eigenpair and the observables. The check of the residual is not timed."""
        self.matvecs, model = 0, self._product.model
        start = time.perf_counter()
        eigenvalue, psi = self.eigenpair(setting)
        elapsed = time.perf_counter() - start
        residual = self._residual(eigenvalue, psi)
        start = time.perf_counter()
        pairs = window_pairs(self._product, psi, self._image)
        energy, entropy = energy_and_entropy(pairs, model.j)
        return {
            "seconds": elapsed + time.perf_counter() - start,
            "log_lambda": model.log_lambda(eigenvalue),
            "energy": energy,
            "entropy": entropy,
            "residual": residual,
            "matvecs": self.matvecs + 1,  # the pair table costs one
        }

    def _residual(self, eigenvalue: float, psi: Array) -> float:
        self._product.multiply(psi, self._image)
        self._image /= eigenvalue
        self._image -= psi
        residual = float(np.linalg.norm(self._image) / np.linalg.norm(psi))
        if not residual <= 1.1 * TOLERANCE:  # the libraries stop on an estimate
            raise RuntimeError(f"the residual is {residual:.3g}, above the tolerance {TOLERANCE}")
        return residual


class SolverPeer:
    """SciPy or PRIMME."""

    precision = "f64"

    def __init__(self, request: Request) -> None:
        """Measure the layouts of the product, and then the settings of the solver."""
        solver = SOLVERS[request.peer]
        importlib.import_module(solver.builds_on)
        known = blas.loaded()
        importlib.import_module(solver.module)
        layout = best_layout(request, folded=True)

        def job(width: int) -> Job:
            model = Cylinder(width, request.j)
            return Job(solver, Product(model, layout, request.threads, folded=True))

        narrow = job(min(request.width, TUNING_WIDTH))
        best = fastest(
            range(len(solver.settings)),
            lambda i: seconds(lambda: narrow.eigenpair(solver.settings[i])),
        )
        self._setting, self._job = solver.settings[best], job(request.width)
        setting = ", ".join(f"{key} {value}" for key, value in self._setting.items())
        self.library = (
            f"{solver.title} {version(request.peer)} on {blas.describe(known)}; {setting}; "
            f"{blas.NUMPY}; {layout}; flip symmetry"
        )

    def sample(self) -> Reply:
        """Time one job."""
        return self._job.run(self._setting)
