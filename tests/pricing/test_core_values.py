"""What every value and call below the models promises, whatever a Python user passes."""

import dataclasses
import gc
import inspect
import math
import tracemalloc
from datetime import date, timedelta
from enum import Enum
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import pytest

import xlcds
from xlcds import InputError, udfs
from xlcds.library import HOME_OF
from xlcds.pricing.bootstrap import NegativeHazard
from xlcds.pricing.legs import cut_contracts, pieces_of
from xlcds.products.bond import resolve_bond

PACKAGES = ("dates", "curves", "products", "pricing")
TODAY, FIVE = date(2024, 7, 15), xlcds.Tenor(60)
CLOCK, DISCOUNT = xlcds.Clock(TODAY), xlcds.DiscountCurve.flat(0.04)
CREDIT, CDS = xlcds.CreditCurve.flat(0.02), xlcds.resolve_cds(CLOCK, FIVE)
TENORS, TIMES = (xlcds.Tenor(12), FIVE), np.array([1.0, 5.0])
PILLARS = xlcds.Pillars.at(CLOCK, TENORS)
SOFR = xlcds.INDEX_BY_NAME["SOFR"]
QUOTES = xlcds.RateQuotes(CLOCK, SOFR, TENORS, (0.04, 0.05))
TERMS = xlcds.CdsTerms(roll=xlcds.Roll.QUARTERLY)
TRADE = xlcds.Trade(FIVE, 0.01, 1e6, xlcds.Side.SELL, TERMS)
LINEAR = xlcds.Interpolation.LINEAR


def fields_of(value):
    return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}


# Each public way in, with every argument in its one internal form.
CALLS = {
    xlcds.Clock: {"today": TODAY},
    xlcds.Tenor: {"months": 6, "days": 2},
    xlcds.CdsTerms: {
        "payoff": xlcds.Payoff.NO_ACCRUAL, "frequency": 2, "start": TENORS[0],
        "holidays": xlcds.Calendar.USD, "roll": xlcds.Roll.SEMIANNUAL, "accrual_start": TODAY,
    },
    xlcds.OptionTerms: {
        "knock_out": False, "exercise": xlcds.ExerciseStyle.ANNUAL,
        "underlying": xlcds.Underlying.ROLLING,
    },
    xlcds.Trade: fields_of(TRADE),
    xlcds.RateQuotes: fields_of(QUOTES),
    type(SOFR): {key: value for key, value in fields_of(SOFR).items() if type(value) is not str},
    xlcds.Pillars: fields_of(PILLARS) | {"interpolation": LINEAR},
    xlcds.Pillars.at: {
        "clock": CLOCK, "maturities": TENORS, "terms": TERMS, "interpolation": LINEAR,
    },
    PILLARS.par_spreads: {"credit": CREDIT, "discount": DISCOUNT, "recovery": 0.4},
    CLOCK.maturity: {"when": FIVE, "roll": xlcds.Roll.SEMIANNUAL},
    CLOCK.years: {"when": date(2025, 1, 1)},
    FIVE.after: {"day": TODAY},
    xlcds.Calendar.USD.following: {"day": TODAY},
    xlcds.CreditCurve: {"nodes": CREDIT.nodes.copy()},
    xlcds.CreditCurve.flat: {"hazard": 0.02},
    xlcds.CreditCurve.from_survival: {"times": TIMES, "survival": np.array([0.9, 0.8])},
    xlcds.CreditCurve.from_hazards: {
        "times": TIMES, "hazards": np.array([0.01, 0.02]), "interpolation": LINEAR,
    },
    CREDIT.seen_from: {"time": 1.0},
    xlcds.DiscountCurve: {"nodes": DISCOUNT.nodes.copy(), "quotes": QUOTES},
    xlcds.DiscountCurve.flat: {"rate": 0.04},
    xlcds.DiscountCurve.from_factors: {"times": TIMES, "factors": np.array([0.9, 0.8])},
    xlcds.DiscountCurve.from_quotes: {"quotes": QUOTES},
    DISCOUNT.shifted: {"shift": 0.01},
    xlcds.resolve_cds: {"clock": CLOCK, "maturity": FIVE, "terms": TERMS},
    xlcds.resolve_option: {
        "clock": CLOCK, "exercise": (date(2025, 1, 15),), "maturity": FIVE,
        "side": xlcds.OptionSide.RECEIVER, "terms": TERMS, "option_terms": xlcds.OptionTerms(),
        "american_dates_a_year": 12,
    },
    xlcds.legs: {"cds": CDS, "credit": CREDIT, "discount": DISCOUNT},
    xlcds.bootstrap: {
        "pillars": PILLARS, "spreads": np.array([0.01, 0.01]), "discount": DISCOUNT,
        "recovery": 0.4, "upfronts": np.array([0.0, 0.02]), "negative_hazard": NegativeHazard.ZERO,
    },
    xlcds.price_trade: {
        "valuation": CLOCK, "trade": TRADE, "credit": 0.02, "discount": DISCOUNT, "recovery": 0.4,
    },
}  # fmt: skip
MADE_ONLY_BY_CALLS = {
    "Carry",
    "Unwind",
    "Legs",
    "QuotedCurve",
    "ResolvedCds",
    "ResolvedOption",
    "Ticket",
}
each_call = pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)


