namespace RealtimeMultipath.Maps;

internal enum ChannelState : byte
{
    /// <summary>Nothing was measured. The values before and after still belong together.</summary>
    Gap,
    Measured,

    /// <summary>The channel's unknown constant has changed, as at a slip. The values before and after cannot be compared.</summary>
    Break,
}

/// <summary>One channel of a <see cref="SignalSample"/>. The default is a gap.</summary>
/// <param name="Value">Zero unless it is measured.</param>
internal readonly record struct ChannelValue(ChannelState State, float Value)
{
    public static ChannelValue Gap => default;

    public static ChannelValue Break => new(ChannelState.Break, 0);

    public bool IsGap => State == ChannelState.Gap;

    public bool IsMeasured => State == ChannelState.Measured;

    public bool IsBreak => State == ChannelState.Break;

    /// <summary>From the floats of <see cref="SignalPass"/>'s public members, in which NaN is a gap and infinity a break.</summary>
    public static ChannelValue FromFloat(float value)
    {
        if (float.IsFinite(value))
        {
            return new ChannelValue(ChannelState.Measured, value);
        }

        return float.IsNaN(value) ? Gap : Break;
    }

    /// <summary>The reverse of <see cref="FromFloat"/>.</summary>
    public float ToFloat() => State switch
    {
        ChannelState.Measured => Value,
        ChannelState.Gap => float.NaN,
        _ => float.PositiveInfinity,
    };

    /// <summary>A gap or a break stays what it is.</summary>
    public ChannelValue Less(float amount) => IsMeasured ? this with { Value = Value - amount } : this;
}

/// <summary>
/// What a satellite's upper and lower carrier show at one epoch: their signal strength and their code multipath. Each channel counts
/// from a constant of its own, which is unknown. The default is a gap in all four.
/// </summary>
internal readonly record struct SignalSample(
    ChannelValue UpperStrengthDb, ChannelValue LowerStrengthDb, ChannelValue UpperCodeMetres, ChannelValue LowerCodeMetres)
{
    public static SignalSample Break => new(ChannelValue.Break, ChannelValue.Break, ChannelValue.Break, ChannelValue.Break);

    /// <param name="channel">From 0 to 3, in the order of the fields.</param>
    public ChannelValue this[int channel] => channel switch
    {
        0 => UpperStrengthDb,
        1 => LowerStrengthDb,
        2 => UpperCodeMetres,
        3 => LowerCodeMetres,
        _ => throw new ArgumentOutOfRangeException(nameof(channel)),
    };

    /// <param name="carrier">0 for the upper, 1 for the lower.</param>
    public ChannelValue StrengthDb(int carrier) => carrier == 0 ? UpperStrengthDb : LowerStrengthDb;

    /// <inheritdoc cref="StrengthDb"/>
    public SignalSample WithStrengthBroken(int carrier) =>
        carrier == 0 ? this with { UpperStrengthDb = ChannelValue.Break } : this with { LowerStrengthDb = ChannelValue.Break };

    public SignalSample Less(float upperDb, float lowerDb, float upperMetres = 0, float lowerMetres = 0) => new(
        UpperStrengthDb.Less(upperDb), LowerStrengthDb.Less(lowerDb), UpperCodeMetres.Less(upperMetres), LowerCodeMetres.Less(lowerMetres));
}
