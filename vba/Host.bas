Attribute VB_Name = "Host"
' The few things that only a running Excel can do, each kept small so that the rest can be tested.
Option Explicit
Option Private Module

' The first cell of the calling formula; Nothing when called from VBA.
Public Function CallingCell() As Range
    If TypeName(Application.Caller) = "Range" Then Set CallingCell = Application.Caller.Cells(1, 1)
End Function

Public Function UsesDate1904(ByVal cell As Range) As Boolean
    If Not cell Is Nothing Then UsesDate1904 = cell.Worksheet.Parent.Date1904
End Function

' The cell that holds the formula whose result is in this one.
Public Function FormulaCell(ByVal cell As Object) As Range
    Set FormulaCell = cell
    On Error Resume Next ' Excel before dynamic arrays has no HasSpill
    If cell.HasArray Then Set FormulaCell = cell.CurrentArray.Cells(1, 1)
    If cell.HasSpill Then Set FormulaCell = cell.SpillParent
End Function

' Formula2 keeps a formula spilling, where Formula would cut it to one cell.
Public Function FormulaOf(ByVal cell As Object) As String
    FormulaOf = cell.Formula
    On Error Resume Next
    FormulaOf = cell.Formula2
End Function

Public Sub EnterFormula(ByVal cell As Object, ByVal formulaText As String)
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = formulaText
    Else
        cell.Formula2 = formulaText
    End If
End Sub

Public Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    On Error Resume Next ' missing help must not stop the add-in from loading
    If UBound(argumentHelp) < 0 Then
        Application.MacroOptions Macro:=functionName, Description:=summary, Category:="xlcds"
    Else
        Application.MacroOptions Macro:=functionName, Description:=summary, Category:="xlcds", ArgumentDescriptions:=argumentHelp
    End If
End Sub
