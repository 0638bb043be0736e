Attribute VB_Name = "WorksheetFunctions"
' Generated from the function registry by `python -m tests.regenerate`. Do not edit.
Option Explicit

Public Function BERMUDAN_CDS_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    BERMUDAN_CDS_OPTION = AskPython("BERMUDAN_CDS_OPTION", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function BLACK_CDS_IMPLIED_VOL(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional price As Variant, Optional options As Variant) As Variant
    BLACK_CDS_IMPLIED_VOL = AskPython("BLACK_CDS_IMPLIED_VOL", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, price, options))
End Function

Public Function BLACK_CDS_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional vol As Variant, Optional options As Variant) As Variant
    BLACK_CDS_OPTION = AskPython("BLACK_CDS_OPTION", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, vol, options))
End Function

Public Function CALLABLE_BOND_PRICE(Optional valuation As Variant, Optional maturity As Variant, Optional coupon As Variant, Optional schedule As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CALLABLE_BOND_PRICE = AskPython("CALLABLE_BOND_PRICE", Array(valuation, maturity, coupon, schedule, credit, discount, recovery, model, options))
End Function

Public Function CDS_BEST_MARKET(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional options As Variant) As Variant
    CDS_BEST_MARKET = AskPython("CDS_BEST_MARKET", Array(valuation, quotes, discount, options))
End Function

Public Function CDS_BOOK(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant, Optional constituents As Variant, Optional fx As Variant) As Variant
    CDS_BOOK = AskPython("CDS_BOOK", Array(valuation, trades, quotes, discount, options, vols, events, constituents, fx))
End Function

Public Function CDS_BOOK_UNWIND(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant) As Variant
    CDS_BOOK_UNWIND = AskPython("CDS_BOOK_UNWIND", Array(valuation, trades, quotes, discount, options, vols, events))
End Function

Public Function CDS_CARRY(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional horizon As Variant, Optional against As Variant, Optional options As Variant) As Variant
    CDS_CARRY = AskPython("CDS_CARRY", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, horizon, against, options))
End Function

Public Function CDS_CS01(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_CS01 = AskPython("CDS_CS01", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, options))
End Function

Public Function CDS_CURVE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_CURVE = AskPython("CDS_CURVE", Array(valuation, quotes, discount, recovery, options))
End Function

