; Installs for one user, with no administrator. build.py gives FOLDER, VERSION and SETUP.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
Name "ccplanner ${VERSION}"
OutFile "${SETUP}"
InstallDir "$LOCALAPPDATA\Programs\ccplanner"

!include MUI2.nsh
!include LogicLib.nsh

!define WINDOW "$INSTDIR\ccplanner-window.exe"
!define CLASSES "Software\Classes"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\ccplanner"
!define MUI_WELCOMEPAGE_TEXT "This adds ccplanner to your Start menu, and has it open .ccplan files. It needs no administrator."
!define MUI_FINISHPAGE_RUN "${WINDOW}"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be opened for writing.
!macro RequireClosed PROGRAM
    ${DoWhile} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL "ccplanner is open. Save your work and close it, then choose Retry." /SD IDCANCEL IDRETRY`
            Abort
        ${EndIf}
    ${Loop}
!macroend

; By name, so that a study saved in this folder stays.
!macro RemoveProgram
    !insertmacro RequireClosed "${WINDOW}"
    !insertmacro RequireClosed "$INSTDIR\ccplanner.exe"
    Delete "${WINDOW}"
    Delete "$INSTDIR\ccplanner.exe"
    RMDir /r "$INSTDIR\_internal"
    RMDir /r "$INSTDIR\licences"
!macroend

!macro AnnounceAssociation
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; The shortcut starts in this folder.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\ccplanner.lnk" "${WINDOW}"

    WriteRegStr HKCU "${CLASSES}\.ccplan" "" "ccplanner.study"
    WriteRegStr HKCU "${CLASSES}\ccplanner.study" "" "ccplanner study"
    WriteRegStr HKCU "${CLASSES}\ccplanner.study\DefaultIcon" "" "${WINDOW},0"
    WriteRegStr HKCU "${CLASSES}\ccplanner.study\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro AnnounceAssociation

    WriteRegStr HKCU "${LISTING}" DisplayName "ccplanner"
    WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTING}" DisplayIcon "${WINDOW},0"
    WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${LISTING}" NoModify 1
    WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\ccplanner.lnk"

    ReadRegStr $0 HKCU "${CLASSES}\.ccplan" ""
    ${If} $0 == "ccplanner.study"
        DeleteRegKey HKCU "${CLASSES}\.ccplan"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\ccplanner.study"
    DeleteRegKey HKCU "${LISTING}"
    !insertmacro AnnounceAssociation
SectionEnd
