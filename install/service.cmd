@echo off
rem Start an instance of Agogic at every log-in to Windows, or stop doing so.
rem
rem   install\service.cmd install^|remove [NAME]
rem
rem The instance reads its flags from the settings file. AGOGIC names the program, if it is
rem neither in this checkout's .venv nor on the PATH.
setlocal
set "name=%~2"
if not defined name set "name=agogic"
for /f "eol=a delims=abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-" %%C in ("%name%") do if not "%%C"=="" goto bad_name
set "folder=%APPDATA%\Microsoft\Windows\Start Menu\Programs\Startup"
set "file=%folder%\agogic-%name%.cmd"
set "kept=%LOCALAPPDATA%\agogic\agogic-%name%"
if /i "%~1"=="install" goto install
if /i "%~1"=="remove" goto remove
echo agogic: usage: install\service.cmd install^|remove [NAME] 1>&2
exit /b 1

:install
set "program=%~dp0..\.venv\Scripts\agogic.exe"
set "found="
for %%P in (agogic.exe) do set "found=%%~$PATH:P"
if not exist "%program%" set "program=%found%"
if defined AGOGIC set "program=%AGOGIC%"
if not defined program goto no_program
if not exist "%program%" goto no_program
for %%P in ("%program%") do set "program=%%~fP"
if not exist "%folder%" mkdir "%folder%"
if not exist "%kept%" mkdir "%kept%"

rem A script cannot hold every path, but pip's small launcher can, and it works from anywhere.
del "%kept%\start.*" >nul 2>nul
copy /y "%program%" "%kept%\start.exe" >nul
"%kept%\start.exe" --version >nul 2>nul
if "%errorlevel%"=="0" goto started
del "%kept%\start.exe"
>"%kept%\start.cmd" echo @"%program%" %%*
call "%kept%\start.cmd" --version >nul 2>nul
if not "%errorlevel%"=="0" goto no_start

:started
copy /y "%~dp0agogic.cmd" "%file%" >nul
if not exist "%file%" exit /b 1
echo Installed "%file%". It starts at the next log-in, or when you run that file.
exit /b 0

:remove
if not exist "%file%" goto not_installed
del "%file%"
rmdir /s /q "%kept%" 2>nul
echo Removed "%file%". End a running instance with Ctrl+C in its window. Settings and presets are kept.
exit /b 0

:bad_name
echo agogic: a name has letters, digits, - and _ 1>&2
exit /b 1

:no_start
rmdir /s /q "%kept%"
echo agogic: the agogic program does not start from a script; install it with pip 1>&2
exit /b 1

:no_program
echo agogic: the agogic program was not found; install it, or set AGOGIC to its path 1>&2
exit /b 1

:not_installed
echo agogic: no instance named %name% is installed 1>&2
exit /b 1
