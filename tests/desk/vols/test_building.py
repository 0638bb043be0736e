"""Surfaces from runs: the vols, the forward, the dealers, and what is flagged."""

import pytest

import xlcds
from tests.desk.books import DAY, EXAMPLES, changed, records
from tests.desk.runs import dealer
from tests.desk.vols.runs import (
    DEC,
    FEB,
    JAN,
    RATE,
    SMILE,
    STRIKES,
    VOLS,
    flags,
    ig_option,
    run,
    surface,
)  # fmt: skip
from tests.support import column
from xlcds import InputError, udfs

ALDER, BIRCH = ((EXAMPLES / f"run-{name}.txt").read_text() for name in ("alder", "birch"))


def dealers(quotes):
    return surface(quotes, "detail=true")[0][14:]


def assert_gives_back(text, rate):
    """Each printed vol within 0.2 points, and each price inside its quote."""
    built = xlcds.vol_surface(valuation=DAY, quotes=text, discount=rate)
    (only,) = built.by_name.values()
    lines = xlcds.parse_run(valuation=DAY, run=text).run.lines
    left_out = {(flag.expiry, flag.strike) for flag in built.flags}
    for line in (each for each in lines if (each.strip.expiry, each.strike) not in left_out):
        index = xlcds.IndexOptions(
            clock=DAY, expiry=line.strip.expiry, maturity=only.maturity, coupon=only.coupon,
            ref=only.smiles[0].ref, discount=rate, recovery=only.recovery, quote=only.quote,
        )  # fmt: skip
        strike = line.strike if only.quote == "price" else line.strike / 1e4
        value = xlcds.index_option_value(index=index, strike=strike, side=line.side, vol=built)
        assert line.price.bid <= value.price <= line.price.ask
        assert value.implied_vol == pytest.approx(line.vol, abs=0.002)
    return left_out


@pytest.mark.parametrize("text", [ALDER, BIRCH], ids=["alder", "birch"])
def test_an_example_run_gives_back_its_vols_and_its_mids(text):
    quotes = {"3M": 0.0392, "1Y": 0.038, "2Y": 0.0371, "5Y": 0.0374, "7Y": 0.0381}
    rates = xlcds.discount_curve(valuation=DAY, index="SOFR", quotes=quotes)
    assert assert_gives_back(text, getattr(rates, "curve", rates)) == set()


def test_the_wrong_quote_of_the_high_yield_example_is_left_out():
    table = surface((EXAMPLES / "run.txt").read_text())
    assert list(flags(table)) == [(JAN, 103)]
    assert column(table, "Vol")[:2] == pytest.approx([0.63, 0.525], abs=0.002)


def test_the_median_is_taken_at_each_dealers_own_reference():
    runs = run("A", -0.01) + run("B", 0.0) + run("C", 0.02)
    assert column(surface(runs), "Vol") == pytest.approx(SMILE, abs=3e-4)
    # The same smile in moneyness, from a dealer whose strikes and forward are a tenth higher.
    forward = dict(ig_option(JAN, 55, "payer", 0.4, options="detail=true"))["Forward (bp)"]
    strikes = [55, 60.5, 66, 71.5, 77]
    higher = run("D", ref=59.4, strikes=strikes, options=f"forward={1.1 * forward}")
    vols = [0.43 + 0.006 * (strike - 55) for strike in strikes]
    rows = {row["Strike"]: row for row in records(surface(run("A") + higher))}
    expected = [(ours + theirs) / 2 for ours, theirs in zip(SMILE, vols, strict=True)]
    assert [rows[strike]["Vol"] for strike in STRIKES] == pytest.approx(expected, abs=1e-3)
    assert rows[55]["Ref"] == 54


def test_a_strike_that_one_dealer_quotes_makes_no_step():
    table = surface(run("A", -0.01) + run("B", 0.01, strikes=[*STRIKES, 75]))
    assert column(table, "Vol") == pytest.approx([*SMILE, 0.55], abs=2e-3)


def test_the_parity_forward_is_kept_and_prices_the_option():
    table = surface(run(options="forward=56.4"))
    assert column(table, "Forward") == pytest.approx([56.4] * 5, abs=0.003)
    assert column(table, "Vol") == pytest.approx(SMILE, abs=3e-4)
    typed = ig_option(JAN, 60, "payer", 0.46, options="forward=56.4")
    assert ig_option(JAN, 60, "payer", table) == pytest.approx(typed, abs=1e-6)


@pytest.mark.parametrize(("more", "is_off"), [(0.025, False), (0.04, True)])
def test_a_dealer_off_the_rest_is_flagged_and_left_out(more, is_off):
    table = surface(run("A", -0.002) + run("B", 0.002) + run("C", more))
    assert [text[:35] for text in flags(table).values()] == [
        "C: left out: off the other dealers "
    ] * is_off
    middle = 0.46 if is_off else 0.462
    assert column(table, "Vol")[2] == pytest.approx(middle, abs=3e-4)


