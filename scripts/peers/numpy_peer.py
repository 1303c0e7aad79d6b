"""The product in NumPy."""

import itertools
from functools import cache

from blas import NUMPY
from ising import Cylinder
from product import Layout, Product, aligned
from protocol import Reply, Request
from tuning import fastest, seconds
from vectors import input_weights, product_reply

TUNING_WIDTH = 26
LAYOUTS = list(itertools.starmap(Layout, itertools.product((3, 4, 5), (16, 17, 18), (6, 12))))


def best_layout(request: Request, *, folded: bool) -> Layout:
    """Measure the layouts."""
    model = Cylinder(min(request.width, TUNING_WIDTH), request.j)
    x = aligned(1 << model.width - folded)
    model.start.fill(x)
    out = aligned(len(x)) if folded else x

    @cache
    def product(layout: Layout) -> Product:
        return Product(model, layout, request.threads, folded=folded)

    return fastest(LAYOUTS, lambda layout: seconds(lambda: product(layout).multiply(x, out)))


class NumpyPeer:
    """The product in place, on one whole vector."""

    precision = "f64"

    def __init__(self, request: Request) -> None:
        """Tune, and allocate the vector."""
        layout = best_layout(request, folded=False)
        self.library = f"{NUMPY}; {layout}"
        self._request = request
        model = Cylinder(request.width, request.j)
        self._product = Product(model, layout, request.threads, folded=False)
        self._x = aligned(self._product.size)

    def sample(self) -> Reply:
        """Time one product."""
        x = self._x
        input_weights(self._request).fill(x)
        elapsed = seconds(lambda: self._product.multiply(x, x))
        return product_reply(elapsed, x, self._request.rows)
