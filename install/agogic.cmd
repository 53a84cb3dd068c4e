@echo off
rem service.cmd copies this to the Startup folder as agogic-NAME.cmd. It runs that instance in a minimised
rem window, and again after a failure, such as cables that are not there yet.
if "%~1"=="stay" goto run
start "%~n0" /min /d "%~dp0." cmd /c %~nx0 stay
exit /b 0

:run
set "name=%~n0"
call "%LOCALAPPDATA%\agogic\%~n0\start" run --name %name:~7% --resume
if "%errorlevel%"=="0" exit /b 0
timeout /t 5
goto run
