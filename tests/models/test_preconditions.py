"""What every model takes from Python, and what it refuses."""

import inspect
import math
import weakref
from dataclasses import fields, is_dataclass, replace
from enum import Enum

import numpy as np
import pytest

from xlcds import InputError
from xlcds.curves.credit import CreditCurve
from xlcds.curves.discount import DiscountCurve
from xlcds.curves.shift import IntensityShift
from xlcds.dates.clocks import YEARS
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.model import BlackModel
from xlcds.models.black.smile import Cev, Displaced, Mixture
from xlcds.models.cirpp.model import CirppModel
from xlcds.models.cirpp.process import Cir
from xlcds.models.hwbk.model import HwbkModel
from xlcds.models.hwbk.underlyings import WrittenOn
from xlcds.models.interface import Market, Numerics, OptionModel, shifted_curve
from xlcds.models.jcir.model import JcirModel
from xlcds.models.levy.model import LevyModel, Process
from xlcds.models.levy.paths import SpreadGenerator
from xlcds.models.market.model import MarketModel, VolAxis
from xlcds.models.risk import bumped_risks
from xlcds.models.ssrd.model import SsrdModel
from xlcds.products.cds import CdsTerms, Payoff, resolve_cds
from xlcds.products.option import OptionSide, resolve_option

CIR = Cir(0.4, 0.02, 0.1, 0.02)
WITHOUT_DYNAMICS = [
    BlackModel(0.5),
    Cev(0.5, 1.5),
    Displaced(0.5, 0.001),
    Mixture((0.5, 0.5), (0.3, 0.7), (1.0, 1.0)),
]
TREE = HwbkModel(0.03, 0.01, 0.1, 0.5)
LEVY = LevyModel(Process.GAMMA, (1.2, 6.0), 0.9)
MODELS = [
    *WITHOUT_DYNAMICS,
    CirppModel(CIR),
    JcirModel(CIR, 0.3, 0.02),
    SsrdModel(CIR, Cir(0.5, 0.03, 0.1, 0.03), -0.3),
    TREE,
    LEVY,
    MarketModel((0.6, 0.4), (1.0, 3.0), 0.1, VolAxis.TIME),
]
EUROPEAN = resolve_option(YEARS, (1.0,), 3.0, OptionSide.PAYER)
BERMUDAN = resolve_option(YEARS, (1.0, 2.0), 3.0, OptionSide.PAYER)
MARKET = Market(YEARS, CreditCurve.flat(0.02), DiscountCurve.flat(0.03), 0.4)
STRIKES = np.array([0.01, 0.015])
QUICK = Numerics(paths=256, steps=4, points=64, seed=2)
INDEX = IndexOptions(
    clock=YEARS, expiry=0.25, maturity=5.0, coupon=0.01, ref=0.006, discount=MARKET.discount,
    recovery=0.4, forward=0.0065,
)  # fmt: skip
VALUES = [*MODELS, CIR, MARKET, QUICK, INDEX]
MAY_BE_NEGATIVE = {"beta", "shift", "rho", "discount"}


def each_of(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: type(model).__name__)


def market_for(model):
    return replace(MARKET, credit=None) if model is LEVY else MARKET


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple) or is_dataclass(value):
        for part in value if isinstance(value, tuple) else vars(value).values():
            yield from arrays_in(part)


def test_these_tests_cover_every_model():
    def concrete(kind):
        below = {each for child in kind.__subclasses__() for each in concrete(child)}
        return below if inspect.isabstract(kind) else below | {kind}

    ours = {kind for kind in concrete(OptionModel) if kind.__module__.startswith("xlcds.")}
    assert ours == set(map(type, MODELS))


@each_of(VALUES)
def test_text_and_lists_become_the_fields_own_types(model):
    for field in fields(model):
        own = getattr(model, field.name)
        loose = []
        if isinstance(own, Enum):
            loose = [own.value, own.value.upper()]
        elif isinstance(own, tuple):
            loose = [list(own), np.array(own)]
        elif isinstance(own, float | int):
            loose = [np.float64(own)]
        for given in loose:
            held = getattr(replace(model, **{field.name: given}), field.name)
            assert (type(held), held) == (type(own), own), field.name


