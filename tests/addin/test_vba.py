"""Our VBA, run in pyOpenVBA's interpreter, calling Python through xlwings' real `call_udf`.

The interpreter has no DLLs and no calling cell, so Launcher and Host are replaced here.
"""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from datetime import date

import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.addin import stand_ins
from xlcds.addin.build import module_sources
from xlcds.addin.wrappers import vba_text
from xlcds.excel.registry import registry
from xlcds.tables.cells import COM_ERROR_BASE
from xlcds.tables.references import a1, serial

VALUE_ERROR = VBAErrorValue(2015)
STAND_INS = """
Public Server As Object, Caller As Range, In1904 As Boolean, Described As Long
Public Sub Connect(ByVal given As Object)
    Set Server = given
End Sub
Public Sub CallFrom(ByVal address As String, ByVal date1904 As Boolean)
    Set Caller = Range(address)
    In1904 = date1904
End Sub
Public Function CallPython(ByVal arguments As Variant) As Variant
    CallPython = Server.CallUDF("xlcds.addin.entry", "call", arguments)
End Function
Public Sub StopPython()
End Sub
Public Function CallingCell() As Range
    Set CallingCell = Caller
End Function
Public Function UsesDate1904(ByVal cell As Range) As Boolean
    UsesDate1904 = In1904
End Function
Public Function FormulaCell(ByVal cell As Object) As Range
    Set FormulaCell = Caller
End Function
Public Function FormulaOf(ByVal cell As Object) As String
    FormulaOf = cell.Formula
End Function
Public Sub EnterFormula(ByVal cell As Object, ByVal formulaText As String)
    cell.Value = "entered " & formulaText
End Sub
Public Sub Describe(ByVal functionName, ByVal summary, ByVal argumentHelp)
    Described = Described + 1
End Sub
Public Function CountDescribed() As Long
    DescribeFunctions
    CountDescribed = Described
End Function
"""


def call_udf(module, name, arguments):
    return stand_ins.load_xlwings().call_udf(module, name, arguments)


def stock_wrappers():
    import io
    from types import SimpleNamespace

    machinery, text = stand_ins.load_xlwings(), io.StringIO()
    module = machinery.get_udf_module("xlcds.udfs", None)
    machinery.generate_vba_wrapper("xlcds.udfs", module, text, SimpleNamespace(Name="Book.xlsm"))
    return text.getvalue()


@pytest.fixture(scope="module")
def python():
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), stand_ins.load_xlwings
    ) as pool:
        yield lambda work, *arguments: pool.submit(work, *arguments).result()


