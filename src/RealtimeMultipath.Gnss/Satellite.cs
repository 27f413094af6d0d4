using System.Globalization;

namespace RealtimeMultipath.Gnss;

/// <summary>One satellite, numbered as RINEX does: SBAS PRN 120 is S20, and QZSS PRN 193 is J01.</summary>
public readonly record struct Satellite(GnssSystem System, byte Number)
{
    /// <summary>An MSM mask has 64 places, and the first SBAS satellite is number 20.</summary>
    internal const int MaxNumber = 83;

    /// <summary>The length of an array addressed by <see cref="Index"/>.</summary>
    public const int IndexCount = GnssSystems.Count * (MaxNumber + 1);

    public static IEnumerable<Satellite> All =>
        Enum.GetValues<GnssSystem>()
            .SelectMany(system => Enumerable.Range(1, MaxNumber).Select(number => new Satellite(system, (byte)number)));

    public int Index => ((int)System * (MaxNumber + 1)) + Number;

    public static bool TryCreate(GnssSystem system, int number, out Satellite satellite)
    {
        bool valid = number is >= 1 and <= MaxNumber;
        satellite = valid ? new Satellite(system, (byte)number) : default;
        return valid;
    }

    /// <summary>Reads a RINEX name such as <c>G05</c> or <c>G 5</c>.</summary>
    public static bool TryParse(ReadOnlySpan<char> name, out Satellite satellite)
    {
        satellite = default;
        return name.Length >= 2
            && GnssSystems.FromLetter(name[0]) is { } system
            && int.TryParse(name[1..], NumberStyles.Integer, CultureInfo.InvariantCulture, out int number)
            && TryCreate(system, number, out satellite);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{System.Letter()}{Number:00}");
}
