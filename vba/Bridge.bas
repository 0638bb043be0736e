Attribute VB_Name = "Bridge"
' Carries a worksheet call to Python, and its answer back with real Excel errors.
Option Explicit
Option Private Module

Private Const ERROR_TEXT As String = "#XLCDS! "

' Kept until the recalculation ends, so that a thousand cells do not each try to start Python.
Private startFailure As String

Public Function AskPython(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim cell As Range, arguments() As Variant, position As Long
    Set cell = CallingCell()
    ReDim arguments(0 To UBound(given) + 2)
    arguments(0) = functionName
    arguments(1) = UsesDate1904(cell)
    For position = 0 To UBound(given)
        arguments(position + 2) = ValuesOf(given(position))
    Next position
    AskPython = WithErrors(Answer(arguments), cell)
End Function

Public Sub AllowRestart()
    startFailure = ""
End Sub

' Value2 keeps all of a currency-formatted number, and gives dates as serials.
Private Function ValuesOf(Optional ByVal argument As Variant) As Variant
    If IsMissing(argument) Then
        ValuesOf = Empty
    ElseIf Not IsObject(argument) Then
        ValuesOf = argument
    ElseIf argument.Areas.Count > 1 Then
        ValuesOf = CVErr(xlErrRef) ' Value2 would quietly give the first area alone
    Else
        ValuesOf = Trimmed(argument).Value2
    End If
End Function

' Whole columns or rows end where the sheet's used range does. The first cell stays where it is,
' so that ranges given together stay aligned.
Private Function Trimmed(ByVal area As Range) As Range
    Dim used As Range, rowCount As Long, columnCount As Long
    Set Trimmed = area
    rowCount = area.Rows.Count
    columnCount = area.Columns.Count
    If rowCount < area.Worksheet.Rows.Count And columnCount < area.Worksheet.Columns.Count Then Exit Function
    Set used = area.Worksheet.UsedRange
    If rowCount = area.Worksheet.Rows.Count Then rowCount = used.Row + used.Rows.Count - 1
    If columnCount = area.Worksheet.Columns.Count Then columnCount = used.Column + used.Columns.Count - 1
    Set Trimmed = area.Resize(rowCount, columnCount)
End Function

' A Python that has died is started again, once.
Private Function Answer(ByVal arguments As Variant) As Variant
    Dim attempt As Long
    If startFailure = "" Then
        On Error Resume Next
        For attempt = 1 To 2
            Err.Clear
            Answer = CallPython(arguments)
            If Err.Number = 0 Then
                startFailure = ""
                Exit Function
            End If
            startFailure = "Python does not answer (" & Err.Description & "). Recalculate, or run: xlcds doctor"
            StopPython
        Next attempt
        On Error GoTo 0
    End If
    Answer = ERROR_TEXT & startFailure
End Function

Private Function WithErrors(ByVal result As Variant, ByVal cell As Range) As Variant
    Dim found As Collection, down As Long, across As Long
    Set found = New Collection
    If Not IsArray(result) Then
        If IsOurError(result) Then result = Noted(result, found, 0, 0)
    ElseIf IsOneRow(result) Then
        For across = 0 To UBound(result)
            If IsOurError(result(across)) Then result(across) = Noted(result(across), found, 0, across)
        Next across
    Else
        For across = 0 To UBound(result, 2)
            For down = 0 To UBound(result, 1)
                If IsOurError(result(down, across)) Then
                    result(down, across) = Noted(result(down, across), found, down, across)
                End If
            Next down
        Next across
    End If
    If Not cell Is Nothing Then KeepReasons cell, found
    WithErrors = result
End Function

Private Function IsOurError(ByVal item As Variant) As Boolean
    If VarType(item) = vbString Then IsOurError = (Left$(item, Len(ERROR_TEXT)) = ERROR_TEXT)
End Function

Private Function IsOneRow(ByRef result As Variant) As Boolean
    Dim lastColumn As Long
    On Error Resume Next
    lastColumn = UBound(result, 2)
    IsOneRow = (Err.Number <> 0)
End Function

Private Function Noted(ByVal message As String, ByVal found As Collection, ByVal down As Long, ByVal across As Long) As Variant
    found.Add Mid$(message, Len(ERROR_TEXT) + 1), OffsetKey(down, across)
    Noted = CVErr(xlErrValue)
End Function
