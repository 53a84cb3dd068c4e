@echo off
rem Set everything up, then check style, types and layers and run the tests. Arguments go to pytest.
setlocal
cd /d "%~dp0.."
call scripts\prepare.cmd dev
if errorlevel 1 exit /b 1
set "run=.venv\Scripts\python.exe -X utf8"

rem Every check runs, so that one run shows all that is wrong.
set status=0
%run% -m ruff check .
if errorlevel 1 set status=1
%run% -m ruff format --check .
if errorlevel 1 set status=1
%run% -m mypy --platform linux
if errorlevel 1 set status=1
%run% -c "from importlinter.cli import lint_imports_command as lint; lint()" --no-cache
if errorlevel 1 set status=1
%run% -m pytest --numprocesses 2 %*
if errorlevel 1 set status=1
exit /b %status%
