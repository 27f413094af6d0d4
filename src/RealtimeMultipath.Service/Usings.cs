global using Microsoft.Extensions.Logging;
global using RealtimeMultipath.Gnss;
global using RealtimeMultipath.Service.Common;
global using RealtimeMultipath.Service.Configuration;
