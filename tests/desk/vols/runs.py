"""Runs priced at vols that are known, for surfaces to give back."""

from datetime import date

from tests.desk.books import DAY, records
from tests.support import flat
from xlcds import udfs

RATE, MATURITY = 0.038, date(2031, 12, 20)
DEC, JAN, FEB = date(2026, 12, 16), date(2027, 1, 20), date(2027, 2, 17)
STRIKES = [50, 55, 60, 65, 70]
SMILE = [0.40, 0.43, 0.46, 0.49, 0.52]
HEADER = ["name", "expiry", "strike", "vol", "ref"]
VOLS = [HEADER] + [
    ["IG47", expiry, strike, vol + more, 54]
    for expiry, more in ((JAN, 0), (FEB, 0.02))
    for strike, vol in zip(STRIKES, SMILE, strict=True)
]


def ig_option(expiry, strike, side, vol, ref=54, options=None, day=DAY):
    return udfs.CDS_INDEX_OPTION(
        day, expiry, MATURITY, 100, strike, side, ref, RATE, 0.4, vol, options
    )


def run(sender="", more=0.0, ref=54, expiries=(JAN,), strikes=STRIKES, options=None, wrong=()):
    """Two cents wide. `wrong` moves the payers of some strikes, by cents."""
    lines = [f"From: {sender}"] * bool(sender) + [f"IG47 5Y options ref {ref} cents"]
    vols = [SMILE[0] + 0.006 * (strike - 50) + more for strike in strikes]
    for expiry in expiries:
        lines += [f"Expiry {expiry:%d%b%y}", "Strike Payer Receiver"]
        sides = [
            flat(ig_option(expiry, strikes, side, vols, ref, options))
            for side in ("payer", "receiver")
        ]
        for strike, payer, receiver in zip(strikes, *sides, strict=True):
            mids = 1e4 * payer + dict(wrong).get(strike, 0), 1e4 * receiver
            lines.append(f"{strike} " + " ".join(f"{m - 1:.2f}/{m + 1:.2f}" for m in mids))
    return lines


def surface(quotes, options=None):
    return udfs.CDS_VOL_SURFACE(DAY, quotes, RATE, options)


def flags(table):
    return {(row["Expiry"], row["Strike"]): row["Flag"] for row in records(table) if row["Flag"]}
