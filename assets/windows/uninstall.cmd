@echo off
rem For a double click: takes away what install.cmd put in your folders.
"%~dp0install.cmd" %* --uninstall