def run(call, **changes):
    named = {"name": "OWN", "currency": "USD"} if call is type(SOFR) else {}
    return call(**named | CALLS[call] | changes)


def parts_of(value):
    """A value and all that is in it."""
    yield value
    if dataclasses.is_dataclass(value):
        value = tuple(fields_of(value).values())
    for part in value if isinstance(value, tuple) else ():
        yield from parts_of(part)


def fingerprint(value):
    """With types, since text equals the member that it should have become."""
    leaves = (part for part in parts_of(value) if not dataclasses.is_dataclass(part))
    return [
        (type(leaf), leaf.tolist() if isinstance(leaf, np.ndarray) else leaf)
        for leaf in leaves
        if not isinstance(leaf, tuple)
    ]


def as_users_pass(value):
    if isinstance(value, Enum):
        return [value.value, value.value.upper().replace("-", " ")]
    if isinstance(value, xlcds.Clock):
        return [value.today, *as_users_pass(value.today)]
    if isinstance(value, date):
        return [value.isoformat(), pd.Timestamp(value), np.datetime64(value)]
    if isinstance(value, np.ndarray):
        return [value.tolist(), (pd.Series if value.ndim == 1 else np.asfortranarray)(value)]
    if isinstance(value, tuple):
        return [[(as_users_pass(each) or [each])[0] for each in value]]
    if isinstance(value, xlcds.Tenor):
        return [str(value)]
    if type(value) in (float, int):
        return [np.float64(value)]
    return [0.04] if value is DISCOUNT else ["sofr", "USD"] if value is SOFR else []


def test_every_public_way_in_is_tried():
    for name, home in HOME_OF.items():
        thing = getattr(xlcds, name) if home.split(".")[1] in PACKAGES else None
        is_enum = inspect.isclass(thing) and issubclass(thing, Enum)
        # An option quote is a row of a table: the calibration that takes it reads its figures.
        if callable(thing) and not is_enum and not name.endswith("Quote"):
            assert thing in CALLS or name in MADE_ONLY_BY_CALLS, name


@each_call
def test_what_users_pass_gives_the_very_same_value(call):
    expected = fingerprint(run(call))
    for name, value in CALLS[call].items():
        for other in as_users_pass(value):
            assert fingerprint(run(call, **{name: other})) == expected, (name, other)


@each_call
def test_nonsense_is_refused_by_name(call):
    for name in CALLS[call].keys() - {"labels"}:
        for nonsense in ("nonsense", math.nan, object(), [math.inf, 1.0]):
            with pytest.raises(InputError) as refusal:
                run(call, **{name: nonsense})
            assert refusal.value.argument in (name, "times", "maturity"), (name, nonsense)


@each_call
def test_a_row_of_the_wrong_length_never_reaches_a_kernel(call):
    rows = {name: row for name, row in CALLS[call].items() if isinstance(row, np.ndarray | tuple)}
    for name, row in rows.items() if len(rows) > 1 or "nodes" in rows else ():
        for wrong in (row[:-1], [*row, row[-1]], []):
            with pytest.raises(InputError):
                run(call, **{name: wrong})