@each_of(VALUES)
def test_every_field_refuses_what_it_cannot_use(model):
    for field in fields(model):
        own = getattr(model, field.name)
        if field.name == "method" or not field.init:  # only a model knows its methods
            continue
        bad = ["nonsense", math.nan, math.inf, [[1.0], [2.0]]]
        if field.name not in MAY_BE_NEGATIVE:
            bad.append([-each for each in own] if isinstance(own, tuple) else -1.0)
        for given in bad:
            with pytest.raises(InputError):
                replace(model, **{field.name: given})
                pytest.fail(f"{field.name} took {given}")


@each_of(MODELS)
def test_strikes_may_be_a_number_or_a_list_and_rates_a_number(model):
    market = market_for(model)
    expected = model.price(EUROPEAN, STRIKES, market, QUICK).prices
    loose = Market("years", market.credit, 0.03, 0.4)
    assert model.price(EUROPEAN, [0.01, 0.015], loose, QUICK).prices.tolist() == expected.tolist()
    assert model.price(EUROPEAN, 0.015, loose, QUICK).prices == pytest.approx(expected[1:])
    assert model.price(EUROPEAN, 0, loose, QUICK).prices[0] > expected[0]


@each_of(MODELS)
def test_every_method_refuses_bad_arguments_by_name(model):
    market = market_for(model)
    for bad in (-0.01, math.nan, math.inf, "1%", [], [[0.01], [0.02]], np.array([0.01, -0.01])):
        with pytest.raises(InputError, match=r"^strikes: "):
            model.price(EUROPEAN, bad, market)
        with pytest.raises(InputError, match=r"^strike: "):
            model.exercise_boundary(EUROPEAN, bad, market)
        with pytest.raises(InputError, match=r"^factor: "):
            model.with_vol_scaled(bad)
    with pytest.raises(InputError, match=r"^shift: "):
        model.with_spreads_shifted(math.nan, EUROPEAN, market)
    for name, bad in (("option", EUROPEAN.underlyings[0]), ("market", 0.02), ("numerics", "dual")):
        with pytest.raises(InputError, match=f"^{name}: "):
            model.price(**{"option": EUROPEAN, "strikes": 0.01, "market": market, name: bad})
    with pytest.raises(InputError, match=r"^method: "):
        model.price(EUROPEAN, 0.01, market, Numerics("guess"))


@each_of(MODELS)
def test_prices_are_read_only_and_leave_the_strikes_alone(model):
    strikes = STRIKES.copy()
    priced = model.price(EUROPEAN, strikes, market_for(model), QUICK)
    assert {each.flags.writeable for each in arrays_in(priced)} == {False}
    assert strikes.flags.writeable and strikes.tolist() == STRIKES.tolist()
    frame = priced.to_frame()
    assert frame["prices"].tolist() == priced.prices.tolist()
    assert ("standard_errors" in frame) == (priced.method == "monte-carlo")
    assert all(label in repr(priced) for label, _ in priced.details)


def test_what_is_shared_or_returned_is_read_only():
    tree = replace(TREE, rho=0.3).tree([0, 0.5, 1, 2], MARKET)
    risks = bumped_risks(MODELS[0], EUROPEAN, STRIKES, MARKET, QUICK, hedge=resolve_cds(YEARS, 3.0))
    own = replace(tree, credit=None, discount=None), tree.unit_values, tree.excess_rates
    assert {each.flags.writeable for each in arrays_in((own, tuple(risks.values.values())))} == {
        False
    }


def test_a_tree_is_remembered_until_large_ones_fill_the_cache():
    def tree(end):
        return TREE.tree(np.linspace(0, end, 800), MARKET)

    first = weakref.ref(tree(3))
    assert tree(3) is first()
    tree(4), tree(5)
    assert first() is None


@pytest.mark.parametrize("times", [[0, 2, 1], [0, 1, 1], [0.5, 1], [0], [-1, 0, 1]])
def test_a_tree_needs_times_that_rise_from_zero(times):
    with pytest.raises(InputError, match=r"^times: "):
        TREE.tree(times, MARKET)


@pytest.mark.parametrize("exercises", [[2, 1], [0, 1], [1, 3]])
def test_a_trees_exercise_dates_rise_to_before_its_end(exercises):
    with pytest.raises(InputError, match=r"^exercises: "):
        TREE.times(exercises, 3, QUICK)


def test_the_tree_takes_its_underlying_as_text():
    option = replace(EUROPEAN, knock_out=False)
    by_text, by_member = (
        TREE.price_on(claim, option, 0.01, MARKET).prices for claim in ("bond", WrittenOn.BOND)
    )
    assert by_text == by_member
    with pytest.raises(InputError, match=r"^claim: "):
        TREE.price_on("loan", option, 0.01, MARKET)


