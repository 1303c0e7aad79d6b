"""The corner iteration against Onsager's values."""

import unittest

from corner import Corners


class CornersTest(unittest.TestCase):
    """The peer of the plane."""

    def test_onsager(self) -> None:
        """It reaches the exact ln Z and energy."""
        corners = Corners(0.3, 16)
        corners.converge(1e-12)
        self.assertAlmostEqual(corners.log_z(), 0.7905590709512629, delta=1e-13)
        self.assertAlmostEqual(corners.energy(), -0.2113497212497335, delta=1e-11)
