using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps.Packed;

/// <summary>The values that several kinds of section hold. A reader throws <see cref="FormatException"/> at one that cannot be.</summary>
internal static class Fields
{
    /// <summary>Small numbers of either sign take one byte: 0, −1, 1, −2 are written as 0, 1, 2, 3.</summary>
    public static void WriteSigned(this BinaryWriter output, int value) => output.Write7BitEncodedInt((value << 1) ^ (value >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ReadSigned(this BinaryReader input)
    {
        int folded = input.Read7BitEncodedInt();
        return (folded >>> 1) ^ -(folded & 1);
    }

    public static Band ReadBand(this BinaryReader input)
    {
        byte number = input.ReadByte();
        return number < Bands.Count ? (Band)number : throw new FormatException($"band {number} is unknown");
    }

    public static GnssSystem ReadSystem(this BinaryReader input)
    {
        byte number = input.ReadByte();
        return number < GnssSystems.Count ? (GnssSystem)number : throw new FormatException($"system {number} is unknown");
    }

    /// <summary>Without its system, which the section gives.</summary>
    public static void WriteSignal(this BinaryWriter output, SignalName signal)
    {
        output.Write((byte)signal.Band);
        output.Write((byte)signal.Attribute);
    }

    public static SignalName ReadSignal(this BinaryReader input, GnssSystem system)
    {
        Band band = input.ReadBand();
        char attribute = (char)input.ReadByte();
        Require("125678".Any(digit => Bands.FromRinexDigit(system, digit) == band), $"{system.Name()} has no band {band}");
        Require(attribute is >= ' ' and <= '~', "a signal's attribute is no printable character");
        return new SignalName(system, band, attribute);
    }

    public static void Require(bool holds, string problem)
    {
        if (!holds)
        {
            throw new FormatException(problem);
        }
    }
}
