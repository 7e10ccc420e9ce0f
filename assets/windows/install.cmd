@echo off
rem Installs the files beside this script into your own folders. With --uninstall, takes them away.
setlocal
set "here=%~dp0"
set "clap=%LOCALAPPDATA%\Programs\Common\CLAP"
set "vst3=%LOCALAPPDATA%\Programs\Common\VST3\Evenkeel.vst3"
set "inner=Contents\x86_64-win"
set "app=%LOCALAPPDATA%\Programs\Evenkeel"
set code=0
set wait=pause
if "%~1"=="--no-pause" (set wait=rem& shift)
if "%~1"=="--uninstall" goto uninstall
if "%~1"=="" goto install
echo Usage: install.cmd [--no-pause] [--uninstall] 1>&2
exit /b 2

:install
if not exist "%here%Evenkeel.clap" goto incomplete
if not exist "%here%Evenkeel.vst3\%inner%\Evenkeel.vst3" goto incomplete
if not exist "%here%evenkeel.exe" goto incomplete
set "from=%here%Evenkeel.clap" & set "folder=%clap%" & call :put Evenkeel.clap
set "from=%here%Evenkeel.vst3\%inner%\Evenkeel.vst3" & set "folder=%vst3%\%inner%" & call :put Evenkeel.vst3
set "from=%here%evenkeel.exe" & set "folder=%app%" & call :put evenkeel.exe
goto end

:incomplete
echo The plugins are not beside this script, so nothing was installed. Extract the whole zip first. 1>&2
set code=2
goto end

:uninstall
set "folder=%clap%" & call :take Evenkeel.clap
set "folder=%vst3%\%inner%" & call :take Evenkeel.vst3
set "folder=%app%" & call :take evenkeel.exe
rem These go only if they are empty.
rmdir "%vst3%\%inner%" 2>nul
rmdir "%vst3%\Contents" 2>nul
rmdir "%vst3%" 2>nul
rmdir "%app%" 2>nul
echo Your settings and presets are kept.

:end
%wait%
exit /b %code%

rem By way of a new file, so that a failure leaves the old one whole.
:put
if not exist "%folder%" mkdir "%folder%"
copy /y /b "%from%" "%folder%\%1.new" >nul || goto failed
move /y "%folder%\%1.new" "%folder%\%1" >nul || goto failed
echo Installed "%folder%\%1"
exit /b

:take
if not exist "%folder%\%1" exit /b
del /q "%folder%\%1"
if exist "%folder%\%1" goto failed
echo Removed "%folder%\%1"
exit /b

:failed
if exist "%folder%\%1.new" del /q "%folder%\%1.new"
echo "%folder%\%1" cannot be changed. Close the program that uses it, and try again. 1>&2
set code=2
exit /b
