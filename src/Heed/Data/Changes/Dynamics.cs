namespace Heed.Data;

/// <summary>
/// What changes over time beside the choices, and what sets links apart. Entry and exit need nothing here: they are the
/// columns "enters" and "exits" of the agents.
/// </summary>
public sealed record Dynamics
{
    /// <summary>How time is cut for the variables period and elapsed.</summary>
    public Periods? Periods { get; init; }

    /// <summary>
    /// Tables of covariates, each with any of the columns time, agent and alternative. A row holds from its time until the
    /// next row for the same agent and alternative.
    /// </summary>
    public IReadOnlyList<Table> Covariates { get; init; } = [];

    /// <summary>The column of the edges with each link's weight.</summary>
    public string? LinkWeight { get; init; }

    /// <summary>The column of the edges with each link's layer.</summary>
    public string? LinkLayer { get; init; }

    /// <summary>The column of the edges with the time of each wave of the whole network.</summary>
    public string? LinkTime { get; init; }

    /// <summary>The column of the edges with the time at which each link begins.</summary>
    public string? LinkStart { get; init; }

    /// <summary>The column of the edges with the time at which each link ends.</summary>
    public string? LinkEnd { get; init; }

    /// <summary>The columns of the edges that are named, by their keys in [network].</summary>
    internal IEnumerable<(string Key, string Header)> LinkColumns =>
        from entry in new[]
        {
            (Key: "weight", Header: LinkWeight),
            (Key: "layer", Header: LinkLayer),
            (Key: "time", Header: LinkTime),
            (Key: "start", Header: LinkStart),
            (Key: "end", Header: LinkEnd),
        }
        where entry.Header is not null
        select (entry.Key, entry.Header);

    internal bool IsEmpty => Periods is null && Covariates.Count == 0 && !LinkColumns.Any();

    internal Dynamics ForPlainLinks() => new() { Periods = Periods, Covariates = Covariates };
}
