"""The public Python library, which `xlcds` itself hands out. Each name loads on first use.

Editors and type checkers read `library.pyi`, which is generated from this table.
"""

from importlib import import_module
from types import FunctionType

EXPORTS = {
    "api.black": "black_price black_value implied_vol",
    "api.bonds": "BondCurve DefaultClaim curve_from_bonds",
    "api.book_frames": "explain_book mark_book",
    "api.book_totals": "TotalsBy book_totals",
    "api.books": "Grouping ScenarioChanges book_marks book_reading book_scenarios pnl_explain",
    "api.calibration": "calibrate",
    "api.callable_bonds": "CallableBondValue callable_bond_value",
    "api.carry": "carry",
    "api.cds": "Schedule par_spread quoted_spread rpv01 schedule standard_maturity ticket upfront",
    "api.cirpp": "Intensities Shifts calibrate_cirpp cirpp_implied_intensity cirpp_shift "
    "cirpp_survival estimate_cirpp",
    "api.curves": "FittedCreditCurve FittedDiscountCurve NegativeHazard credit_curve "
    "discount_curve discount_factor survival",
    "api.events": "EventCash IndexVersions event_cash index_versions",
    "api.floaters": "FloaterOption FloaterValue NotePayoff Right floater_option floater_par_spread "
    "floater_value",
    "api.forwards": "ForwardSpreads forward_spreads",
    "api.hedges": "hedge",
    "api.hwbk": "TreeValue calibrate_hull_white calibrate_hwbk estimate_hwbk tree_option_value",
    "api.index_options": "IndexOptionValue StrikeRule index_implied_vol index_option_price "
    "index_option_value",
    "api.indices": "IndexTerms index_terms",
    "api.intrinsics": "AdjustedQuotes IndexIntrinsic MissingRule NameShares Selection SkewRule "
    "WeightRule index_adjust index_intrinsic index_shares",
    "api.jcir": "calibrate_jcir",
    "api.levy": "FirmPaths Moments calibrate_levy levy_exotic levy_moments levy_spread_paths "
    "levy_survival",
    "api.look_through": "book_look_through",
    "api.market_model": "calibrate_market",
    "api.model_values": "CdsValue Simulated cds_under_model",
    "api.option_risk": "OptionRisk option_risk",
    "api.options": "ExerciseBoundary OptionValue exercise_boundary option_price option_value",
    "api.reports": "end_of_day read_day",
    "api.runs": "check_run parse_run run_reading",
    "api.scenarios": "scenario_risk",
    "api.smile": "calibrate_smile",
    "api.ssrd": "calibrate_ssrd ssrd_payoff",
    "api.strategies": "SlideLayout Sticky StrategySlide StrategyValue strategy_slide "
    "strategy_value",
    "api.unwinds": "book_unwind unwind",
    "api.var": "value_at_risk",
    "api.vols": "SurfacePoint best_market surface_point surface_vol vol_surface",
    "curves.credit": "CreditCurve Interpolation",
    "curves.discount": "DiscountCurve",
    "curves.rates": "INDEX_BY_NAME RateIndex RateQuotes",
    "dates.calendars": "Calendar",
    "dates.clocks": "YEARS Clock",
    "dates.daycounts": "DayCount",
    "dates.rolls": "Roll",
    "dates.tenors": "Tenor",
    "desk.columns": "LabelledColumns",
    "desk.indices.look_through": "NameRisks",
    "desk.marks.fx": "FxRates",
    "desk.marks.readings": "BookReading",
    "desk.marks.report": "DayReport",
    "desk.marks.results": "Totals TradeFigures",
    "desk.marks.status": "LeftOut MarkStatus",
    "desk.marks.stored": "BookDay",
    "desk.positions.hedge": "Hedges",
    "desk.runs.quotes": "PriceUnits",
    "desk.runs.results": "CheckedRun RunReading",
    "desk.runs.strips": "RunTerms",
    "desk.runs.table": "ParsedRun",
    "desk.scenarios.moves": "GapRule MoveKind",
    "desk.scenarios.results": "ScenarioRisk",
    "desk.scenarios.tail": "Tail",
    "desk.vols.best": "BestMarket",
    "desk.vols.flags": "SurfaceFlag",
    "desk.vols.results": "Surfaces",
    "errors": "InputError LimitError NoSolutionError",
    "models.black.index": "IndexOptions",
    "models.black.model": "BlackModel",
    "models.black.smile": "Cev Displaced Mixture SmileKind SmileModel",
    "models.black.surface": "ExpirySmile SurfaceVols VolSurface",
    "models.cirpp.estimation": "Estimate",
    "models.cirpp.model": "CirppModel",
    "models.cirpp.process": "Cir",
    "models.fit": "ErrorsIn Fit",
    "models.hwbk.model": "HwbkModel",
    "models.hwbk.underlyings": "WrittenOn",
    "models.interface": "Market Numerics OptionModel OptionPrices",
    "models.jcir.model": "JcirModel",
    "models.levy.model": "LevyModel Process",
    "models.levy.paths": "SpreadGenerator SpreadPaths",
    "models.market.model": "MarketModel VolAxis",
    "models.ssrd.linear": "Stylised",
    "models.ssrd.model": "SsrdModel",
    "pricing.bootstrap": "Pillars QuotedCurve bootstrap",
    "pricing.carry": "Carry Weighting",
    "pricing.legs": "Legs legs",
    "pricing.risk": "RiskLevel",
    "pricing.ticket": "Ticket Trade price_trade",
    "pricing.unwind": "Unwind UpfrontKind",
    "products.callable_bond": "CallStyle",
    "products.cds": "CdsTerms Payoff ResolvedCds Side resolve_cds",
    "products.indices": "IndexQuote",
    "products.option": "ExerciseStyle OptionSide OptionTerms ResolvedOption Underlying "
    "resolve_option",
    "products.option_quotes": "CapQuote OptionQuote SwaptionQuote",
    "results": "Result Results Tabular",
    "tables.figures": "DecimalMark",
    "tables.headings": "DayOrder Unit",
    "tables.style": "FileStyle",
    "templates.marks_report": "write_report",
}
WORKINGS = {
    "desk.indices.members": "Members",
    "desk.marks.book": "Book",
    "desk.marks.doubts": "Doubt",
    "desk.marks.explain": "Explained",
    "desk.marks.inputs": "Input",
    "desk.marks.sources": "Source",
    "desk.marks.valuation": "Marks",
    "desk.runs.quotes": "Run",
    "models.cirpp.process": "Transition",
    "models.hwbk.tree": "Tree",
    "models.levy.jumps": "Jumps",
    "models.levy.passage": "Firm",
    "models.market.paths": "Dynamics",
    "models.market.periods": "Periods",
    "models.model_legs": "ModelLegs",
    "models.ssrd.factors": "Factors",
    "models.ssrd.model": "CorrelatedLegs",
}
"""Types that public signatures mention. Their names stay, but their members may change."""

HOME_OF = {
    name: f"xlcds.{home}"
    for home, names in (*EXPORTS.items(), *WORKINGS.items())
    for name in names.split()
}

__all__ = sorted(HOME_OF)


def __getattr__(name: str) -> object:
    if name == "udfs":
        return import_module("xlcds.udfs")
    if name not in HOME_OF:
        raise AttributeError(f"module 'xlcds' has no attribute '{name}'")
    value = getattr(import_module(HOME_OF[name]), name)
    if isinstance(value, FunctionType) and HOME_OF[name].startswith("xlcds.api."):
        value = import_module("xlcds.api.calling").for_python(value)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "udfs"]