def over_com(value):
    if isinstance(value, VBAArray):
        if len(value.bounds) == 1:
            return tuple(map(over_com, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(map(over_com, value.items[row::height])) for row in range(height))
    if value is MISSING:
        return -2147352572
    if isinstance(value, VBAErrorValue):
        return COM_ERROR_BASE + value.number
    return None if value is EMPTY else value


class Server(VBAObject):
    """What xlwings' COM server does around `call_udf`."""

    def __init__(self, python):
        self.python, self.calls, self.failures = python, [], 0

    @method
    def CallUDF(self, module, name, arguments):
        self.calls.append(over_com(arguments))
        if self.failures:
            self.failures -= 1
            raise error(462)
        rows = self.python(call_udf, module, name, self.calls[-1])
        if len(rows) == 1:
            return (
                rows[0][0]
                if len(rows[0]) == 1
                else VBAArray([(0, len(rows[0]) - 1)], items=list(rows[0]))
            )
        by_column = [cell for column in zip(*rows, strict=True) for cell in column]
        return VBAArray([(0, len(rows) - 1), (0, len(rows[0]) - 1)], items=by_column)


class Excel:
    def __init__(self, python):
        self.app, self.server, self.count = ExcelApplication(), Server(python), 0
        self.app.add_workbook()
        sources = module_sources("python.exe", "C:\\xlcds")
        for name in ("Bridge", "Reasons", "Links", "WorksheetFunctions", "Catalogue"):
            self.app.add_module(sources[name], name=name)
        self.app.add_module(STAND_INS, name="StandIns")
        self.app.run("Connect", self.server)
        self.app.run("CallFrom", "Z1", False)

    def run(self, *lines):
        """Run statements, and return what they assign to `result`."""
        self.count += 1
        name = f"Trial{self.count}"
        body = "\n".join(lines)
        opening = f"Function {name}()\nDim result, locked As Long"
        source = f"{opening}\n{body}\n{name} = result\nEnd Function\n"
        self.app.add_module(source, name=f"Module{self.count}")
        result = self.app.interpreter.run(name, [])
        return over_com(result) if isinstance(result, VBAArray) else result


@pytest.fixture
def excel(python):
    return Excel(python)


def literal(value):
    if isinstance(value, date):
        return repr(serial(value))
    return (
        "Empty"
        if value is None
        else vba_text(value)
        if isinstance(value, str)
        else repr(value).upper()
    )


def test_every_example_through_its_wrapper(excel):
    for name, function in registry().items():
        example, lines, arguments, top = function.example, ["Cells.Clear"], [], 0
        for value in example.arguments:
            if not isinstance(value, list | tuple):
                arguments.append(literal(value))
                continue
            rows = [row if isinstance(row, list | tuple) else [row] for row in value]
            for down, row in enumerate(rows, top):
                for across, cell in enumerate(row):
                    text = literal("'" + cell if isinstance(cell, str) and cell else cell)
                    lines.append(f'Range("{a1(down, across)}").Value = {text}')
            arguments.append(f'Range("{a1(top, 0)}:{a1(top + len(rows) - 1, len(rows[0]) - 1)}")')
            top += len(rows)
        result = excel.run(*lines, f"result = {name}({', '.join(arguments)})")
        if example.at is not None:
            result = (result if isinstance(result[0], tuple) else [result])[example.at[0]][
                example.at[1]
            ]
        expected = (
            serial(example.expected) if isinstance(example.expected, date) else example.expected
        )
        assert result == (
            expected
            if isinstance(expected, str)
            else pytest.approx(expected, abs=example.tolerance)
        ), name


def test_errors_are_real_and_keep_their_reasons(excel):
    lines = [
        'Range("A1").Value = 1',
        'Range("A2").Value = CVErr(2042)',
        'Range("Z2").Value = CVErr(2015)',
    ]
    spilled = excel.run(*lines, 'result = CDS_DISCOUNT("years", Range("A1:A2"), 0)')
    assert spilled == ((1.0,), (COM_ERROR_BASE + 2015,))
    assert (
        excel.run('result = CDS_WHY(Range("Z2"))')
        == "times: the cell holds #N/A; mend that cell first"
    )
    assert excel.run('result = CDS_WHY(Range("A1"))') == ""
    excel.run('result = CDS_DISCOUNT("years", Range("A1"), 0)')
    assert excel.run('result = CDS_WHY(Range("Z2"))').startswith("No reason is kept")


def test_one_row_of_results_holds_errors_too(excel):
    row = excel.run(
        'Range("A1:B1").Value = Array(1, "x")', 'result = CDS_DISCOUNT("years", Range("A1:B1"), 0)'
    )
    assert row == (1.0, COM_ERROR_BASE + 2015)


def test_a_nested_call_keeps_the_inner_reason(excel):
    nested = 'result = CDS_DISCOUNT("years", CDS_DISCOUNT("years", 1, 40), 0)'
    assert excel.run('Range("Z1").Formula = "=1/0"', nested) == VALUE_ERROR
    assert "40 looks like a percentage" in excel.run('result = CDS_WHY(Range("Z1"))')


def test_currency_formats_lose_nothing(excel):
    lines = ['Range("A1").Value = 0.012345', 'Range("A1").NumberFormat = "$0.00"']
    assert excel.run(*lines, 'result = CDS_DISCOUNT("years", 1, Range("A1"))') == math.exp(
        -0.012345
    )


def test_1904_dates(excel):
    excel.app.run("CallFrom", "Z1", True)
    assert excel.run('result = CDS_MATURITY(45427 - 1462, "5Y")') == 47289 - 1462


def test_a_whole_column_is_trimmed_to_the_used_range(excel):
    excel.run('Range("A2:A3").Value = 1', 'result = CDS_DISCOUNT("years", Range("A:A"), 0)')
    assert excel.server.calls[-1][3] == ((None,), (1.0,), (1.0,))


def test_a_dead_python_is_restarted_and_a_missing_one_tried_once_a_recalculation(excel):
    call = 'result = CDS_DISCOUNT("years", 1, 0)'
    excel.server.failures = 1
    assert excel.run(call) == 1.0
    excel.server.failures, excel.server.calls = 2, []
    assert [excel.run('Range("Z1").Formula = "=1/0"', call) for _ in range(5)] == [VALUE_ERROR] * 5
    assert len(excel.server.calls) == 2
    assert "xlcds doctor" in excel.run('result = CDS_WHY(Range("Z1"))')
    assert excel.run("EndRecalculation", call) == 1.0


@pytest.mark.parametrize(
    ("saved", "mended"),
    [
        (
            r"='C:\Users\O''Neil\XLSTART\xlcds.xlam'!CDS_RPV01('My sheet'!A1)",
            "=CDS_RPV01('My sheet'!A1)",
        ),
        (
            r"='A b'!A1+'D:\XLCDS.XLAM'!CDS_WHY(A1)&xlcds.xlam!CDS_VERSION()",
            "='A b'!A1+CDS_WHY(A1)&CDS_VERSION()",
        ),
        ("=\"xlcds.xlam!\"&'C:\\other.xlam'!F(1)", "=\"xlcds.xlam!\"&'C:\\other.xlam'!F(1)"),
    ],
)
def test_links_are_stripped(excel, saved, mended):
    assert excel.run(f"result = WithoutLinks({vba_text(saved)})") == mended


def test_relinking_touches_only_our_formulas(excel):
    formulas = ["=CDS_VERSION()", "=1+1", '="CDS_VERSION()"', "=MY_CDS_VERSION()"]
    lines = [f'Range("A{row}").Formula = {vba_text(text)}' for row, text in enumerate(formulas, 1)]
    assert excel.run(*lines, "result = Relink(ActiveWorkbook, False, locked)") == 0
    assert excel.run("result = Relink(ActiveWorkbook, True, locked)") == 1
    after = [excel.run(f'result = Range("A{row}").Formula') for row in range(1, 5)]
    assert after == ["entered =CDS_VERSION()", *formulas[1:]]


def test_every_function_is_described_to_the_wizard(excel):
    assert excel.app.run("CountDescribed") == len(registry())


def test_any_path_survives_as_vba_text(excel):
    path = 'C:\\Users\\Zoë "Q" 李\\' + "é" * 100
    assert excel.run(f"result = {vba_text(path)}") == path


def test_the_stock_add_in_imports_and_calls_every_function(python):
    wrappers = python(stock_wrappers)
    assert all(f"Function {name}(" in wrappers for name in registry())
    assert "Function CDS_DISCOUNT(valuation, times, discount, Optional options)" in wrappers
    cells = ("years", ((1.0,), (-2146826246,)), 0.0, -2147352572)
    good, bad = python(call_udf, "xlcds.udfs", "CDS_DISCOUNT", cells)
    assert (good, bad) == ([1.0], ["#XLCDS! times: the cell holds #N/A; mend that cell first"])
    ((maturity,),) = python(call_udf, "xlcds.udfs", "CDS_MATURITY", (45427.0, "5Y"))
    assert maturity.date() == date(2029, 6, 20)
