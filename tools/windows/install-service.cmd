@echo off
rem Installs this folder as a Windows service, or upgrades it. See docs/install.md.
rem Run it as an administrator. An existing configuration and the data directory are kept.
setlocal
set "programs=%ProgramFiles%\rtmultipath"
set "home=%ProgramData%\rtmultipath"
set "program=%programs%\rtmultipath.exe"
set "configuration=%home%\rtmultipath.json"

if not exist "%programs%" mkdir "%programs%"
if not exist "%programs%" goto needs_administrator
if not exist "%home%" mkdir "%home%"

rem The configuration holds passwords, and every user may read what is under ProgramData.
rem The three numbers are the system, the administrators and the service's account, in any language.
icacls "%home%" /inheritance:r /grant:r "*S-1-5-18:(OI)(CI)F" "*S-1-5-32-544:(OI)(CI)F" "*S-1-5-19:(OI)(CI)M" >nul
if errorlevel 1 goto needs_administrator

rem The new program checks the configuration while the old one still serves.
if not exist "%configuration%" goto first_time
"%~dp0rtmultipath.exe" serve "%configuration%" --check
if errorlevel 1 goto failed

net stop rtmultipath >nul 2>&1
call :copy_program
if /i "%~dp0"=="%programs%\" exit /b 0
if errorlevel 1 goto failed

sc query rtmultipath >nul 2>&1
if not errorlevel 1 goto start
sc create rtmultipath binPath= "\"%program%\" windows-service \"%configuration%\"" start= auto obj= "NT AUTHORITY\LocalService" DisplayName= "RealtimeMultipath"
if errorlevel 1 goto failed
sc description rtmultipath "GNSS reference station streams without their multipath"
sc failure rtmultipath reset= 86400 actions= restart/5000

:start
net start rtmultipath
if errorlevel 1 goto failed
echo The service runs. Its log is %home%\rtmultipath.log
exit /b 0

rem A service reports that it has stopped a moment before its process lets go of its files.
:copy_program
if /i "%~dp0"=="%programs%\" exit /b 0
set attempts=0
:copy_again
xcopy "%~dp0*" "%programs%" /e /i /q /y >nul 2>&1
if not errorlevel 1 exit /b 0
set /a attempts+=1
if %attempts% geq 10 goto not_copied
rem This waits a second, also where the script has no keyboard and the timeout command would fail.
ping -n 2 127.0.0.1 >nul
goto copy_again
:not_copied
echo error: %program% cannot be replaced. Close any other rtmultipath that runs from it, and try again.
exit /b 1

:first_time
"%~dp0rtmultipath.exe" init "%configuration%"
if errorlevel 1 goto failed
echo Put your stations into %configuration%, and then run this script again.
exit /b 0

:needs_administrator
echo error: run this script as an administrator.
exit /b 1

:failed
echo error: the service was not installed or started. The lines above say why.
exit /b 1