@pytest.mark.parametrize(("more", "count"), [(0.025, 0), (0.04, 1)])
def test_two_dealers_who_disagree_are_both_kept(more, count):
    table = surface(run("A") + run("B", more))
    assert sum("disagree" in text for text in flags(table).values()) == count
    assert column(table, "Vol")[2] == pytest.approx(0.46 + more / 2, abs=3e-4)


@pytest.mark.parametrize(("vol", "count"), [(0.62, 0), (0.66, 1)])
def test_one_vol_off_the_other_dealers_is_left_out(vol, count):
    rows = [[*row, who] for who in "ABC" for row in VOLS[1:6]]
    rows[-1][3] = vol
    table = surface([[*VOLS[0], "dealer"], *rows])
    assert (list(flags(table)), column(table, "Vol")) == ([(JAN, 70)] * count, pytest.approx(SMILE))


@pytest.mark.parametrize(
    ("wrong", "words"), [({60: 3}, "butterfly"), ({70: 9}, "above the ask"), ({65: 30}, "payer")]
)
def test_a_bad_quote_is_left_out(wrong, words):
    payers = [" ".join(line.split()[:2]) if "/" in line else line for line in run(wrong=wrong)]
    table = surface([line.removesuffix(" Receiver") for line in payers])
    (strike,) = wrong
    assert list(flags(table)) == [(JAN, strike)]
    assert words in flags(table)[JAN, strike]
    kept = [vol for at, vol in zip(STRIKES, SMILE, strict=True) if at != strike]
    assert column(table, "Vol")[:4] == pytest.approx(kept, abs=3e-4)


def test_a_stale_reference_gives_vols_but_no_basis():
    stale = [line.replace("ref 54", "ref 51") for line in run("B", 0.001)]
    table = surface(stale + run("A"))
    assert "B: stale reference" in flags(table)[JAN, ""]
    assert records(table)[0]["Ref"] == 54
    assert column(table, "Forward")[0] == pytest.approx(column(surface(run()), "Forward")[0])


def test_a_run_that_cannot_be_priced_does_not_sink_the_rest():
    unreferenced = [line.replace(" ref 54", "") for line in run("B", 0.01)]
    table = surface([*run("A"), *unreferenced, "From: C", "No markets today."])
    assert column(table, "Vol")[:5] == pytest.approx(SMILE, abs=3e-4)
    assert {text[:11] for text in flags(table).values()} == {"B: left out", "C: left out"}
    with pytest.raises(InputError, match=r"quotes: nothing in it .* no reference"):
        surface(unreferenced)


@pytest.mark.parametrize(("vol", "count"), [(0.48, 0), (0.51, 1)])
def test_a_butterfly_in_a_table_is_flagged_and_kept(vol, count):
    table = surface(changed(VOLS[:6], 3, vol=vol))
    (low,), (body,), (high,) = ig_option(JAN, [55, 60, 65], "payer", [0.43, vol, 0.49])
    assert (2 * body > low + high) == count
    assert [(at, text[:9]) for at, text in flags(table).items()] == [
        ((JAN, 60), "butterfly")
    ] * count
    assert column(table, "Vol")[2] == vol


@pytest.mark.parametrize(("vol", "count"), [(0.338, 0), (0.33, 5)])
def test_variance_that_falls_with_expiry_is_flagged(vol, count):
    # 40% for 64 days is the variance of 33.4% for 92.
    rows = [["IG47", JAN, strike, 0.4, 54] for strike in (45, 60, 80)]
    table = surface([VOLS[0], *rows, *(["IG47", FEB, strike, vol, 54] for strike in STRIKES)])
    assert [text[:18] for text in flags(table).values()] == ["calendar arbitrage"] * count


def test_dealers_are_told_apart_however_they_are_pasted():
    first, second = run(expiries=(JAN, FEB)), run(more=0.01, expiries=(DEC, JAN))
    second = [line for line in second if " -" not in line]
    signed = ["From: Alder Desk <desk@example.com>", *first, "", "Dealer: BIRCH", *second]
    parsed = udfs.CDS_PARSE_RUN(signed)
    width = max(len(first), len(second))
    forms = {
        ("Alder Desk", "BIRCH"): signed,
        ("ALDER", "BIRCH"): ["ALDER", *first, "Size 100x100", "", "BIRCH", *second],
        ("A (ALDER)", "B"): ["From: A (ALDER) At: 07:48", *first, "From: B (b@x.example)", *second],
        ("DESK", "DESK (2)"): ["From: DESK", *first, "From: DESK", *second],
    }
    unsigned = [
        first + second,
        [["\n".join(first), "\n".join(second)]],
        [
            [*(each[at] if at < len(each) else None for each in (first, second))]
            for at in range(width)
        ],
        udfs.CDS_PARSE_RUN(first) + udfs.CDS_PARSE_RUN(second),
        parsed,
    ]
    vols = column(surface(signed), "Vol")
    for names, quotes in [*forms.items(), *((("Run 1", "Run 2"), each) for each in unsigned)]:
        assert dealers(quotes) == list(names)
        assert list(filter(None, column(surface(quotes), "Vol"))) == pytest.approx(vols, abs=1e-9)
    named = [[*parsed[0], "Broker"], *([*row, "XY"[at > 19]] for at, row in enumerate(parsed[1:]))]
    assert dealers(named) == ["X", "Y"]


