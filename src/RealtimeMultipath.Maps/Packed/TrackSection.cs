using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps.Packed;

/// <summary>A <see cref="TrackLayer"/> as a section. One instance reads all of a file's, and limits the memory that they take.</summary>
internal sealed class TrackSection
{
    private const int MaxMegabytes = 100;
    private const float MinWidthDegrees = 0.001f;
    private const float MaxWidthDegrees = 10;

    private long _bytesLeft = MaxMegabytes << 20;

    [Flags]
    private enum Contents : byte
    {
        None = 0,
        Phase = 1,
        Code = 2,
    }

    public static void Write(BinaryWriter output, TrackLayer tracks)
    {
        output.Write((byte)tracks.System);
        output.Write(tracks.WidthDegrees);
        output.Write(tracks.Azimuths.Length);
        output.Write(checked((byte)tracks.Columns.Count));
        WriteSteps(output, tracks.Azimuths);
        WriteSteps(output, tracks.Elevations);
        foreach (TrackColumn column in tracks.Columns)
        {
            output.WriteSignal(column.Signal);
            output.Write((byte)((column.HasPhase ? Contents.Phase : Contents.None) | (column.HasCode ? Contents.Code : Contents.None)));
            output.Write(column.Weights);
            output.Write(MemoryMarshal.AsBytes(column.Cosines));
            output.Write(MemoryMarshal.AsBytes(column.Sines));
            foreach (short code in column.Codes)
            {
                output.WriteSigned(code);
            }
        }
    }

    public TrackLayer Read(BinaryReader input)
    {
        GnssSystem system = input.ReadSystem();
        float widthDegrees = input.ReadSingle();
        Fields.Require(widthDegrees is >= MinWidthDegrees and <= MaxWidthDegrees, "the width is out of range");
        uint points = input.ReadUInt32();
        var columns = new TrackColumn[input.ReadByte()];
        ushort[] azimuths = ReadSteps(input, points);
        ushort[] elevations = ReadSteps(input, points);
        for (int column = 0; column < columns.Length; column++)
        {
            columns[column] = ReadColumn(input, system, points);
        }

        Fields.Require(columns.DistinctBy(column => column.Signal).Count() == columns.Length, "a signal stands twice");
        try
        {
            return new TrackLayer(system, widthDegrees, azimuths, elevations, columns);
        }
        catch (ArgumentException)
        {
            throw new FormatException("the points are out of order");
        }
    }

    // The points are sorted, so each lies close to the one before.
    private static void WriteSteps(BinaryWriter output, ReadOnlySpan<ushort> angles)
    {
        int last = 0;
        foreach (ushort angle in angles)
        {
            output.WriteSigned(angle - last);
            last = angle;
        }
    }

    private ushort[] ReadSteps(BinaryReader input, uint points)
    {
        ushort[] angles = Allocate<ushort>(points);
        long last = 0;
        foreach (ref ushort angle in angles.AsSpan())
        {
            last += input.ReadSigned();
            Fields.Require(last is >= 0 and <= ushort.MaxValue, "an angle is out of range");
            angle = (ushort)last;
        }

        return angles;
    }

    private TrackColumn ReadColumn(BinaryReader input, GnssSystem system, uint points)
    {
        SignalName signal = input.ReadSignal(system);
        var contents = (Contents)input.ReadByte();
        Fields.Require(contents <= (Contents.Phase | Contents.Code), "a signal has contents that are unknown");
        byte[] weights = ReadBytes<byte>(input, points);
        sbyte[] cosines = ReadBytes<sbyte>(input, contents.HasFlag(Contents.Phase) ? points : 0);
        sbyte[] sines = ReadBytes<sbyte>(input, contents.HasFlag(Contents.Phase) ? points : 0);
        short[] codes = Allocate<short>(contents.HasFlag(Contents.Code) ? points : 0);
        foreach (ref short code in codes.AsSpan())
        {
            int centimetres = input.ReadSigned();
            Fields.Require(centimetres is >= short.MinValue and <= short.MaxValue, "a code error is out of range");
            code = (short)centimetres;
        }

        return new TrackColumn(signal, weights, cosines, sines, codes);
    }

    private T[] ReadBytes<T>(BinaryReader input, uint count)
        where T : unmanaged
    {
        T[] values = Allocate<T>(count);
        input.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private unsafe T[] Allocate<T>(uint count)
        where T : unmanaged
    {
        _bytesLeft -= (long)count * sizeof(T);
        Fields.Require(_bytesLeft >= 0, $"the tracks take more than the limit of {MaxMegabytes} MB");
        return new T[count];
    }
}
