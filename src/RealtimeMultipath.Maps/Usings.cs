global using RealtimeMultipath.Gnss;