@pytest.mark.parametrize("method", [CIR.bond, CIR.log_bond, CIR.forward_rate])
def test_a_process_takes_lists_and_keeps_their_shape(method):
    expected = np.array([[method(1, 0.01), method(2, 0.03)]])
    assert method([[1, 2]], [0.01, 0.03]) == pytest.approx(expected, rel=1e-14)
    for terms, y, name in ((-1e-6, None, "terms"), ("5Y", None, "terms"), (1, [-0.01], "y")):
        with pytest.raises(InputError, match=f"^{name}: "):
            method(terms, y)


@pytest.mark.parametrize(
    "method",
    [INDEX.prices, INDEX.implied_vols, INDEX.price_vols, INDEX.prices_at_price_vols],
    ids=lambda method: method.__name__,
)
def test_index_options_take_lists_and_text(method):
    expected = method(np.array([0.006, 0.007]), np.array([0.004, 0.004]), OptionSide.PAYER)
    assert method([0.006, 0.007], [0.004], "payer").tolist() == expected.tolist()
    for strikes, values, side, message in (
        ([0.006, 0.007], [0.004] * 3, "payer", "got 3 for 2 strikes"),
        (-0.006, 0.004, "payer", "strike: -0.006 is negative"),
        ("60bp", 0.004, "payer", "strike: '60bp' is not numbers"),
        (0.006, 0.004, "buy", "side: 'buy' is not one of payer, receiver"),
    ):
        with pytest.raises(InputError, match=message):
            method(strikes, values, side)


def test_an_index_vol_may_be_missing_but_not_negative():
    assert np.isnan(INDEX.prices(0.006, [math.nan, 0.0], "payer")).tolist() == [True, False]
    with pytest.raises(InputError, match=r"vols: -0\.4 is negative"):
        INDEX.prices(0.006, [math.nan, -0.4], "payer")


def test_the_spread_generator_checks_its_counts_and_the_payoffs_shape():
    market = market_for(LEVY)
    good = {"firm": LEVY.firm(market), "cds": resolve_cds(YEARS, 3.0), "market": market, "years": 1}
    for name, bad in (("firm", LEVY), ("cds", 3.0), ("market", None), ("years", 0), ("steps", 0)):
        with pytest.raises(InputError, match=f"^{name}: "):
            SpreadGenerator(**good | {name: bad})
    generator = SpreadGenerator(**good, steps=4)
    good = {"payoff": lambda paths: paths.spreads[-1], "paths": 5}
    for name, bad in (("payoff", lambda paths: paths.spreads), ("paths", 0), ("seed", -1)):
        with pytest.raises(InputError, match=f"^{name}: "):
            generator.price(**good | {name: bad})


@each_of(WITHOUT_DYNAMICS)
def test_a_model_of_one_date_refuses_a_bermudan(model):
    with pytest.raises(InputError, match=r"model: \w+ prices Europeans only"):
        model.price(BERMUDAN, STRIKES, MARKET)
    with pytest.raises(InputError, match=r"model: \w+ prices Europeans only"):
        model.exercise_boundary(BERMUDAN, 0.01, MARKET)
    assert model.exercise_boundary(EUROPEAN, 0.01, MARKET).tolist() == [0.01]


@pytest.mark.parametrize(
    "option",
    [
        replace(EUROPEAN, knock_out=False),
        replace(EUROPEAN, side=OptionSide.RECEIVER),
        resolve_option(YEARS, (1.0,), 3.0, OptionSide.PAYER, CdsTerms(payoff=Payoff.CONTINUOUS)),
    ],
)
def test_the_papers_floater_refuses_terms_that_it_would_ignore(option):
    with pytest.raises(InputError, match="paper"):
        TREE.price_on(WrittenOn.PAPER, option, STRIKES, MARKET)


@each_of([*MODELS, None])
def test_a_shift_is_added_or_refused(model):
    shift = IntensityShift(CreditCurve.flat(0.01))
    if isinstance(model, CirppModel | JcirModel | SsrdModel):
        own = model.credit_curve(replace(MARKET, credit=None), 3.0)
        assert shifted_curve(model, shift, 3.0)(2.0) == pytest.approx(own(2.0) * np.exp(-0.02))
    else:
        with pytest.raises(InputError, match="credit: a table of shift"):
            shifted_curve(model, shift, 3.0)
