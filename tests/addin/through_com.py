"""On Windows, after `xlcds install`: what the add-in's VBA does, through the real DLL and COM.

Every function's example is called as the self-test calls it, and then Python is killed and called
again. `.ci/wine` runs this under Wine.
"""

import ctypes
import os
import signal
import sys
import time
from datetime import date

import pythoncom
import win32com.client

from xlcds.addin.build import launch_command
from xlcds.addin.install import Places, dll_names, interpreter
from xlcds.excel.registry import registry
from xlcds.tables.cells import ERROR_TEXT
from xlcds.tables.references import serial

START, STOP = 1, -1
NOT_AVAILABLE = 0x800A07FA


class Variant(ctypes.Structure):
    _fields_ = (("type", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def launch_line(restarts):
    return f"{launch_command(interpreter())} {restarts}".encode("mbcs")


def activate(dll, action, restarts=0):
    result = Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(result), launch_line(restarts), action):
        raise OSError(ctypes.wstring_at(result.pointer))
    if action == START:
        return win32com.client.Dispatch(
            pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch)
        )
    return None


def why_an_error_cell(dll):
    """CDS_WHY(#N/A) by a raw IDispatch call, since pywin32 sends every error as a missing value."""
    ole = ctypes.WinDLL("oleaut32")
    ole.SysAllocString.restype = ole.SafeArrayCreateVector.restype = ctypes.c_void_p

    def text(value):
        return Variant(pythoncom.VT_BSTR, ole.SysAllocString(value))

    cells = ctypes.c_void_p(ole.SafeArrayCreateVector(pythoncom.VT_VARIANT, 0, 3))
    for at, cell in enumerate(
        (text("CDS_WHY"), Variant(pythoncom.VT_BOOL), Variant(pythoncom.VT_ERROR, NOT_AVAILABLE))
    ):
        ole.SafeArrayPutElement(cells, ctypes.byref(ctypes.c_long(at)), ctypes.byref(cell))
    array = Variant(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, cells)
    backwards = (Variant * 3)(array, text("call"), text("xlcds.addin.entry"))
    parameters = (ctypes.c_uint64 * 3)(ctypes.addressof(backwards), 0, 3)
    server, result = Variant(), Variant()
    dll.XLPyDLLActivateAuto(ctypes.byref(server), launch_line(0), START)
    method = activate(dll, START)._oleobj_.GetIDsOfNames("CallUDF")
    invoke = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[ctypes.c_void_p] * 8)(6, "Invoke")
    no_interface = ctypes.create_string_buffer(16)
    invoke(
        ctypes.c_void_p(server.pointer),
        method,
        no_interface,
        0,
        1,
        parameters,
        ctypes.byref(result),
        None,
        None,
    )
    return ctypes.wstring_at(result.pointer)


def as_excel_has_it(value):
    if isinstance(value, list | tuple):
        rows = [row if isinstance(row, list | tuple) else [row] for row in value]
        return tuple(tuple(map(as_excel_has_it, row)) for row in rows)
    return (
        serial(value) if isinstance(value, date) else float(value) if type(value) is int else value
    )


def main():
    dll = ctypes.WinDLL(str(Places.at(None).home / dll_names()[0]))
    began = time.perf_counter()
    server = activate(dll, START)

    def call(name, *cells):
        return server.CallUDF(
            "xlcds.addin.entry", "call", (name, False, *map(as_excel_has_it, cells))
        )

    call("CDS_VERSION")
    print(f"Started in {time.perf_counter() - began:.1f} s")
    checks = {}
    for name, function in registry().items():
        example = function.example
        result = call(name, *example.arguments)
        if example.at is not None:
            result = (result if isinstance(result[0], tuple) else [result])[example.at[0]][
                example.at[1]
            ]
        expected = as_excel_has_it(example.expected)
        close = isinstance(result, int | float) and abs(result - expected) <= example.tolerance
        checks[name] = close or result == expected
    checks["error cell"] = why_an_error_cell(dll) == "#N/A"
    checks["blank cell"] = "is blank" in call("CDS_DISCOUNT", "years", 1, None)
    good, bad = call("CDS_DISCOUNT", "years", [1, "x"], 0)
    checks["bad row"] = good == (1.0,) and bad[0].startswith(ERROR_TEXT)

    began = time.perf_counter()
    for spread in range(100, 600):
        call("CDS_UPFRONT", 45427, "5Y", 100, spread, 0.04, 0.4)
    print(f"A call of CDS_UPFRONT costs {(time.perf_counter() - began) / 500 * 1000:.2f} ms")

    first = server.Var(server.Eval("__import__('os').getpid()"))
    again = activate(dll, START)
    checks["one process"] = again.Var(again.Eval("__import__('os').getpid()")) == first
    os.kill(first, signal.SIGTERM)
    time.sleep(1)
    activate(dll, STOP)
    server = activate(dll, START, restarts=1)
    checks["restart"] = call("CDS_DISCOUNT", "years", 1, 0) == 1.0
    activate(dll, STOP, restarts=1)

    failed = [name for name, passed in checks.items() if not passed]
    print(*failed, f"{len(checks) - len(failed)} passed, {len(failed)} failed", sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
