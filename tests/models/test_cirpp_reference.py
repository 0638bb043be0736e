"""CIR++ against the paper's printed figures, and converged values computed elsewhere."""

import numpy as np
import pytest
from scipy import stats

from tests.support import column, reference
from xlcds import udfs
from xlcds.models.cirpp.process import Cir

PAPER = (0.44178, 0.0348468, 0.23264)
PAYOFFS = {"running_no_accrual": "no-accrual"}


@pytest.fixture(scope="module")
def data():
    return reference("models/cirpp.json")


def price_bp(case, options=""):
    model = udfs.CIRPP_MODEL(case["kappa"], case["gamma"], case["sigma"], case["y0"])
    shift = list(map(list, zip(case["psi_end_times"], case["psi_values"], strict=True)))
    # Exercise must be after today, so a case that allows it today gets it in three seconds.
    return 1e4 * udfs.BERMUDAN_CDS_OPTION(
        "years", [max(time, 1e-7) for time in case["exercise_times"]], case["protection_end"],
        case["strike"] * 1e4, case["side"], [["time", "shift"], *shift] if shift else "model",
        case["r"], 1 - case["lgd"], model,
        f"payoff={PAYOFFS.get(case['contract'], case['contract'])}; {options}",
    )  # fmt: skip


@pytest.mark.parametrize("table", range(8, 13))
def test_option_tables_converged(data, table):
    for cell in data["tables"][f"table{table}"]["cells"]:
        assert price_bp(cell["inputs"]) == pytest.approx(cell["converged"], abs=1e-3)
        stated = cell["stated_contract"]
        assert price_bp(stated["inputs"]) == pytest.approx(stated["value"], abs=1e-3)
        assert price_bp(cell["inputs"]) == pytest.approx(cell["printed_corrected"], abs=0.3)


@pytest.mark.parametrize("table", range(8, 13))
def test_option_tables_on_the_papers_grid(data, table):
    for cell in data["tables"][f"table{table}"]["cells"]:
        assert price_bp(cell["inputs"], "method=paper") == pytest.approx(
            cell["printed_corrected"], abs=0.3
        )


def test_hard_cases(data):
    for case in data["extra"]:
        assert price_bp(case["inputs"]) == pytest.approx(case["value_bp"], abs=1e-3), case["name"]


def upfront(y0, options=""):
    model = udfs.CIRPP_MODEL(*PAPER, y0)
    return udfs.CIRPP_CDS_VALUE(
        "years", 5, 0, "model", 0.02, 0.4, model, f"payoff=postponed-1; {options}"
    )


def test_table_7(data):
    table = data["tables"]["table7"]
    levels = table["inputs"]["lambda0"]
    assert list(map(upfront, levels)) == pytest.approx(table["converged"], abs=2e-9)
    for points, printed in table["printed_dp"].items():
        values = [upfront(y0, f"method=paper; points={points}") for y0 in levels]
        assert values == pytest.approx(printed, abs=1.5e-6)


def test_piecewise_shift(data):
    table = data["tables"]["table6"]
    times, hazards = table["inputs"]["pillar_times"], table["inputs"]["market_hazard_pct"]
    curve = [["time", "hazard"], *([t, h / 100] for t, h in zip(times, hazards, strict=True))]
    shift = udfs.CIRPP_SHIFT("years", times, udfs.CIRPP_MODEL(*PAPER, 0.015), curve, "method=paper")
    assert column(shift, "Shift") == pytest.approx(table["converged_psi"], abs=1e-7)
    assert list(map(bool, column(shift, "Warning"))) == [psi < 0 for psi in table["converged_psi"]]


def test_transition_masses(data):
    check = data["transition_check"]
    process, step = Cir(*PAPER, 0.06), np.array([1.0])
    scale, persistence = process.transition(step)
    edges = np.append(check["inputs"]["cell_edges_in_y"], np.inf)
    masses = np.diff(stats.ncx2.cdf(edges / scale, process.degrees, persistence * 0.06))
    survival = process.bond(step) * np.exp(-0.4 * 0.02 - 0.6 * 0.005)
    assert survival * masses == pytest.approx(check["A"], abs=1e-10)
