Attribute VB_Name = "WorksheetFunctions"
' Generated from the function registry by `python -m tests.regenerate`. Do not edit.
Option Explicit

Public Function BERMUDAN_CDS_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    BERMUDAN_CDS_OPTION = Invoke("BERMUDAN_CDS_OPTION", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_CS01(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_CS01 = Invoke("CDS_CS01", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, options))
End Function

Public Function CDS_CURVE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_CURVE = Invoke("CDS_CURVE", Array(valuation, quotes, discount, recovery, options))
End Function

Public Function CDS_DISCOUNT(Optional valuation As Variant, Optional times As Variant, Optional discount As Variant, Optional options As Variant) As Variant
    CDS_DISCOUNT = Invoke("CDS_DISCOUNT", Array(valuation, times, discount, options))
End Function

Public Function CDS_DISCOUNT_CURVE(Optional valuation As Variant, Optional index As Variant, Optional quotes As Variant, Optional options As Variant) As Variant
    CDS_DISCOUNT_CURVE = Invoke("CDS_DISCOUNT_CURVE", Array(valuation, index, quotes, options))
End Function

Public Function CDS_EXERCISE_BOUNDARY(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_EXERCISE_BOUNDARY = Invoke("CDS_EXERCISE_BOUNDARY", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_FORWARDS(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_FORWARDS = Invoke("CDS_FORWARDS", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_MATURITY(Optional valuation As Variant, Optional tenor As Variant, Optional options As Variant) As Variant
    CDS_MATURITY = Invoke("CDS_MATURITY", Array(valuation, tenor, options))
End Function

Public Function CDS_OPTION(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_OPTION = Invoke("CDS_OPTION", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_OPTION_RISK(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CDS_OPTION_RISK = Invoke("CDS_OPTION_RISK", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function CDS_PAR_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_PAR_SPREAD = Invoke("CDS_PAR_SPREAD", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_QUOTED_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional upfront As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_QUOTED_SPREAD = Invoke("CDS_QUOTED_SPREAD", Array(valuation, maturity, coupon_bp, upfront, discount, recovery, options))
End Function

Public Function CDS_RPV01(Optional valuation As Variant, Optional maturity As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_RPV01 = Invoke("CDS_RPV01", Array(valuation, maturity, credit, discount, recovery, options))
End Function

Public Function CDS_SCHEDULE(Optional valuation As Variant, Optional maturity As Variant, Optional options As Variant) As Variant
    CDS_SCHEDULE = Invoke("CDS_SCHEDULE", Array(valuation, maturity, options))
End Function

Public Function CDS_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CDS_SURVIVAL = Invoke("CDS_SURVIVAL", Array(valuation, times, credit, options))
End Function

Public Function CDS_TICKET(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional notional As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_TICKET = Invoke("CDS_TICKET", Array(valuation, maturity, coupon_bp, notional, side, credit, discount, recovery, options))
End Function

Public Function CDS_UPFRONT(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CDS_UPFRONT = Invoke("CDS_UPFRONT", Array(valuation, maturity, coupon_bp, credit, discount, recovery, options))
End Function

Public Function CDS_VERSION() As Variant
    CDS_VERSION = Invoke("CDS_VERSION", Array())
End Function

Public Function CDS_WHY(Optional cell As Variant) As Variant
    CDS_WHY = ReasonFor(cell)
End Function

Public Function CIRPP_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CIRPP_CALIBRATE = Invoke("CIRPP_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, model, options))
End Function

Public Function CIRPP_CDS_VALUE(Optional valuation As Variant, Optional maturity As Variant, Optional coupon_bp As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CIRPP_CDS_VALUE = Invoke("CIRPP_CDS_VALUE", Array(valuation, maturity, coupon_bp, credit, discount, recovery, model, options))
End Function

Public Function CIRPP_ESTIMATE(Optional valuation As Variant, Optional history As Variant, Optional maturity As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CIRPP_ESTIMATE = Invoke("CIRPP_ESTIMATE", Array(valuation, history, maturity, discount, recovery, options))
End Function

Public Function CIRPP_IMPLIED_INTENSITY(Optional valuation As Variant, Optional history As Variant, Optional maturity As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    CIRPP_IMPLIED_INTENSITY = Invoke("CIRPP_IMPLIED_INTENSITY", Array(valuation, history, maturity, model, discount, recovery, options))
End Function

Public Function CIRPP_MODEL(Optional kappa As Variant, Optional theta As Variant, Optional sigma As Variant, Optional y0 As Variant, Optional options As Variant) As Variant
    CIRPP_MODEL = Invoke("CIRPP_MODEL", Array(kappa, theta, sigma, y0, options))
End Function

Public Function CIRPP_SHIFT(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CIRPP_SHIFT = Invoke("CIRPP_SHIFT", Array(valuation, times, model, credit, options))
End Function

Public Function CIRPP_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional credit As Variant, Optional options As Variant) As Variant
    CIRPP_SURVIVAL = Invoke("CIRPP_SURVIVAL", Array(valuation, times, model, credit, options))
End Function

Public Function CSO_TREE_PRICE(Optional valuation As Variant, Optional exercise As Variant, Optional maturity As Variant, Optional strike_bp As Variant, Optional side As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    CSO_TREE_PRICE = Invoke("CSO_TREE_PRICE", Array(valuation, exercise, maturity, strike_bp, side, credit, discount, recovery, model, options))
End Function

Public Function HWBK_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional model As Variant, Optional options As Variant) As Variant
    HWBK_CALIBRATE = Invoke("HWBK_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, model, options))
End Function

Public Function HWBK_MODEL(Optional rate_reversion As Variant, Optional rate_vol As Variant, Optional intensity_reversion As Variant, Optional intensity_vol As Variant, Optional rho As Variant, Optional options As Variant) As Variant
    HWBK_MODEL = Invoke("HWBK_MODEL", Array(rate_reversion, rate_vol, intensity_reversion, intensity_vol, rho, options))
End Function

Public Function HW_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional model As Variant, Optional options As Variant) As Variant
    HW_CALIBRATE = Invoke("HW_CALIBRATE", Array(valuation, quotes, discount, model, options))
End Function

Public Function LEVY_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional discount As Variant, Optional recovery As Variant, Optional process As Variant, Optional options As Variant) As Variant
    LEVY_CALIBRATE = Invoke("LEVY_CALIBRATE", Array(valuation, quotes, discount, recovery, process, options))
End Function

Public Function LEVY_EXOTIC(Optional valuation As Variant, Optional expiry As Variant, Optional tenor As Variant, Optional exotic As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_EXOTIC = Invoke("LEVY_EXOTIC", Array(valuation, expiry, tenor, exotic, model, discount, recovery, options))
End Function

Public Function LEVY_MODEL(Optional process As Variant, Optional parameters As Variant, Optional distance As Variant, Optional options As Variant) As Variant
    LEVY_MODEL = Invoke("LEVY_MODEL", Array(process, parameters, distance, options))
End Function

Public Function LEVY_MOMENTS(Optional model As Variant, Optional options As Variant) As Variant
    LEVY_MOMENTS = Invoke("LEVY_MOMENTS", Array(model, options))
End Function

Public Function LEVY_PAR_SPREAD(Optional valuation As Variant, Optional maturity As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_PAR_SPREAD = Invoke("LEVY_PAR_SPREAD", Array(valuation, maturity, model, discount, recovery, options))
End Function

Public Function LEVY_SPREAD_PATHS(Optional valuation As Variant, Optional expiry As Variant, Optional tenor As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_SPREAD_PATHS = Invoke("LEVY_SPREAD_PATHS", Array(valuation, expiry, tenor, model, discount, recovery, options))
End Function

Public Function LEVY_SURVIVAL(Optional valuation As Variant, Optional times As Variant, Optional model As Variant, Optional discount As Variant, Optional recovery As Variant, Optional options As Variant) As Variant
    LEVY_SURVIVAL = Invoke("LEVY_SURVIVAL", Array(valuation, times, model, discount, recovery, options))
End Function

Public Function MARKET_CALIBRATE(Optional valuation As Variant, Optional quotes As Variant, Optional credit As Variant, Optional discount As Variant, Optional recovery As Variant, Optional decorrelation As Variant, Optional options As Variant) As Variant
    MARKET_CALIBRATE = Invoke("MARKET_CALIBRATE", Array(valuation, quotes, credit, discount, recovery, decorrelation, options))
End Function

Public Function MARKET_MODEL(Optional vols As Variant, Optional decorrelation As Variant, Optional options As Variant) As Variant
    MARKET_MODEL = Invoke("MARKET_MODEL", Array(vols, decorrelation, options))
End Function
