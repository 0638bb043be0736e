' The add-in's start and end, and the events of other workbooks that it listens for.
Option Explicit

Private WithEvents excelApp As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set excelApp = Application
    ' MacroOptions refuses to edit a hidden workbook, which an add-in is.
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    DescribeFunctions
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
    For Each book In Application.Workbooks
        RelinkOnOpening book
    Next book
End Sub

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    StopPython
End Sub

Private Sub excelApp_WorkbookOpen(ByVal Wb As Workbook)
    RelinkOnOpening Wb
End Sub

Private Sub excelApp_AfterCalculate()
    EndRecalculation
End Sub
