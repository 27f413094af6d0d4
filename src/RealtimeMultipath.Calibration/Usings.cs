global using RealtimeMultipath.Calibration.Common;
global using RealtimeMultipath.Gnss;
