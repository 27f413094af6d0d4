global using System.CommandLine;
global using RealtimeMultipath.Gnss;
