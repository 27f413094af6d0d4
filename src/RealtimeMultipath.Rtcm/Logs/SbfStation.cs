using System.Text;

namespace RealtimeMultipath.Rtcm.Logs;

/// <summary>Reads where a Septentrio receiver's antenna is, and what the two are called.</summary>
internal sealed class SbfStation
{
    private const int PositionBytes = 74;
    private const int SetupBytes = 268;
    private const int NamesOffset = 176;
    private const int ProductOffset = 328;
    private const int ProductBytes = 40;
    private const int NameBytes = 20;
    private const int MarkerFlagsOffset = 94;
    private const int FirstUserDatum = 250;

    // The low bits of Mode, and the flags above them.
    private const int NoSolution = 0;
    private const int FixedLocation = 3;
    private const int StillSurveyingFlag = 0x40;
    private const int AssumedHeightFlag = 0x80;

    private byte[] _setup = [];
    private (double East, double North, double Up)? _antennaFromMarker;

    /// <summary>Takes PVTCartesian or PVTGeodetic, which differ only in their three coordinates.</summary>
    public void ReadPosition(SbfBlock block, bool isGeodetic, ILogListener listener)
    {
        if (block.Length < PositionBytes)
        {
            listener.OnLeftOut(LogOmission.MalformedBlock);
            return;
        }

        int mode = block.U8(14);
        bool hasError = block.U8(15) != 0;
        Ecef marker = isGeodetic
            ? new Geodetic(double.RadiansToDegrees(block.F64(16)), double.RadiansToDegrees(block.F64(24)), block.F64(32)).ToEcef()
            : new Ecef(block.F64(16), block.F64(24), block.F64(32));
        if ((mode & 0xF) == NoSolution || (mode & AssumedHeightFlag) != 0 || hasError || !marker.IsOnEarth())
        {
            return;
        }

        // The block gives the marker. Rovers need the antenna, so a position that may be a pole's length off does not count as fixed.
        (double East, double North, double Up)? offset = AntennaFromMarker(block);
        Ecef antenna = offset is var (east, north, up) ? marker + new Horizon(marker).ToEcef(east, north, up) : marker;
        bool mayHaveOtherEllipsoid = isGeodetic && block.U8(73) >= FirstUserDatum;
        bool isFixed = (mode & 0xF) == FixedLocation && (mode & StillSurveyingFlag) == 0 && offset is not null && !mayHaveOtherEllipsoid;
        listener.OnPosition(antenna, isFixed ? LogPositionKind.Fixed : LogPositionKind.Solved);
    }

    /// <summary>Takes ReceiverSetup.</summary>
    public void ReadSetup(SbfBlock block, ILogListener listener)
    {
        if (block.Length < SetupBytes)
        {
            listener.OnLeftOut(LogOmission.MalformedBlock);
            return;
        }

        // Some send the block with every epoch. What follows the product's name changes as the receiver moves.
        ReadOnlySpan<byte> setup = block.Bytes[NamesOffset..Math.Min(block.Length, ProductOffset + ProductBytes)];
        if (setup.SequenceEqual(_setup))
        {
            return;
        }

        _setup = setup.ToArray();
        const double LongestOffsetMetres = 1000;
        double up = block.F32(256);
        double east = block.F32(260);
        double north = block.F32(264);
        _antennaFromMarker = new Ecef(east, north, up).Length() <= LongestOffsetMetres ? (east, north, up) : null;

        // The receiver's own name is that of its board, such as GRB0051. The IGS lists it by its product, as SEPT MOSAIC-X5.
        bool hasProduct = block.Revision >= 3 && block.Length >= ProductOffset + ProductBytes;
        string? product = hasProduct ? NameIn(block.Bytes.Slice(ProductOffset, ProductBytes)) : null;
        listener.OnEquipment(
            receiver: product is null ? NameIn(block.Bytes.Slice(NamesOffset, NameBytes)) : $"SEPT {product.ToUpperInvariant()}",
            antenna: NameIn(block.Bytes.Slice(236, NameBytes)),
            antennaSerial: NameIn(block.Bytes.Slice(216, NameBytes)));
    }

    private static string? NameIn(ReadOnlySpan<byte> field)
    {
        int end = field.IndexOfAnyExceptInRange((byte)' ', (byte)'~');
        string name = Encoding.ASCII.GetString(end < 0 ? field : field[..end]).Trim();
        return name is "" or "Unknown" ? null : name;
    }

    /// <returns>Null if it is not known.</returns>
    private (double East, double North, double Up)? AntennaFromMarker(SbfBlock position)
    {
        const int AreOnePoint = 1;
        const int AreApart = 2;
        int stated = position.Revision >= 2 && position.Length > MarkerFlagsOffset ? position.U8(MarkerFlagsOffset) >> 6 : 0;
        return stated switch
        {
            AreOnePoint => (0, 0, 0),

            // The offset was entered after the latest ReceiverSetup.
            AreApart when _antennaFromMarker is (0, 0, 0) => null,
            _ => _antennaFromMarker,
        };
    }
}
