"""The input of a timed product, and what is reported of its result."""

import math

import numpy as np
from numpy.typing import NDArray

from ising import Weights
from protocol import Reply, Request


def input_weights(request: Request) -> Weights:
    """Return x."""
    return Weights(request.width, request.input_bond, request.input_field)


def product_reply(seconds: float, y: NDArray[np.float64 | np.float32], rows: list[int]) -> Reply:
    """Report on y. The square is summed in float64, in pieces short enough to lose nothing."""
    pieces = (piece.astype(np.float64) for piece in y.reshape(-1, min(len(y), 1 << 13)))
    square = math.fsum(piece @ piece for piece in pieces)
    return {"seconds": seconds, "entries": y[rows].tolist(), "square": square}
