using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Surroundings;

/// <summary>
/// A forest over the antenna. Its crowns absorb the direct signal, except in their gaps, and its trunks diffract it. Wood all round
/// sends echoes that come metres late. Where the direct signal is weak these take over, and pull code and phase far off.
/// </summary>
internal sealed class Canopy
{
    /// <summary>A receiver holds a signal down to this, where that in the open counts as 1. It is 24 dB less.</summary>
    public const double WeakestAmplitude = 0.06;

    // On L1, behind the thickest crowns. Foliage absorbs less at longer wavelengths.
    private const double ThickestLossDb = 15;
    private const double CrownDegrees = 14;
    private const int Trunks = 9;

    // So much of the echoes reaches the antenna even when the satellite stands in a gap.
    private const double EchoShareInGaps = 0.35;

    private static readonly Scatterers[] Wood =
    [
        new(DistanceMetres: 4, Damping: 0.2, Lasts: true),
        new(DistanceMetres: 11, Damping: 0.2, Lasts: true),
        new(DistanceMetres: 22, Damping: 0.08, Lasts: true),

        // Twigs, which the wind has put elsewhere by the next day.
        new(DistanceMetres: 14, Damping: 0.035, Lasts: false),
    ];

    private readonly int _seed;
    private readonly double _density;
    private readonly Trunk[] _trunks;

    /// <param name="density">1 for a closed forest, and less for a thinner one.</param>
    public Canopy(int seed, double density)
    {
        _seed = seed;
        _density = density;
        Random random = SeededRandom.For(seed);
        _trunks =
        [
            .. Enumerable.Range(0, (int)(Trunks * density))
                .Select(_ => new Trunk(random.Between(0, 360), random.Between(4, 12), random.Between(0.1, 0.25), random.Between(7, 12))),
        ];
    }

    /// <summary>The direct signal and the echoes together, where the direct signal in the open counts as 1.</summary>
    /// <param name="day">Null to leave out what changes from day to day.</param>
    public Complex Field(LookAngle look, Vector3 direction, Band band, double wavelengthMetres, int? day)
    {
        double cover = CoverAt(look, direction);
        double lossDb = ThickestLossDb * cover / Math.Sqrt(band.WavelengthOverL1());
        Complex field = Math.Pow(10, -lossDb / 20);
        foreach (Trunk trunk in _trunks)
        {
            field *= trunk.Direct(look, wavelengthMetres);
        }

        for (int part = 0; part < Wood.Length; part++)
        {
            Scatterers wood = Wood[part];
            if (wood.Lasts || day is not null)
            {
                // Echoes from a distance d interfere in a pattern whose grain is a wavelength over d, in radians.
                Vector3 place = direction * (float)(wood.DistanceMetres / band.WavelengthMetres());
                Complex speckle = Speckle.At(place, SeededRandom.Mix(_seed, part, (int)band, wood.Lasts ? -1 : day!.Value));
                double amplitude = _density * wood.Damping * double.Lerp(EchoShareInGaps, 1, cover);
                field += speckle * Complex.FromPolarCoordinates(amplitude, Math.Tau * wood.DelayMetres / wavelengthMetres);
            }
        }

        return field;
    }

    /// <summary>From 0 in a gap to 1 behind the thickest crowns. A low signal passes through more of them.</summary>
    private double CoverAt(LookAngle look, Vector3 direction)
    {
        double crowns = Speckle.At(direction * (float)double.RadiansToDegrees(1 / CrownDegrees), SeededRandom.Mix(_seed, -1)).Real;
        return _density * Math.Clamp(0.4 + (0.45 * crowns) + ((45 - look.ElevationDegrees) / 120), 0, 1);
    }

    /// <param name="Damping">The root mean square of their echoes together, behind the thickest crowns.</param>
    private sealed record Scatterers(double DistanceMetres, double Damping, bool Lasts)
    {
        // A detour by an object is between nothing and twice its distance.
        public double DelayMetres => DistanceMetres;
    }

    /// <summary>An upright strip between two knife edges, up to where its crown begins.</summary>
    private sealed record Trunk(double AzimuthDegrees, double DistanceMetres, double RadiusMetres, double HeightMetres)
    {
        // Its round and rough sides end the fringes, and its branches blur its top.
        private const double FringesRadians = 0.15;
        private const double TopDegrees = 8;

        private readonly double _topDegrees = double.RadiansToDegrees(Math.Atan(HeightMetres / DistanceMetres));

        public Complex Direct(LookAngle look, double wavelengthMetres)
        {
            double level = Math.Cos(double.DegreesToRadians(look.ElevationDegrees));
            double asideRadians = double.DegreesToRadians(Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360)) * level;
            double share = Math.Clamp((_topDegrees - look.ElevationDegrees) / TopDegrees, 0, 1)
                * Math.Exp(-Math.Pow(asideRadians / FringesRadians, 2));
            if (share < 1e-3)
            {
                return 1;
            }

            double slantMetres = DistanceMetres / level;
            double fresnelsPerRadian = Math.Sqrt(2 * slantMetres / wavelengthMetres);
            double halfWidthRadians = RadiusMetres / slantMetres;
            Complex past = Edge.KnifeEdge((halfWidthRadians - asideRadians) * fresnelsPerRadian)
                + Edge.KnifeEdge((halfWidthRadians + asideRadians) * fresnelsPerRadian);
            return 1 + (share * (past - 1));
        }
    }
}
