using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps;

/// <summary>The distinct azimuths or elevations of a map's rows, in the order of the file.</summary>
internal sealed class AxisCentres
{
    private readonly List<(double Degrees, int Rows)> _centres = [];
    private readonly Dictionary<double, int> _places = [];
    private int _last;

    public int Rows { get; private set; }

    public IEnumerable<double> Degrees => _centres.Select(centre => centre.Degrees);

    public double this[int place] => _centres[place].Degrees;

    /// <summary>Counts one more row.</summary>
    /// <returns>The centre's place in <see cref="Degrees"/>.</returns>
    public int Add(double degrees)
    {
        // Rows mostly come in order.
        if (!Holds(_last, degrees))
        {
            _last = Holds(_last + 1, degrees) ? _last + 1 : PlaceOf(degrees);
        }

        CollectionsMarshal.AsSpan(_centres)[_last].Rows++;
        Rows++;
        return _last;
    }

    public int CountRows(Func<double, bool> condition) => _centres.Where(centre => condition(centre.Degrees)).Sum(centre => centre.Rows);

    private bool Holds(int place, double degrees) => place < _centres.Count && _centres[place].Degrees == degrees;

    private int PlaceOf(double degrees)
    {
        if (_places.TryAdd(degrees, _centres.Count))
        {
            _centres.Add((degrees, 0));
        }

        return _places[degrees];
    }
}
