"""An index's names as columns, under the desk's labels. Every name has a row, priced or not."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlcds.desk.indices.constituents import Constituents
from xlcds.desk.indices.intrinsic import LiveIndex, SkewRule
from xlcds.desk.indices.rows import some_of
from xlcds.errors import NoSolutionError
from xlcds.numerics import BASIS_POINT, Floats
from xlcds.pricing.baskets import joined
from xlcds.pricing.bootstrap import NegativeHazard, Pillars
from xlcds.products.cds import ResolvedCds

Columns = tuple[dict[str, Any], list[int]]
"""By label, and the rows that have no figures."""


def shares(index: LiveIndex, cds: ResolvedCds, coupon: float) -> Columns:
    names, basket = index.names, index.basket
    legs, weights = basket.legs(cds), basket.weights
    upfronts, spreads = legs.upfront(coupon, basket.recoveries), legs.par_spread(basket.recoveries)
    durations = weights * legs.rpv01
    figures = {
        "Live weight": weights,
        "Recovery": basket.recoveries,
        "Par spread (bp)": spreads / BASIS_POINT,
        "Upfront": upfronts,
        "RPV01": legs.rpv01,
        "Share of upfront": weights * upfronts,
        "Share of spread (bp)": spreads * durations / durations.sum() / BASIS_POINT,
        "Jump to default": weights * (1 - basket.recoveries - upfronts),
    }
    matrix = np.full((len(figures), len(names.credits)), np.nan)
    matrix[:, index.places] = list(figures.values())
    columns = {
        "Name": [credit.name for credit in names.credits],
        "Weight": names.weights.tolist(),
        **dict(zip(figures, matrix, strict=True)),
        "Note": index.notes(cds.end),
    }
    return columns, [*names.defaulted, *names.problems]


def adjusted_quotes(
    index: LiveIndex,
    terms: Pillars,
    coupon: float,
    upfronts: Sequence[float],
    *,
    scale: SkewRule,
    negative_hazard: NegativeHazard,
) -> Columns:
    """Par spreads wherever a name's hazard steps, so that a bootstrap gives its curve back."""
    names = index.names
    stepping = [
        (group, joined([pillars, terms]) if len(upfronts) > 1 else pillars)
        for group, pillars, _ in names.groups
    ]
    knots = [(np.isin(index.places, group), own) for group, own in stepping]
    is_cumulative = scale is SkewRule.CUMULATIVE
    basket, multipliers = index.basket.fitted(terms, coupon, upfronts, knots * is_cumulative)
    falling = index.places[(basket.hazards < 0).any(axis=1)].tolist()
    if falling and negative_hazard is not NegativeHazard.ALLOW:
        raise NoSolutionError(
            "scale",
            f"{scale} gives {some_of([names.credits[at].name for at in falling])} a negative "
            "hazard; use scale=forward, or negative_hazard=allow",
        )
    contracts = basket.pillars.contracts
    spreads = np.full((len(names.credits), len(contracts) + 1), np.nan)  # the last is of no pillar
    for at, cds in enumerate(contracts):
        spreads[index.places, at] = basket.legs(cds).par_spread(basket.recoveries)
    column_of = {cds.end: at for at, cds in enumerate(contracts)}
    steps: dict[int, Sequence[int]] = {}
    for group, own in stepping:
        steps |= dict.fromkeys(group.tolist(), tuple(column_of[cds.end] for cds in own.contracts))
    rows = [
        (place, at)
        for place in range(len(names.credits))
        for at in ([-1] if place in names.problems else steps.get(place, [-1]))
    ]
    places, columns_at = map(list, zip(*rows, strict=True))
    credits, notes = (
        [names.credits[place] for place in places],
        index.notes(terms.contracts[-1].end),
    )
    scales: Floats = np.append(multipliers, np.nan)
    known_as = {
        label: [texts[place] for place in places] for label, texts in _known_as(names).items()
    }
    ends = [cds.maturity for cds in (*contracts, terms.contracts[-1])]
    columns = {
        "Name": known_as.pop("Name"),
        "Maturity": [ends[at] for at in columns_at],
        "Par spread (bp)": spreads[places, columns_at] / BASIS_POINT,
        "Recovery": names.recoveries[places],
        "Weight": names.weights[places].tolist(),
        "Defaulted": [place in names.defaulted for place in places],
        "Tier": [credit.tier for credit in credits],
        "Currency": [credit.currency for credit in credits],
        "Clause": [credit.clause for credit in credits],
        "Multiplier": scales[columns_at],
        "Note": [notes[place] for place in places],
        **known_as,
    }
    return columns, [row for row, at in enumerate(columns_at) if at < 0]


def _known_as(names: Constituents) -> dict[str, list[str]]:
    """By label. A book may know a name by any that its table gave."""
    shown = [credit.name for credit in names.credits]
    given = [label for label in ("Name", "Ticker", "RED code") if label.lower() in names.table]
    known_as = {"Name": shown}
    for label in given if given[1:] else ():
        texts = names.table.texts(label.lower())
        known_as[label] = [texts[own[0]] if own else "" for own in names.rows]
    known_as["Name"] = [own or other for own, other in zip(known_as["Name"], shown, strict=True)]
    return known_as
