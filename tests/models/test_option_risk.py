import math

import pytest
from scipy.stats import norm

from xlcds import udfs


def black_payer(spread, expiry=1.0, vol=0.5):
    """Continuous premiums and no rates: the hazard is spread / loss, and the annuity is closed."""
    hazard, deviation = spread / 0.6, vol * math.sqrt(expiry)
    d1 = math.log(spread / 0.013) / deviation + deviation / 2
    annuity = (math.exp(-hazard * expiry) - math.exp(-hazard * (expiry + 4))) / hazard
    return annuity * (spread * norm.cdf(d1) - 0.013 * norm.cdf(d1 - deviation))


def hedge(spread):
    return (spread - 0.012) * (1 - math.exp(-5 * spread / 0.6)) * 0.6 / spread


def delta(spread, step=1e-7):
    up, down = spread + step, spread - step
    return (black_payer(up) - black_payer(down)) / (hedge(up) - hedge(down))


def test_risks_against_closed_forms():
    arguments = ("years", 1, 5, 130, "payer", 120, 0, 0.4, 0.5)
    risks = dict(udfs.CDS_OPTION_RISK(*arguments, "payoff=continuous"))
    price = black_payer(0.012)
    assert risks == pytest.approx(
        {
            "Price": price,
            "Delta": delta(0.012),
            "Gamma": delta(0.01205) - delta(0.01195),
            "Vega": black_payer(0.012, vol=0.505) - black_payer(0.012, vol=0.495),
            "Theta": black_payer(0.012, 1 - 1 / 365) - price,
            "CS01": black_payer(0.0121) - price,
            "Jump to default": -price,
        },
        rel=1e-3,
    )
    kept = dict(udfs.CDS_OPTION_RISK(*arguments, "payoff=continuous; knock_out=false"))
    assert kept["Jump to default"] == pytest.approx(0.6 - kept["Price"])