@pytest.mark.parametrize(
    ("call", "name", "right", "wrong"),
    [
        (xlcds.CreditCurve.from_survival, "times", [1, 1.001], [1, 1]),
        (xlcds.CreditCurve.from_survival, "survival", [1, 1e-300], [1, 0]),
        (xlcds.CreditCurve.from_hazards, "times", [1e-9, 1], [0, 1]),
        (xlcds.DiscountCurve.from_factors, "times", [1, 2], [2, 1]),
        (xlcds.DiscountCurve.from_factors, "factors", [1.1, 1], [1, -1]),
        (xlcds.CreditCurve, "nodes", [[0, 1]] * 4, [[0, 0]] * 4),
        (xlcds.CreditCurve, "nodes", [[0]] * 4, [[1]] * 4),
        (CREDIT.seen_from, "time", 0, -1e-9),
        (xlcds.Tenor, "months", 0, -1),
        (xlcds.Tenor, "days", 1.0, 1.5),
        (xlcds.CdsTerms, "frequency", 1, 0),
        (xlcds.CdsTerms, "frequency", 365, 366),
        (type(SOFR), "fixed_frequency", 6, 5),
        (type(SOFR), "spot_lag", 0, -1),
        (xlcds.OptionTerms, "knock_out", 1, "no"),
        (xlcds.Trade, "coupon", 0, -1e-9),
        (xlcds.Trade, "notional", 0, -1),
        (xlcds.Pillars, "contracts", PILLARS.contracts, PILLARS.contracts[::-1]),
        (xlcds.Pillars.at, "maturities", ["1Y", "2Y"], ["1Y", "12M"]),
        (xlcds.bootstrap, "spreads", [0, 0], [0, -1e-9]),
        (xlcds.bootstrap, "recovery", 0.9, 1),
        (xlcds.price_trade, "recovery", 0, -0.02),
        (xlcds.resolve_option, "american_dates_a_year", 1, -1),
    ],
)
def test_order_and_signs_are_checked(call, name, right, wrong):
    run(call, **{name: right})
    with pytest.raises(InputError):
        run(call, **{name: wrong})


@each_call
def test_a_value_holds_arrays_that_are_read_only_and_its_own(call):
    mine = {name: row.copy() for name, row in CALLS[call].items() if isinstance(row, np.ndarray)}
    made = run(call, **mine)
    before = fingerprint(made)
    for row in mine.values():
        row *= 2
    assert fingerprint(made) == before
    held = [part for part in parts_of(made) if isinstance(part, np.ndarray) and part is not made]
    assert not any(array.flags.writeable for array in held)


def test_what_the_pricers_cache_is_read_only():
    kept = (pieces_of(CDS, DISCOUNT), *cut_contracts((CDS,), DISCOUNT))
    assert not any(array.flags.writeable for array in kept)
    assert not resolve_bond(xlcds.YEARS, 5.0, 0.05, 2).edges.flags.writeable


def test_every_enum_field_is_coerced():
    """Including those of any dataclass that is added later."""
    samples = [part for call in CALLS for part in parts_of(run(call))]
    for name, home in HOME_OF.items():
        kind = getattr(xlcds, name) if home.split(".")[1] in PACKAGES else None
        if not (inspect.isclass(kind) and dataclasses.is_dataclass(kind)):
            continue
        sample = next((each for each in samples if type(each) is kind), None)
        for field, hint in get_type_hints(kind).items() if sample else ():
            for each in get_args(hint) or [hint]:
                for member in each if inspect.isclass(each) and issubclass(each, Enum) else ():
                    changed = dataclasses.replace(sample, **{field: member.value})
                    assert getattr(changed, field) is member


def test_text_for_a_choice_leaves_later_cells_right():
    """In July the semiannual 5Y ends in June, and the quarterly one in September."""
    day = date(2031, 7, 15)  # that no other test has cached
    assert xlcds.resolve_cds(day, FIVE, xlcds.CdsTerms(roll="semiannual")).maturity.month == 6
    assert xlcds.Clock(day + timedelta(1)).maturity(FIVE, "semiannual").month == 6
    assert udfs.CDS_MATURITY(day, "5Y", "roll=semiannual") == date(2036, 6, 20)
    xlcds.Pillars.at(day, TENORS, interpolation="linear")
    assert xlcds.Pillars.at(day, TENORS, interpolation=LINEAR).interpolation is LINEAR


def test_a_ticket_has_a_column_for_each_pillars_cs01():
    curve = xlcds.bootstrap(PILLARS, spreads=[0.01, 0.02], discount=0.04, recovery=0.4)
    ticket = run(xlcds.price_trade, credit=curve)
    row = ticket.to_frame().iloc[0]
    assert (row["cs01 1Y"], row["cs01 5Y"]) == ticket.bucketed_cs01
    assert "cs01 5Y" in repr(ticket)


def test_marking_a_book_of_odd_maturities_again_keeps_no_more_memory():
    trades = [["id", "name", "side", "notional", "coupon", "maturity"]] + [
        [f"T{row}", "ACME", "buy", 1e6, 100, date(2028, 1, 1) + timedelta(row)]
        for row in range(200)
    ]
    quotes = [["name", "recovery", "1Y", "5Y"], ["ACME", 0.4, 80, 160]]

    def kept_after(calls):
        for _ in range(calls):
            marks = udfs.CDS_BOOK(TODAY, trades, quotes, 0.04)
        assert "ok" in marks[-1]
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    kept_after(1)
    tracemalloc.start()
    try:
        first, later = kept_after(1), kept_after(4)
    finally:
        tracemalloc.stop()
    assert later - first < 100_000  # one call's contracts, cut up, are ten times this
