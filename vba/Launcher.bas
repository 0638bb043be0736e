Attribute VB_Name = "Launcher"
' Starts and calls the one Python process, through xlwings' DLL.
' What runs is fixed at install time, in the Settings module. Nothing is read from a workbook,
' its folder or the environment, so a mailed file cannot choose a program.
Option Explicit
Option Private Module

' The build puts the installed xlwings' version in these names.
#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-XLWINGS_VERSION.dll" (ByRef server As Variant, ByVal launch As String, ByVal action As Long) As Long
Private Const DLL_NAME As String = "xlwings64-XLWINGS_VERSION.dll"
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-XLWINGS_VERSION.dll" (ByRef server As Variant, ByVal launch As String, ByVal action As Long) As Long
Private Const DLL_NAME As String = "xlwings32-XLWINGS_VERSION.dll"
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const START_SERVER As Long = 1
Private Const STOP_SERVER As Long = -1

Private dllLoaded As Boolean
Private restarts As Long

Public Function CallPython(ByVal arguments As Variant) As Variant
    Dim server As Variant
    LoadDll
    If XLPyDLLActivateAuto(server, CurrentLaunch(), START_SERVER) <> 0 Then
        Err.Raise vbObjectError + 1, "xlcds", CStr(server)
    End If
    CallPython = server.CallUDF("xlcds.addin.entry", "call", arguments)
End Function

Public Sub StopPython()
    Dim unused As Variant
    If dllLoaded Then XLPyDLLActivateAuto unused, CurrentLaunch(), STOP_SERVER
    restarts = restarts + 1
End Sub

' The DLL gives each command line its own COM class. A new line after every stop means that COM
' cannot hand back the class of a Python that died without withdrawing it.
Private Function CurrentLaunch() As String
    CurrentLaunch = LaunchCommand() & " " & restarts
End Function

' Loaded by full path first, so that Windows never searches the current folder for it.
Private Sub LoadDll()
    Dim dllPath As String
    If dllLoaded Then Exit Sub
    dllPath = HomeFolder() & "\" & DLL_NAME
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then
        Err.Raise vbObjectError + 2, "xlcds", dllPath & " cannot be loaded"
    End If
    dllLoaded = True
End Sub
