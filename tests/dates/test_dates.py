from datetime import date

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.quantlib_peer import to_ql
from tests.support import column
from xlcds import udfs
from xlcds.curves.rates import RATE_INDICES
from xlcds.dates.calendars import modified_following
from xlcds.dates.daycounts import DayCount
from xlcds.dates.tenors import Tenor
from xlcds.templates.cds_pricer import ALCOA_RATES

days = st.dates(date(2000, 1, 1), date(2060, 1, 1))
QUANTLIBS = {
    DayCount.ACT_360: ql.Actual360(),
    DayCount.ACT_365F: ql.Actual365Fixed(),
    DayCount.ACT_ACT: ql.ActualActual(ql.ActualActual.ISDA),
    DayCount.THIRTY_360: ql.Thirty360(ql.Thirty360.BondBasis),
}


@given(days, st.integers(1, 400))
def test_date_arithmetic_agrees_with_quantlib(start, months):
    end = Tenor(months).after(start)
    assert to_ql(end) == to_ql(start) + ql.Period(months, ql.Months)
    assert to_ql(modified_following(end)) == ql.WeekendsOnly().adjust(
        to_ql(end), ql.ModifiedFollowing
    )
    for ours, theirs in QUANTLIBS.items():
        assert ours.fraction(start, end) == pytest.approx(
            theirs.yearFraction(to_ql(start), to_ql(end))
        )


@pytest.mark.parametrize("index", RATE_INDICES, ids=lambda index: index.name)
def test_swaps_laid_out_by_quantlib_are_at_par_on_our_curve(index):
    today = date(2024, 5, 29)
    curve = udfs.CDS_DISCOUNT_CURVE(today, index.name, list(ALCOA_RATES.items()))
    spot = ql.WeekendsOnly().advance(to_ql(today), index.spot_lag, ql.Days)
    for tenor in ("2Y", "12Y", "30Y"):
        dates = list(ql.Schedule(
            spot, spot + ql.Period(tenor), ql.Period(12 // index.fixed_frequency, ql.Months),
            ql.WeekendsOnly(), ql.ModifiedFollowing, ql.ModifiedFollowing,
            ql.DateGeneration.Forward, False,
        ))  # fmt: skip
        factors = [udfs.CDS_DISCOUNT(today, day.ISO(), curve) for day in dates]
        accruals = map(QUANTLIBS[index.fixed_day_count].yearFraction, dates, dates[1:])
        annuity = sum(
            accrual * factor for accrual, factor in zip(accruals, factors[1:], strict=True)
        )
        assert (factors[0] - factors[-1]) / annuity == pytest.approx(ALCOA_RATES[tenor], abs=1e-13)


@pytest.mark.parametrize(
    ("today", "holidays", "paid"),
    [("2022-04-01", "USD", 21), ("2022-04-01", "EUR", 20), ("2021-12-31", "USD", 20)],
)
def test_juneteenth_moves_dollar_coupons_of_trades_from_2022(today, holidays, paid):
    schedule = udfs.CDS_SCHEDULE(today, "1Y", f"holidays={holidays}")
    assert date(2022, 6, paid) in column(schedule, "Payment date")


def test_the_years_clock_has_a_short_first_period():
    assert column(udfs.CDS_SCHEDULE("years", 1.1, "frequency=2"), "Fraction") == pytest.approx(
        [0.1, 0.5, 0.5]
    )