def test_one_dealer_who_repeats_the_title_is_one_dealer():
    assert dealers(run(expiries=(JAN,)) + run(expiries=(FEB,))) == ["Run 1"]


def test_a_run_pasted_twice_or_from_another_day_is_flagged():
    assert "is a copy" in flags(surface(run("A") + run("B", 0.01) + run("A")))["", ""]
    assert "sent on 2026-11-16" in flags(surface(["Sent: 16 Nov 2026", *run()]))[JAN, ""]
    assert flags(surface(["Sent: 17 Nov 2026", *run()])) == {}


def test_another_days_run_serves_only_where_there_is_none_of_todays():
    old = run("A", 0.02, ref=52, expiries=(JAN, FEB))
    table = surface([old[0], "Sent: 16 Nov 2026", *old[1:], *run("B")])
    assert column(table, "Vol")[:5] == pytest.approx(SMILE, abs=3e-4)
    assert column(table, "Ref")[:10] == [54] * 5 + [52] * 5
    assert [text[:11] for text in flags(table).values()] == ["A: left out", "A: another "]


def test_a_sender_who_quotes_again_is_flagged():
    assert "A (2): quoted again" in flags(surface(run("A") + run("A", 0.01)))["", ""]


@pytest.mark.parametrize("typed", [50, 540])
def test_a_wrong_reference_on_its_own_gives_way_to_the_one_that_the_prices_have(typed):
    table = surface([line.replace("ref 54", f"ref {typed}") for line in run()])
    assert records(table)[0]["Ref"] == pytest.approx(54, abs=0.003)
    assert "doubtful forward" in table[-1][-1]
    right = ig_option(JAN, 60, "payer", 0.46)
    assert ig_option(JAN, 60, "payer", table) == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize(("higher", "is_ours"), [(0.004, True), (0.006, False)])
def test_a_strike_with_no_bid_has_its_printed_vol_if_the_dealers_model_is_ours(higher, is_ours):
    lines = run()
    lines[2] += " Vol"
    for at, vol in enumerate(SMILE, 3):
        lines[at] += f" {100 * (vol + higher):.1f}"
    table = surface([*lines, "120 0.00/1.50 --/-- 70.0"])
    assert column(table, "Vol") == pytest.approx(SMILE + [0.7] * is_ours, abs=3e-4)
    for wrong in ("120 0.00/0.05 --/-- 90.0", "120 0.00/1.50 --/-- 17.0"):
        assert len(list(filter(None, column(surface([*lines, wrong]), "Vol")))) == len(SMILE)


@pytest.mark.parametrize("seed", [1, 4, 38, 55, 171, 422])
def test_a_run_split_into_cells_gives_the_vols_of_its_text(seed):
    """Cells keep neither the spaces that start a line nor the zeros that end a number."""
    lines = dealer.write_run(seed).lines
    assert surface(dealer.as_pasted(lines)) == list(map(pytest.approx, surface(lines)))


def test_detail_has_each_dealers_own_vols():
    table = surface(run("A") + run("B", 0.02, strikes=[55, 60]), "detail=true")
    assert column(table, "A") == pytest.approx(SMILE, abs=3e-4)
    assert column(table, "B") == ["", *(pytest.approx(v, abs=3e-4) for v in (0.45, 0.48)), "", ""]


def test_files_and_several_indices_from_python():
    files = [EXAMPLES / name for name in ("run-alder.txt", "run-birch.txt", "run.txt")]
    built = xlcds.vol_surface(valuation=DAY, quotes=files, discount=RATE)
    assert list(built.by_name) == ["IG47", "HY47"]
    assert built.surface("CDX HY S47").quote == "price"
    again = xlcds.vol_surface(valuation=DAY, quotes=built.to_frame(), discount=0.01)
    assert again.by_name == built.by_name


def test_price_vols_are_implied_on_request():
    text = (EXAMPLES / "run.txt").read_text()
    printed = [0.095, 0.075, 0.064, 0.053, 0.048, 0.044]
    assert column(surface(text, "vol_kind=price"), "Vol")[:6] == pytest.approx(printed, abs=1e-3)
