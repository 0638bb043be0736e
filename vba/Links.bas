Attribute VB_Name = "Links"
' Excel saves a call as a link to the add-in's path, which is another path on a colleague's PC.
' Entering the formula again without the link binds it to this copy. No other formula is touched.
Option Explicit
Option Private Module

Private Const ADDIN_FILE As String = "xlcds.xlam"

' Returns how many formulas were entered again; those that could not be are added to locked.
Public Function Relink(ByVal book As Workbook, ByVal everyCall As Boolean, ByRef locked As Long) As Long
    Dim sheet As Worksheet, formulas As Range, cell As Range, saved As String, mended As String
    For Each sheet In book.Worksheets
        Set formulas = Nothing
        On Error Resume Next ' SpecialCells fails on a sheet with no formulas
        Set formulas = sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
        On Error GoTo 0
        If Not formulas Is Nothing Then
            For Each cell In formulas.Cells
                saved = FormulaOf(cell)
                If CallsUs(saved) Then
                    mended = WithoutLinks(saved)
                    If everyCall Or mended <> saved Then
                        If Entered(cell, mended) Then Relink = Relink + 1 Else locked = locked + 1
                    End If
                End If
            Next cell
        End If
    Next sheet
End Function

Private Function Entered(ByVal cell As Range, ByVal formulaText As String) As Boolean
    On Error Resume Next ' the sheet may be protected
    EnterFormula cell, formulaText
    Entered = (Err.Number = 0)
End Function

' Splitting at quotation marks leaves text at the odd positions, and code at the even ones.
Public Function CallsUs(ByVal formulaText As String) As Boolean
    Dim parts() As String, position As Long, functionName As Variant, found As Long
    If InStr(formulaText, "_") = 0 Then Exit Function
    parts = Split(UCase$(formulaText), """")
    For position = 0 To UBound(parts) Step 2
        For Each functionName In FunctionNames()
            found = InStr(parts(position), functionName & "(")
            Do While found > 0
                If Not Mid$(" " & parts(position), found, 1) Like "[A-Z0-9_]" Then CallsUs = True
                found = InStr(found + 1, parts(position), functionName & "(")
            Loop
        Next functionName
    Next position
End Function

Public Function WithoutLinks(ByVal formulaText As String) As String
    Dim parts() As String, position As Long
    parts = Split(formulaText, """")
    For position = 0 To UBound(parts) Step 2
        parts(position) = Replace(WithoutPaths(parts(position)), ADDIN_FILE & "!", "", 1, -1, vbTextCompare)
    Next position
    WithoutLinks = Join(parts, """")
End Function

' Removes each 'C:\...\xlcds.xlam'! An apostrophe inside the path is written twice.
Private Function WithoutPaths(ByVal code As String) As String
    Dim closing As Long, opening As Long
    Do
        closing = InStr(1, code, ADDIN_FILE & "'!", vbTextCompare)
        If closing = 0 Then Exit Do
        opening = InStrRev(Replace(Left$(code, closing), "''", "__"), "'")
        If opening = 0 Then Exit Do
        code = Left$(code, opening - 1) & Mid$(code, closing + Len(ADDIN_FILE) + 2)
    Loop
    WithoutPaths = code
End Function

Public Sub RelinkOnOpening(ByVal book As Workbook)
    Dim sources As Variant, source As Variant, needed As Boolean, neverSaved As Boolean, locked As Long
    On Error Resume Next ' opening a workbook must never fail because of us
    If book.IsAddin Then Exit Sub
    neverSaved = (book.BuiltinDocumentProperties("Last Author").Value = "xlcds")
    sources = book.LinkSources(xlExcelLinks)
    If IsArray(sources) Then
        For Each source In sources
            If LCase$(Right$(source, Len(ADDIN_FILE))) = ADDIN_FILE Then needed = True
        Next source
    End If
    If needed Or neverSaved Then Relink book, neverSaved, locked
End Sub
