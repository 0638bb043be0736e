import io
import zipfile

import pytest
import xlsxwriter

from xlcds.errors import InputError, LimitError
from xlcds.tables import archives
from xlcds.tables.cells import error_in
from xlcds.tables.files import read_table


def workbook(old=b"", new=b"", far=None):
    """A table whose B2 is a formula worth 7, with its sheet's XML edited."""
    plain, edited = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["id", "factor", "book"])
        page.write_formula("B2", "=3+4", None, 7)
        if far:
            page.write(far, "stray")
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as out,
    ):
        for name in source.namelist():
            part = source.read(name)
            out.writestr(name, part.replace(old, new) if "worksheets/" in name else part)
    return edited.getvalue()


def test_a_formula_gives_its_saved_value():
    assert read_table(workbook(), "trades").rows[1][1] == 7


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"<v>7</v>", b"<v/>"), (b"<v>7</v>", b""), (b"><f>3+4</f><v>7", b' t="e"><v>#REF!')],
)
def test_an_error_or_an_uncalculated_formula_is_never_a_blank(old, new):
    data = workbook(old, new, far="A3")
    assert error_in(read_table(data, "trades").rows[1][1])


@pytest.mark.parametrize("far", ["XFD100000", "ZZ1000000", "A1048576"])
def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(far):
    with pytest.raises(LimitError, match="far from its table"):
        read_table(workbook(far=far), "trades")


def test_a_zip_bomb_is_refused():
    with pytest.raises(LimitError, match="unpacks to"):
        read_table(workbook(b"<sheetData>", b"<sheetData>" + b" " * (30 << 20)), "trades")


def test_entities_are_refused():
    with pytest.raises(InputError, match="entities"):
        read_table(workbook(b"<worksheet ", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet '), "trades")


def test_a_workbook_cut_short_is_refused():
    with pytest.raises(InputError, match="not a whole"):
        read_table(workbook()[:-100], "trades")


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10)
    (tmp_path / "big.csv").write_bytes(bytes(11))
    with pytest.raises(LimitError):
        archives.read_bytes(tmp_path / "big.csv", "trades")
