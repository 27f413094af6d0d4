using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Correction.Preparing;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// The parts of the frame path that the epochs of <see cref="WarmUp"/> do not reach. They are compiled without being run. A type that
/// is missing here does no harm beyond making one frame wait while it is compiled.
/// </summary>
internal static class UnplayedCode
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Type[] Types =
    [
        // The warm-up opens no socket, so it lacks the way from a source to the station, and from a mount to its rovers.
        typeof(Reactor), typeof(SinkWriter), typeof(SocketStream), typeof(SocketCalls), typeof(ChunkDecoder), typeof(NoDataTimer),
        typeof(SourceSession), typeof(ReconnectingClient), typeof(ObservedSink), typeof(SourceSelector), typeof(SourceConverter),
        typeof(TrialTap), typeof(LiveTranscoder), typeof(Supply), typeof(Liveness), typeof(Rover), typeof(Connection),

        // Its station does not track GLONASS, whose orbits and time are of another kind.
        typeof(StateEphemeris), typeof(StateVector), typeof(EphemerisReader), typeof(GpsTime), typeof(LeapSeconds), typeof(Ecef),

        // It sends MSM7 only, and never a part of a frame.
        typeof(RtcmRewriter), typeof(Rtcm2Framer), typeof(Rtcm2Word), typeof(Crc24Q), typeof(PhaseIndex), typeof(ObservationFormat),
        typeof(TimeTag), typeof(SatelliteSlots), typeof(PhaseSlot),

        // Its date is never in doubt, and its orbits always fit.
        typeof(StreamDate), typeof(WeekSearch), typeof(StreamOrbits), typeof(OrbitChooser), typeof(OrbitCheck), typeof(ExpectedEpoch),
        typeof(StreamPresent), typeof(LeadingSystem), typeof(SearchSchedule), typeof(DateSupport), typeof(ClockDating), typeof(Rtcm2Hour),
        typeof(Nearness), typeof(WeekEras),
    ];

    public static void Compile()
    {
        foreach (Type type in Types)
        {
            CompileWithNestedTypes(type);
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A trimmed build is native, and compiles nothing as it runs.")]
    private static void CompileWithNestedTypes(Type type)
    {
        // An async method has done its work by the time that a source is connected. A generic type cannot be compiled by itself.
        if (type.ContainsGenericParameters || type.IsAssignableTo(typeof(Delegate)) || type.IsAssignableTo(typeof(IAsyncStateMachine)))
        {
            return;
        }

        MethodBase[] methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
        foreach (MethodBase method in methods.Where(method => !method.IsAbstract && !method.ContainsGenericParameters))
        {
            // The runtime passes over a virtual method that has no entry point yet.
            _ = method.MethodHandle.GetFunctionPointer();
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }

        foreach (Type nested in type.GetNestedTypes(Declared))
        {
            CompileWithNestedTypes(nested);
        }
    }
}
