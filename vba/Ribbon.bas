Attribute VB_Name = "Ribbon"
' The buttons of the xlcds tab.
Option Explicit
Option Private Module

' A new unsaved copy, so that the template itself stays clean.
Public Sub OpenTemplate(ByVal control As Object)
    Dim locked As Long
    On Error GoTo failed
    Relink Workbooks.Add(HomeFolder() & "\workbooks\" & control.Tag & ".xlsx"), True, locked
    Exit Sub
failed:
    MsgBox "The template cannot be opened (" & Err.Description & "). Run: xlcds install", vbExclamation, "xlcds"
End Sub

Public Sub ExplainError(ByVal control As Object)
    Dim reason As String
    If ActiveCell Is Nothing Then Exit Sub
    reason = ReasonFor(ActiveCell)
    If reason = "" Then reason = "The selected cell shows no error."
    MsgBox reason, vbInformation, "xlcds"
End Sub

Public Sub RecalculateAll(ByVal control As Object)
    EndRecalculation
    Application.CalculateFull
End Sub

Public Sub RelinkFormulas(ByVal control As Object)
    Dim report As String, locked As Long
    If ActiveWorkbook Is Nothing Then Exit Sub
    report = Relink(ActiveWorkbook, True, locked) & " formulas now call this copy of xlcds."
    If locked > 0 Then report = report & " " & locked & " could not be changed: unprotect their sheets."
    MsgBox report, vbInformation, "xlcds"
End Sub

Public Sub RestartPython(ByVal control As Object)
    StopPython
    RecalculateAll control
End Sub

Public Sub ShowHelp(ByVal control As Object)
    ThisWorkbook.FollowHyperlink HomeFolder() & "\functions.html"
End Sub
