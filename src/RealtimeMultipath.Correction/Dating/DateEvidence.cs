namespace RealtimeMultipath.Correction.Dating;

/// <summary>How well a stream's date has been borne out, from the weakest to the strongest.</summary>
internal enum DateEvidence
{
    /// <summary>At most one satellite's ephemeris has stated this date since the stream's time last jumped.</summary>
    None,

    /// <summary>The clock, the ranges, or an ephemeris of another system than GPS.</summary>
    Other,

    /// <summary>A GPS ephemeris. It counts most, because the date is kept in GPS weeks.</summary>
    Gps,
}
