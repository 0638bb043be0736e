"""The risks of an option on a CDS under any model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from xlcds.api import arguments as given
from xlcds.api.declaration import Takes
from xlcds.api.markets import option_and_market, resolve_in
from xlcds.models.doubts import warnings_of
from xlcds.models.interface import DEFAULT_NUMERICS
from xlcds.models.risk import bumped_risks
from xlcds.products.cds import STANDARD_TERMS
from xlcds.products.option import STANDARD_OPTION
from xlcds.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class OptionRisk(Result):
    """Of a bought option, as fractions of its notional.

    The two that hold the Black vol, a simulation's `standard_errors` and the `warnings` on the
    price need `detail=True`. `withheld` has the reason for each risk that is NaN. Both mappings are
    by the risk's name.
    """

    price: float
    delta: float
    gamma: float
    vega: float
    theta: float
    cs01: float
    jump_to_default: float
    delta_vol_held: float | None = None
    cs01_vol_held: float | None = None
    standard_errors: Mapping[str, float] = field(default_factory=dict, repr=False)
    withheld: Mapping[str, str] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def figures(self) -> dict[str, Any]:
        errors = {f"{name}_error": error for name, error in self.standard_errors.items()}
        notes = {"withheld": self.withheld, "warnings": self.warnings}
        return super().figures() | errors | {name: each for name, each in notes.items() if each}


def option_risk(
    *,
    valuation: given.Valuation,
    exercise: given.ExerciseTimes,
    maturity: given.Maturity,
    strike: given.Strikes,
    side: given.OptionSide,
    credit: given.ModelCredit,
    discount: given.Discount,
    recovery: given.Recovery,
    model: given.Model,
    terms: given.Terms = STANDARD_TERMS,
    option_terms: given.OptionTerms = STANDARD_OPTION,
    numerics: given.Numerics = DEFAULT_NUMERICS,
    detail: Annotated[
        bool, Takes("Whether to add the risks that hold the Black vol, and any standard errors.")
    ] = False,
) -> list[OptionRisk]:
    """The price and risks of a bought option under any model, as fractions of notional.

    `delta` is the notional of spot protection, bought at par to the same maturity, that moves as
    the option does: sell it to hedge. `gamma` is its change for 1 bp, and `cs01` the price's. These
    shift all par spreads and hold the model's parameters, so the Black vol may move;
    `delta_vol_held` and `cs01_vol_held` hold the Black vol instead. `vega` is for one point of
    at-the-money Black vol, on the exercise date that has most vega. `theta` is the change
    overnight on unchanged quotes. A risk that cannot be trusted is NaN, and `withheld` says why.

    Raises:
        InputError: The model cannot price this style, or an exercise is not before maturity.

    >>> risk = xlcds.option_risk(valuation="2026-01-15", exercise="6M", maturity="5Y",
    ...                          strike=0.012, side="payer", credit=0.012, discount=0.04,
    ...                          recovery=0.4, model=0.5)
    >>> round(risk.delta, 2), round(risk.vega, 6)
    (0.5, 0.000127)
    """
    option, market = option_and_market(
        valuation=valuation, exercise=exercise, maturity=maturity, side=side, credit=credit,
        discount=discount, recovery=recovery, model=model, terms=terms, option_terms=option_terms,
        numerics=numerics,
    )  # fmt: skip
    hedge = resolve_in(valuation, option.underlyings[-1].maturity, terms, discount)
    risks = bumped_risks(
        model, option, strike, market, numerics, hedge=hedge, terms=terms, hold_vol=detail
    )
    warnings = (
        warnings_of(model, option, strike, market, numerics) if detail else [()] * len(strike)
    )
    return [
        OptionRisk(
            **{name: float(values[at]) for name, values in risks.values.items()},
            standard_errors={name: float(e[at]) for name, e in risks.errors.items() if detail},
            withheld=withheld,
            warnings=warnings[at],
        )
        for at, withheld in enumerate(risks.withheld)
    ]
