namespace RealtimeMultipath.Maps;

/// <summary>A map, and what tells whether its file is whole.</summary>
internal sealed record ParsedMap(MultipathMap Map, int Rows, int? DeclaredRows, bool EndsWithLineEnd)
{
    /// <exception cref="InputException">It looks cut short, and must be whole.</exception>
    public MultipathMap Accept(string name, Action<string>? warn, bool mustBeWhole)
    {
        // Half a map is a valid map, so only the count of rows can tell.
        if (DeclaredRows is { } declared && (Rows < declared || (mustBeWhole && !EndsWithLineEnd)))
        {
            string problem = $"{name}: it seems cut short, at row {Rows} of {declared}. If that is meant, delete its '# rows' line.";
            if (mustBeWhole)
            {
                throw new InputException(problem);
            }

            warn?.Invoke(problem);
        }

        return Map;
    }
}
