namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What a page is opened on.</summary>
public enum Screen
{
    /// <summary>1280 by 800 pixels, with a mouse.</summary>
    Desktop,

    /// <summary>360 by 800 pixels, with touch.</summary>
    Phone,
}
