using System.Collections;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Web.Status.Forecast;

/// <summary>The half minutes of which one recording has phases. Of a growing file, only what is new is read. For one thread.</summary>
/// <param name="start">The time in its name.</param>
internal sealed class RecordedEpochs(DateOnly day, GpsTime start) : IMessageHandler
{
    public const int HalfMinutesPerDay = 24 * Day.EpochsPerHour;

    private const int BlockBytes = 1 << 16;

    private readonly GpsTime _midnight = Day.TimeOf(day, 0);
    private GpsTime _latest = start;
    private long _bytesRead;

    // Only one system's time tags are used, since real streams get those of others wrong by seconds.
    private GnssSystem? _system;

    // Held only during a read, since a large network has thousands of recordings.
    private PhaseIndex? _phases;

    public BitArray HalfMinutes { get; } = new(HalfMinutesPerDay);

    public bool IsUpToDateWith(FileInfo file) => file.Length == _bytesRead;

    /// <summary>A damaged or vanished file counts as far as it goes, as it does for calibration.</summary>
    /// <returns>How many bytes of RTCM that took.</returns>
    public long CatchUp(FileInfo file)
    {
        RtcmRewriter framer = new(this);
        _phases = new PhaseIndex();
        try
        {
            IEnumerable<ReadOnlyMemory<byte>> blocks = file.Extension == ".rtcm"
                ? BlocksFrom(file.FullName, _bytesRead)
                : RtcmInput.OfRecording(file.FullName).Blocks();
            foreach (ReadOnlyMemory<byte> block in blocks)
            {
                framer.Push(block.Span);
            }
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            // The next run of calibration names it.
        }

        _phases = null;
        _bytesRead = file.Length;
        return framer.Bytes;
    }

    public bool Handle(in Message message)
    {
        if (_phases!.Read(message) != IndexResult.Indexed || _phases.Slots.IsEmpty)
        {
            return false;
        }

        _system ??= _phases.Tag.System;
        if (_phases.Tag.System == _system)
        {
            _latest = _phases.Tag.Near(_latest);
            double halfMinute = Math.Round((_latest - _midnight).TotalSeconds / Day.IntervalSeconds);
            if (halfMinute is >= 0 and < HalfMinutesPerDay)
            {
                HalfMinutes[(int)halfMinute] = true;
            }
        }

        return false;
    }

    // A message that the last read has cut in two is lost to the count. The recorder writes whole ones, so that is rare.
    private static IEnumerable<ReadOnlyMemory<byte>> BlocksFrom(string path, long offset)
    {
        using FileStream stream = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        stream.Position = offset;
        byte[] block = new byte[BlockBytes];
        for (int count = stream.Read(block); count > 0; count = stream.Read(block))
        {
            yield return block.AsMemory(0, count);
        }
    }
}
