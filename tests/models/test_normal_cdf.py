import math

import numpy as np
import pytest
from scipy.special import ndtr

from xlcds.models.black.formula import normal_cdf


def test_the_series_are_the_normal_distribution():
    """At each point of the grid, midway between them, and on both sides of its ends."""
    points = [*np.arange(-6, 6, 1 / 128).tolist(), math.nextafter(5, 0), math.nextafter(-5, 0)]
    assert list(map(normal_cdf, points)) == pytest.approx(ndtr(points), rel=2e-14, abs=0)
