namespace Heed.Data;

/// <summary>One link in one layer, which holds from its start until just before its end.</summary>
internal readonly record struct DatedLink(
    Edge Edge,
    double Weight = 1,
    int Layer = 0,
    double Start = double.NegativeInfinity,
    double End = double.PositiveInfinity
)
{
    public DatedLink Reversed => this with { Edge = Edge with { Agent = Edge.Peer, Peer = Edge.Agent } };

    public bool HoldsAt(double time) => Start <= time && time < End;
}

/// <summary>All links as the data give them, with their weights, layers and spells.</summary>
internal sealed class LinkTable
{
    private IReadOnlyList<DatedLink>? rows;

    /// <summary>Links that all count the same, at all times.</summary>
    public LinkTable(Network network) => (Network, IsPlain) = (network, true);

    public LinkTable(int agents, IReadOnlyList<DatedLink> rows, bool isWeighted, Labels? layers, double[]? waves = null)
    {
        (Network, this.rows) = (new Network(agents, rows.Select(row => row.Edge)), rows);
        (IsWeighted, Layers, Waves) = (isWeighted, layers, waves);
        IsDated = rows.Any(row => double.IsFinite(row.Start) || double.IsFinite(row.End));
        IsPlain = !isWeighted && layers is null && !IsDated;
    }

    /// <summary>Every pair that is ever linked.</summary>
    public Network Network { get; }

    public IReadOnlyList<DatedLink> Rows => rows ??= [.. Network.Edges.Select(edge => new DatedLink(edge))];

    public bool IsWeighted { get; }

    public bool IsDated { get; }

    public bool IsPlain { get; }

    /// <summary>Null where no column names layers.</summary>
    public Labels? Layers { get; }

    /// <summary>The times of the waves, where the network was given so.</summary>
    public double[]? Waves { get; }

    /// <summary>Other links with the same kinds of weights and layers.</summary>
    public LinkTable With(IEnumerable<DatedLink> links, int? agents = null) =>
        new(agents ?? Network.Agents, [.. links], IsWeighted, Layers);

    /// <summary>The same links, of which those that hold at a start have always held, unless some end before it.</summary>
    public LinkTable Since(double start)
    {
        if (!IsDated || Rows.Any(row => row.End <= start) || !Rows.Any(row => double.IsFinite(row.Start) && row.Start <= start))
            return this;
        DatedLink[] backdated = [.. Rows.Select(row => row.Start <= start ? row with { Start = double.NegativeInfinity } : row)];
        return new LinkTable(Network.Agents, backdated, IsWeighted, Layers, Waves);
    }

    /// <summary>The table that reads back as these links, and the names of its columns.</summary>
    public (Table Edges, Dynamics Columns) Write(Labels agents, TimeScale scale)
    {
        if (IsPlain)
            return (EdgeList.Write(Network, agents), new Dynamics());
        Table table = new Table()
            .Declaring(new Declarations { NoLink = [] })
            .With("agent", Rows.Select(row => agents[row.Edge.Agent]))
            .With("peer", Rows.Select(row => agents[row.Edge.Peer]));
        if (Rows.Any(row => row.Edge.Channels != Channels.Both))
            table = table.With("channel", Rows.Select(row => EdgeList.NameOf(row.Edge.Channels)));
        if (IsWeighted)
            table = table.With("weight", Rows.Select(row => row.Weight));
        if (Layers is not null)
            table = table.With("layer", Rows.Select(row => Layers[row.Layer]));
        var columns = new Dynamics { LinkWeight = IsWeighted ? "weight" : null, LinkLayer = Layers is null ? null : "layer" };
        if (!IsDated)
            return (table, columns);
        // A wave without links would have no row to show it.
        if (Waves is not null && Rows.DistinctBy(row => row.Start).Count() == Waves.Length)
        {
            table = scale.WithBeginnings(table, "time", Rows.Select(row => Math.Max(row.Start, Waves[0])));
            return (table, columns with { LinkTime = "time" });
        }
        table = scale.WithBeginnings(table, "start", Rows.Select(row => row.Start));
        table = scale.WithEndings(table, "end", Rows.Select(row => row.End));
        return (table, columns with { LinkStart = "start", LinkEnd = "end" });
    }

    /// <summary>The links, the isolates, and what sets links apart, in words.</summary>
    public string Describe(string? pairs = null)
    {
        List<string> parts = [pairs ?? EdgeList.Describe(Network)];
        if (IsWeighted && Rows.Count > 0)
            parts.Add($"weights {Words.Number(Rows.Min(row => row.Weight))} to {Words.Number(Rows.Max(row => row.Weight))}");
        if (Layers is not null)
            parts.Add($"{(Layers.Count == 1 ? "layer" : "layers")} {Words.List(Layers.Select(Words.Quote))}");
        if (IsDated)
            parts.Add(
                Waves is null
                    ? Words.Count(Rows.Count, "spell")
                    : $"{Words.Count(Rows.Count)} in {Words.Count(Waves.Length, "wave")}"
            );
        return (IsDated ? "pairs that are ever linked: " : "") + string.Join("; ", parts);
    }
}
