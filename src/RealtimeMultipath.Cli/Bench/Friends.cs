using System.Runtime.CompilerServices;

// The load generator in tools/ loads a running caster with the code of this folder.
[assembly: InternalsVisibleTo("RealtimeMultipath.Load")]
