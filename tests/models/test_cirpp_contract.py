from typing import ClassVar

from tests.models.contract import BermudanContract
from xlcds import udfs


class TestCirpp(BermudanContract):
    model: ClassVar[list] = udfs.CIRPP_MODEL(0.44, 0.025, 0.2, 0.015)
    calm_model: ClassVar[list] = udfs.CIRPP_MODEL(0.44, 0.025, 1e-7, 0.015)


class TestCirppOnItsOwnCurve(TestCirpp):
    credit = "model"
