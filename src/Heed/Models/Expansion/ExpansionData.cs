using Heed.Data;

namespace Heed.Expansion;

/// <summary>The stores that firms opened, and the markets in which they could have.</summary>
public sealed record ExpansionData
{
    /// <summary>One row a store: date, firm, market. Stores from before the window count, but are not explained.</summary>
    public Table? Openings { get; init; }

    /// <summary>One row a closed store: date, firm, market. Closings lower the counts, and are not explained.</summary>
    public Table? Closings { get; init; }

    /// <summary>
    /// The column market, and covariates. With a column date, a row holds from that date until the market's next, and a market
    /// enters with its first. When null, the markets are those of the openings and the neighbours.
    /// </summary>
    public Table? Markets { get; init; }

    /// <summary>
    /// One row a firm: firm, optionally the date on which it enters, and covariates. When null, the firms are those of the
    /// openings, and are all there from the start.
    /// </summary>
    public Table? Firms { get; init; }

    /// <summary>
    /// The columns market and neighbor: the neighbour's stores count for the market. A pair with 0 in the optional column
    /// linked is only a candidate for a search.
    /// </summary>
    public Table? Neighbors { get; init; }

    /// <summary>Whether each row of <see cref="Neighbors"/> also stands for its reverse.</summary>
    public bool Undirected { get; init; }

    /// <summary>
    /// The periods, tables of covariates with any of the columns date, market and firm, and the columns of the neighbours that
    /// hold weights, layers and times. Entry and exit are the columns "enters" and "exits" of the markets and of the firms.
    /// </summary>
    public Dynamics Dynamics { get; init; } = new();

    /// <summary>The start of the window. When null: the first opening.</summary>
    public Moment? Start { get; init; }

    /// <summary>The end of the window. When null: the last opening.</summary>
    public Moment? End { get; init; }

    internal ExpansionData WithNamedTables() =>
        this with
        {
            Openings = Openings?.Called("openings"),
            Closings = Closings?.Called("closings"),
            Markets = Markets?.Called("markets"),
            Firms = Firms?.Called("firms"),
            Neighbors = Neighbors?.Called("neighbors"),
        };
}
