@echo off
rem Make .venv in the checkout and install Agogic into it, unless that is already done.
rem
rem   scripts\prepare [EXTRA]      EXTRA is an optional group of pyproject.toml, such as dev
rem
rem PYTHON names the interpreter, if the first suitable one will not do.
setlocal
cd /d "%~dp0.."
set "target=."
if not "%~1"=="" set "target=.[%~1]"
set "stamp=.venv\installed-%~1.txt"

rem An environment goes stale when the requirements change or the checkout moves.
set "wanted=import os, pathlib as p, sys; wanted = os.getcwdb() + p.Path('pyproject.toml').read_bytes()"
if not exist .venv\Scripts\python.exe goto make
.venv\Scripts\python.exe -c "%wanted%; sys.exit(p.Path(sys.argv[1]).read_bytes() != wanted)" "%stamp%" 2>nul
if not errorlevel 1 exit /b 0
.venv\Scripts\python.exe -m pip --version >nul 2>nul
if not errorlevel 1 goto install

:make
set "found="
if defined PYTHON call :try "%PYTHON%"
if defined PYTHON goto found
for %%V in (3.12 3.11 3.13 3.14) do call :try py -%%V
call :try python
:found
if not defined found goto no_python
%found% -m venv --clear .venv
if errorlevel 1 exit /b 1

:install
echo Installing Agogic into .venv, only the first time 1>&2
.venv\Scripts\python.exe -m pip install --quiet --disable-pip-version-check --editable "%target%" 1>&2
if errorlevel 1 exit /b 1
.venv\Scripts\python.exe -c "%wanted%; [p.Path(name).write_bytes(wanted) for name in sys.argv[1:]]" "%stamp%" .venv\installed-.txt
exit /b %errorlevel%

:try
if defined found exit /b 0
%1 %2 -c "import sys; sys.exit(sys.version_info[:2] not in [(3, minor) for minor in range(11, 15)])" >nul 2>nul
if not errorlevel 1 set found=%1 %2
exit /b 0

:no_python
echo agogic: Python 3.11 to 3.14 is needed; install one, or set PYTHON to its path 1>&2
exit /b 1
