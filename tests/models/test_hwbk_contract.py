from tests.models.contract import BermudanContract
from xlcds import udfs


class TestIndependent(BermudanContract):
    model = udfs.HWBK_MODEL(0.012, 0.0, 0.1, 0.5)
    calm_model = udfs.HWBK_MODEL(0.012, 0.0, 0.1, 1e-4)
    tolerance = 2e-5


class TestCorrelated(BermudanContract):
    model = udfs.HWBK_MODEL(0.05, 0.01, 0.3, 0.6, -0.6)
    calm_model = udfs.HWBK_MODEL(0.05, 1e-5, 0.3, 1e-4, -0.6)
    tolerance = 2e-5