Public Function CDS_CURVE_FROM_BONDS(Optional valuation As Variant, Optional bonds As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_CURVE_FROM_BONDS = AskPython("CDS_CURVE_FROM_BONDS", Array(valuation, bonds, discount, recovery, options))
End Function

Public Function CDS_DISCOUNT(Optional valuation As Variant, Optional times As Variant, Optional discount As Variant, Optional options As Variant) As Variant
    CDS_DISCOUNT = AskPython("CDS_DISCOUNT", Array(valuation, times, discount, options))
End Function

Public Function CDS_DISCOUNT_CURVE(Optional valuation As Variant, Optional index As Variant, Optional quotes As Variant, Optional options As Variant) As Variant
    CDS_DISCOUNT_CURVE = AskPython("CDS_DISCOUNT_CURVE", Array(valuation, index, quotes, options))
End Function

Public Function CDS_EVENT_CASH(Optional event_date As Variant, Optional settlement_date As Variant, Optional final_price As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional options As Variant) As Variant
    CDS_EVENT_CASH = AskPython("CDS_EVENT_CASH", Array(event_date, settlement_date, final_price, maturity, coupon_bp, notional, side, options))
End Function

Public Function CDS_EXERCISE_BOUNDARY(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_EXERCISE_BOUNDARY = AskPython("CDS_EXERCISE_BOUNDARY", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_FORWARDS(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_FORWARDS = AskPython("CDS_FORWARDS", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_HEDGE(Optional valuation As Variant, Optional buckets As Variant, Optional hedges As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_HEDGE = AskPython("CDS_HEDGE", Array(valuation, buckets, hedges, coupon_bp, credit, discount, recovery, options))
End Function

Public Function CDS_INDEX(Optional valuation As Variant, Optional name As Variant, Optional options As Variant) As Variant
    CDS_INDEX = AskPython("CDS_INDEX", Array(valuation, name, options))
End Function

Public Function CDS_INDEX_ADJUST(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional constituents As Variant, Optional discount As Variant, Optional recovery As Variant, Optional market As Variant, Optional options As Variant) As Variant
    CDS_INDEX_ADJUST = AskPython("CDS_INDEX_ADJUST", Array(valuation, maturity, coupon_bp, constituents, discount, recovery, market, options))
End Function

Public Function CDS_INDEX_IMPLIED_VOL(Optional valuation As Variant, Optional expiry As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional strike As Variant, Optional side As Variant, Optional ref As Variant, Optional discount As Variant, Optional recovery As Variant, Optional price As Variant, Optional options As Variant) As Variant
    CDS_INDEX_IMPLIED_VOL = AskPython("CDS_INDEX_IMPLIED_VOL", Array(valuation, expiry, maturity, coupon_bp, strike, side, ref, discount, recovery, price, options))
End Function

Public Function CDS_INDEX_INTRINSIC(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional constituents As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_INDEX_INTRINSIC = AskPython("CDS_INDEX_INTRINSIC", Array(valuation, maturity, coupon_bp, constituents, discount, recovery, options))
End Function

Public Function CDS_INDEX_OPTION(Optional valuation As Variant, Optional expiry As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional strike As Variant, Optional side As Variant, Optional ref As Variant, Optional discount As Variant, Optional recovery As Variant, Optional vol As Variant, Optional options As Variant) As Variant
    CDS_INDEX_OPTION = AskPython("CDS_INDEX_OPTION", Array(valuation, expiry, maturity, coupon_bp, strike, side, ref, discount, recovery, vol, options))
End Function

Public Function CDS_INDEX_VERSIONS(Optional valuation As Variant, Optional events As Variant, Optional options As Variant) As Variant
    CDS_INDEX_VERSIONS = AskPython("CDS_INDEX_VERSIONS", Array(valuation, events, options))
End Function

Public Function CDS_LOOK_THROUGH(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional constituents As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant) As Variant
    CDS_LOOK_THROUGH = AskPython("CDS_LOOK_THROUGH", Array(valuation, trades, quotes, discount, constituents, options, vols, events))
End Function

Public Function CDS_MATURITY(Optional valuation As Variant, Optional tenor As Variant, Optional options As Variant) As Variant
    CDS_MATURITY = AskPython("CDS_MATURITY", Array(valuation, tenor, options))
End Function

Public Function CDS_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_OPTION = AskPython("CDS_OPTION", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_OPTION_RISK(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_OPTION_RISK = AskPython("CDS_OPTION_RISK", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_PARSE_RUN(Optional run As Variant, Optional options As Variant) As Variant
    CDS_PARSE_RUN = AskPython("CDS_PARSE_RUN", Array(run, options))
End Function

Public Function CDS_PAR_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_PAR_SPREAD = AskPython("CDS_PAR_SPREAD", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_PNL_EXPLAIN(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional previous As Variant, Optional previous_quotes As Variant, Optional previous_discount As Variant, Optional previous_trades As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant, Optional constituents As Variant, Optional fx As Variant, Optional previous_vols As Variant, Optional previous_events As Variant) As Variant
    CDS_PNL_EXPLAIN = AskPython("CDS_PNL_EXPLAIN", Array(valuation, trades, quotes, discount, previous, previous_quotes, previous_discount, previous_trades, options, vols, events, constituents, fx, previous_vols, previous_events))
End Function

Public Function CDS_QUOTED_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional upfront As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_QUOTED_SPREAD = AskPython("CDS_QUOTED_SPREAD", Array(valuation, maturity, coupon_bp, upfront, discount, recovery, options))
End Function

Public Function CDS_QUOTE_CHECK(Optional valuation As Variant, Optional run As Variant, Optional discount As Variant, Optional vol As Variant, Optional options As Variant) As Variant
    CDS_QUOTE_CHECK = AskPython("CDS_QUOTE_CHECK", Array(valuation, run, discount, vol, options))
End Function

Public Function CDS_READING(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant, Optional constituents As Variant, Optional fx As Variant) As Variant
    CDS_READING = AskPython("CDS_READING", Array(valuation, trades, quotes, discount, options, vols, events, constituents, fx))
End Function

Public Function CDS_RPV01(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_RPV01 = AskPython("CDS_RPV01", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_RUN_READING(Optional valuation As Variant, Optional run As Variant, Optional discount As Variant, Optional options As Variant) As Variant
    CDS_RUN_READING = AskPython("CDS_RUN_READING", Array(valuation, run, discount, options))
End Function

Public Function CDS_SCENARIOS(Optional valuation As Variant, Optional trades As Variant, Optional quotes As Variant, Optional discount As Variant, Optional scenarios As Variant, Optional options As Variant, Optional vols As Variant, Optional events As Variant, Optional constituents As Variant, Optional fx As Variant) As Variant
    CDS_SCENARIOS = AskPython("CDS_SCENARIOS", Array(valuation, trades, quotes, discount, scenarios, options, vols, events, constituents, fx))
End Function

Public Function CDS_SCHEDULE(Optional valuation As Variant, Optional maturity As Variant, Optional options As Variant) As Variant
    CDS_SCHEDULE = AskPython("CDS_SCHEDULE", Array(valuation, maturity, options))
End Function

Public Function CDS_STRATEGY(Optional valuation As Variant, Optional index As Variant, Optional legs As Variant, Optional ref As Variant, Optional discount As Variant, Optional vol As Variant, Optional options As Variant) As Variant
    CDS_STRATEGY = AskPython("CDS_STRATEGY", Array(valuation, index, legs, ref, discount, vol, options))
End Function

Public Function CDS_STRATEGY_SLIDE(Optional valuation As Variant, Optional index As Variant, Optional legs As Variant, Optional ref As Variant, Optional discount As Variant, Optional vol As Variant, Optional levels As Variant, Optional vol_shifts As Variant, Optional horizons As Variant, Optional options As Variant) As Variant
    CDS_STRATEGY_SLIDE = AskPython("CDS_STRATEGY_SLIDE", Array(valuation, index, legs, ref, discount, vol, levels, vol_shifts, horizons, options))
End Function

Public Function CDS_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CDS_SURVIVAL = AskPython("CDS_SURVIVAL", Array(valuation, times, credit, options))
End Function

Public Function CDS_TICKET(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_TICKET = AskPython("CDS_TICKET", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, options))
End Function

Public Function CDS_TOTALS(Optional marks As Variant, Optional options As Variant, Optional fx As Variant) As Variant
    CDS_TOTALS = AskPython("CDS_TOTALS", Array(marks, options, fx))
End Function

Public Function CDS_UNWIND(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional trade_date As Variant, Optional upfront_paid As Variant, Optional part As Variant, Optional options As Variant) As Variant
    CDS_UNWIND = AskPython("CDS_UNWIND", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, trade_date, upfront_paid, part, options))
End Function

Public Function CDS_UPFRONT(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_UPFRONT = AskPython("CDS_UPFRONT", Array(valuation, maturity, coupon_bp, credit, discount, recovery, options))
End Function

Public Function CDS_VAR(Optional changes As Variant, Optional confidence As Variant, Optional options As Variant) As Variant
    CDS_VAR = AskPython("CDS_VAR", Array(changes, confidence, options))
End Function

Public Function CDS_VERSION() As Variant
    CDS_VERSION = AskPython("CDS_VERSION", Array())
End Function

Public Function CDS_VOL(Optional valuation As Variant, Optional surface As Variant, Optional expiry As Variant, Optional strike As Variant, Optional options As Variant) As Variant
    CDS_VOL = AskPython("CDS_VOL", Array(valuation, surface, expiry, strike, options))
End Function

Public Function CDS_VOL_SURFACE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional options As Variant) As Variant
    CDS_VOL_SURFACE = AskPython("CDS_VOL_SURFACE", Array(valuation, quotes, discount, options))
End Function

Public Function CDS_WHY(Optional cell As Variant) As Variant
    CDS_WHY = ReasonFor(cell)
End Function

Public Function CIRPP_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CIRPP_CALIBRATE = AskPython("CIRPP_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, model, options))
End Function

Public Function CIRPP_CDS_VALUE(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CIRPP_CDS_VALUE = AskPython("CIRPP_CDS_VALUE", Array(valuation, maturity, coupon_bp, credit, discount, recovery, model, options))
End Function

Public Function CIRPP_ESTIMATE(Optional valuation As Variant, Optional history As Variant, Optional maturity As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CIRPP_ESTIMATE = AskPython("CIRPP_ESTIMATE", Array(valuation, history, maturity, discount, recovery, options))
End Function

Public Function CIRPP_IMPLIED_INTENSITY(Optional valuation As Variant, Optional history As Variant, Optional maturity As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CIRPP_IMPLIED_INTENSITY = AskPython("CIRPP_IMPLIED_INTENSITY", Array(valuation, history, maturity, model, discount, recovery, options))
End Function

Public Function CIRPP_MODEL(Optional kappa As Variant, Optional theta As Variant, Optional sigma As Variant, Optional y0 As Variant, Optional options As Variant) As Variant
    CIRPP_MODEL = AskPython("CIRPP_MODEL", Array(kappa, theta, sigma, y0, options))
End Function

Public Function CIRPP_SHIFT(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CIRPP_SHIFT = AskPython("CIRPP_SHIFT", Array(valuation, times, model, credit, options))
End Function

Public Function CIRPP_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CIRPP_SURVIVAL = AskPython("CIRPP_SURVIVAL", Array(valuation, times, model, credit, options))
End Function

Public Function CSO_TREE_PRICE(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CSO_TREE_PRICE = AskPython("CSO_TREE_PRICE", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function FRN_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional margin_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    FRN_OPTION = AskPython("FRN_OPTION", Array(valuation, exercise, maturity, margin_bp, side, credit, discount, recovery, model, options))
End Function

Public Function FRN_PAR_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    FRN_PAR_SPREAD = AskPython("FRN_PAR_SPREAD", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function FRN_PRICE(Optional valuation As Variant, Optional maturity As Variant, Optional margin_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    FRN_PRICE = AskPython("FRN_PRICE", Array(valuation, maturity, margin_bp, credit, discount, recovery, options))
End Function

Public Function HWBK_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    HWBK_CALIBRATE = AskPython("HWBK_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, model, options))
End Function

Public Function HWBK_ESTIMATE(Optional valuation As Variant, Optional history As Variant, Optional maturity As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    HWBK_ESTIMATE = AskPython("HWBK_ESTIMATE", Array(valuation, history, maturity, discount, recovery, model, options))
End Function

Public Function HWBK_MODEL(Optional rate_reversion As Variant, Optional rate_vol As Variant, Optional intensity_reversion As Variant, Optional intensity_vol As Variant, Optional rho As Variant, Optional options As Variant) As Variant
    HWBK_MODEL = AskPython("HWBK_MODEL", Array(rate_reversion, rate_vol, intensity_reversion, intensity_vol, rho, options))
End Function

Public Function HW_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional model As Variant, Optional options As Variant) As Variant
    HW_CALIBRATE = AskPython("HW_CALIBRATE", Array(valuation, quotes, discount, model, options))
End Function

Public Function JCIR_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    JCIR_CALIBRATE = AskPython("JCIR_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, model, options))
End Function

Public Function JCIR_MODEL(Optional kappa As Variant, Optional theta As Variant, Optional sigma As Variant, Optional y0 As Variant, Optional jump_rate As Variant, Optional jump_size As Variant, Optional options As Variant) As Variant
    JCIR_MODEL = AskPython("JCIR_MODEL", Array(kappa, theta, sigma, y0, jump_rate, jump_size, options))
End Function

Public Function LEVY_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional recovery As Variant, Optional process As Variant, Optional options As Variant) As Variant
    LEVY_CALIBRATE = AskPython("LEVY_CALIBRATE", Array(valuation, quotes, discount, recovery, process, options))
End Function

Public Function LEVY_EXOTIC(Optional valuation As Variant, Optional expiry As Variant, Optional tenor As Variant, Optional exotic As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_EXOTIC = AskPython("LEVY_EXOTIC", Array(valuation, expiry, tenor, exotic, model, discount, recovery, options))
End Function

Public Function LEVY_MODEL(Optional process As Variant, Optional parameters As Variant, Optional distance As Variant, Optional options As Variant) As Variant
    LEVY_MODEL = AskPython("LEVY_MODEL", Array(process, parameters, distance, options))
End Function

Public Function LEVY_MOMENTS(Optional model As Variant, Optional options As Variant) As Variant
    LEVY_MOMENTS = AskPython("LEVY_MOMENTS", Array(model, options))
End Function

Public Function LEVY_PAR_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_PAR_SPREAD = AskPython("LEVY_PAR_SPREAD", Array(valuation, maturity, model, discount, recovery, options))
End Function

Public Function LEVY_SPREAD_PATHS(Optional valuation As Variant, Optional expiry As Variant, Optional tenor As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_SPREAD_PATHS = AskPython("LEVY_SPREAD_PATHS", Array(valuation, expiry, tenor, model, discount, recovery, options))
End Function

Public Function LEVY_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_SURVIVAL = AskPython("LEVY_SURVIVAL", Array(valuation, times, model, discount, recovery, options))
End Function

Public Function MARKET_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional decorrelation As Variant, Optional options As Variant) As Variant
    MARKET_CALIBRATE = AskPython("MARKET_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, decorrelation, options))
End Function

Public Function MARKET_MODEL(Optional vols As Variant, Optional decorrelation As Variant, Optional options As Variant) As Variant
    MARKET_MODEL = AskPython("MARKET_MODEL", Array(vols, decorrelation, options))
End Function

Public Function SMILE_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional kind As Variant, Optional options As Variant) As Variant
    SMILE_CALIBRATE = AskPython("SMILE_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, kind, options))
End Function

Public Function SMILE_MODEL(Optional kind As Variant, Optional parameters As Variant, Optional options As Variant) As Variant
    SMILE_MODEL = AskPython("SMILE_MODEL", Array(kind, parameters, options))
End Function

Public Function SSRD_CALIBRATE(Optional valuation As Variant, Optional caps As Variant, Optional credit As Variant, Optional discount As Variant, Optional rho As Variant, Optional options As Variant) As Variant
    SSRD_CALIBRATE = AskPython("SSRD_CALIBRATE", Array(valuation, caps, credit, discount, rho, options))
End Function

Public Function SSRD_CDS_VALUE(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    SSRD_CDS_VALUE = AskPython("SSRD_CDS_VALUE", Array(valuation, maturity, coupon_bp, credit, discount, recovery, model, options))
End Function

Public Function SSRD_MODEL(Optional intensity_model As Variant, Optional rate_model As Variant, Optional rho As Variant, Optional options As Variant) As Variant
    SSRD_MODEL = AskPython("SSRD_MODEL", Array(intensity_model, rate_model, rho, options))
End Function

Public Function SSRD_PAYOFF(Optional valuation As Variant, Optional payoff As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional model As Variant, Optional options As Variant) As Variant
    SSRD_PAYOFF = AskPython("SSRD_PAYOFF", Array(valuation, payoff, maturity, credit, discount, model, options))
End Function
