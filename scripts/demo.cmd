@echo off
rem Set everything up and play the demo. Arguments go to `agogic demo`.
call "%~dp0prepare.cmd"
if errorlevel 1 exit /b 1
"%~dp0..\.venv\Scripts\python.exe" -m agogic demo %*
exit /b %errorlevel%
