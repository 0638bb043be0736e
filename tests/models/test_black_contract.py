from typing import ClassVar

from tests.models.contract import EuropeanContract


class TestBlack(EuropeanContract):
    model: ClassVar = [["model", "black"], ["vol", 0.5]]
    calm_model: ClassVar = [["model", "black"], ["vol", 0.0]]
    tolerance = 1e-14
