@echo off
rem Stops and removes the Windows service. The program, the configuration and the data directory stay. Run it as an administrator.
net stop rtmultipath >nul 2>&1
sc delete rtmultipath
