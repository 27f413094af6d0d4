using System.Text;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Stations;

/// <summary>What a stream has said about its station.</summary>
/// <param name="Computed">The stream marks the station as computed, like a virtual one. Receivers get this wrong both ways.</param>
public readonly record struct StationInfo(Ecef? Position = null, string? Antenna = null, string? Receiver = null, bool Computed = false)
{
    public string? AntennaSerial { get; init; }

    /// <summary>How far <see cref="Position"/> is above the marker; 0 unless 1006 or RTCM 2 type 24 says so.</summary>
    public double AntennaHeightMetres { get; init; }

    /// <summary>With the position and the antenna of <paramref name="assumed"/> where this has none.</summary>
    public StationInfo Or(StationInfo assumed) =>
        this with { Position = Position ?? assumed.Position, Antenna = Antenna ?? assumed.Antenna };
}

/// <summary>Collects a station's position and equipment from its messages. Repeats allocate nothing.</summary>
public sealed class StationReader
{
    internal const int ArpBits = 38;
    internal const double ArpMetres = 0.0001;
    internal static readonly (int X, int Y, int Z) Rtcm3ArpOffsets = (34, 74, 114);

    private Ecef? _type3;
    private Ecef _type22;
    private Ecef? _type24;

    public StationInfo Info { get; private set; }

    /// <returns>False if the message is of another kind.</returns>
    public bool Read(in Message message)
    {
        ReadOnlySpan<byte> body = message.Body;
        switch (message.KnownType)
        {
            // In 1006 the coordinates already are the antenna's, so its height is not added.
            case 1005 or 1006 when body.Length >= 19:
                SetPosition(ReadArp(body, Rtcm3ArpOffsets));
                Info = Info with { Computed = Bits.IsSet(body, 33) };
                SetHeight(message.Type == 1006 && body.Length >= 21 ? Bits.Read(body, 152, 16) : null);
                return true;
            case 1007 or 1008 or 1033 when body.Length > 3:
                ReadEquipment(body[3..], hasReceiver: message.Type == 1033);
                return true;
            case 3 when body.Length >= 12:
                _type3 = new Ecef(Bits.ReadSigned(body, 0, 32), Bits.ReadSigned(body, 32, 32), Bits.ReadSigned(body, 64, 32)) * 0.01;
                break;
            case 22 when body.Length >= 3:
                _type22 = new Ecef((sbyte)body[0], (sbyte)body[1], (sbyte)body[2]) * (0.01 / 256);
                break;
            case 24 when body.Length >= 15:
                _type24 = ReadArp(body, (0, 40, 80));
                SetPosition(_type24.Value);
                SetHeight(body.Length >= 18 && Bits.IsSet(body, 119) ? Bits.Read(body, 120, 18) : null);
                return true;
            case 23 when body.Length >= 1:
                // Three flag bits, then the length of the name.
                Info = Info with { Antenna = Text(body[1..], body[0] & 0x1F, Info.Antenna) };
                return true;
            default:
                return false;
        }

        // Type 3 is the phase centre. The reference point of type 24 is preferred, unless it is left from another station.
        if (_type3 + _type22 is { } centre && !(_type24?.DistanceTo(centre) < 5))
        {
            SetPosition(centre);
        }

        return true;
    }

    private static Ecef ReadArp(ReadOnlySpan<byte> body, (int X, int Y, int Z) at) =>
        new Ecef(Bits.ReadSigned(body, at.X, ArpBits), Bits.ReadSigned(body, at.Y, ArpBits), Bits.ReadSigned(body, at.Z, ArpBits))
        * ArpMetres;

    // An empty name says nothing: some streams name the antenna in 1008 and leave it blank in 1033.
    private static string? Text(ReadOnlySpan<byte> data, int length, string? known)
    {
        if (length > data.Length)
        {
            return known;
        }

        Span<char> text = stackalloc char[length];
        Encoding.Latin1.GetChars(data[..length], text);
        foreach (ref char c in text)
        {
            c = char.IsControl(c) ? ' ' : c;
        }

        ReadOnlySpan<char> trimmed = text.Trim();
        return trimmed.IsEmpty || trimmed.SequenceEqual(known) ? known : trimmed.ToString();
    }

    // A stream may send 1005 beside 1006, so the height lasts as long as the position does.
    private void SetPosition(Ecef position) =>
        Info = position.IsOnEarth() && position != Info.Position ? Info with { Position = position, AntennaHeightMetres = 0 } : Info;

    private void SetHeight(long? units) => Info = Info with { AntennaHeightMetres = units * ArpMetres ?? Info.AntennaHeightMetres };

    // Counted strings: the antenna, then a setup byte, the antenna's serial number and the receiver.
    private void ReadEquipment(ReadOnlySpan<byte> data, bool hasReceiver)
    {
        Info = Info with { Antenna = Text(data[1..], data[0], Info.Antenna) };
        int serial = data[0] + 2;
        Info = serial < data.Length ? Info with { AntennaSerial = Text(data[(serial + 1)..], data[serial], Info.AntennaSerial) } : Info;
        if (hasReceiver && serial < data.Length && serial + 1 + data[serial] is int receiver && receiver < data.Length)
        {
            Info = Info with { Receiver = Text(data[(receiver + 1)..], data[receiver], Info.Receiver) };
        }
    }
}
