global using static RealtimeMultipath.Tests.Fixtures;
