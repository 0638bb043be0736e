"""The quick ways of writing a sheet's cells give what the plain ways do."""

import io
from datetime import date

import numpy as np
import pytest
import xlsxwriter

from xlcds.desk.columns import LabelledColumns
from xlcds.tables.sheets import read_sheets
from xlcds.templates.long_sheets import ROWS_A_BATCH, Body, add_rows, in_batches
from xlcds.templates.numerals import numerals


def texts_of(values):
    return [row.tobytes().replace(b"\0", b"").decode() for row in numerals(values)]


def test_numerals_are_those_of_printf():
    draw = np.random.default_rng(1)
    values = draw.choice([-1, 1], 20_000) * 10 ** draw.uniform(-6, 16, 20_000)
    assert texts_of(values) == [f"{value:.16E}" for value in values]


def test_every_float_reads_back_as_itself():
    powers = np.array([float(f"1e{exponent}") for exponent in range(-20, 25)])
    edges = [
        powers,
        np.nextafter(powers, 0),
        np.nextafter(powers, np.inf),
        2.0 ** np.arange(-30, 60),
    ]
    extremes = [0.0, 0.1, 5e-324, 2.2250738585072014e-308, 1.7976931348623157e308]
    values = np.concatenate([*edges, extremes, powers * (1 - 1e-15)])
    values = np.concatenate([values, -values])
    assert list(map(float, texts_of(values))) == values.tolist()


def written(tmp_path, batches, width):
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
        book.add_worksheet("Long")
        plain, day = book.add_format(), book.add_format({"num_format": "yyyy-mm-dd"})
        body = Body(batches, 1, [plain] * width, plain, day)
    add_rows(frame, tmp_path / "long.xlsx", {1: body})
    return read_sheets((tmp_path / "long.xlsx").read_bytes(), "file")["Long"]


def test_columns_of_figures_keep_their_places_and_their_blanks(tmp_path):
    count, draw = ROWS_A_BATCH + 3, np.random.default_rng(2)
    figures = {f"F{at}": draw.normal(0, 1e6, count) for at in range(28)}  # past column Z
    columns = {"Id": [f"T{row}" for row in range(count)], **figures}
    columns |= {"Day": [date(2026, 1, 5)] * count, "Last": np.zeros(count)}
    table = LabelledColumns(columns, blank_rows=[0, ROWS_A_BATCH])
    batches = (list(part.columns.values()) for part in table.parts(ROWS_A_BATCH))
    assert written(tmp_path, batches, len(columns)) == table.table()[1:]


@pytest.mark.parametrize(
    "text", ["=1+1", "007", "A&B <c>", " padded ", "a\x01b", "_x0041_", "two\nlines", "Société", ""]
)
def test_one_awkward_text_among_plain_ones_stays_as_it_is(tmp_path, text):
    rows = [["first", 1.5], [text, 2.5], ["last", 3.5]]
    assert written(tmp_path, in_batches(rows), 2) == rows


def test_text_is_cut_to_what_a_cell_holds(tmp_path):
    assert written(tmp_path, in_batches([["a" * 32_768]]), 1) == [["a" * 32_767]]
