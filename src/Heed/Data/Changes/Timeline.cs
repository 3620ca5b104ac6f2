namespace Heed.Data;

/// <summary>
/// All that agents live through and do not choose: the periods, who is present, their links and their covariates. A change
/// dated t holds at t.
/// </summary>
/// <param name="Agents">The agents.</param>
/// <param name="Alternatives">The alternatives, the default first; null where the model lists none.</param>
/// <param name="Scale">How the user writes times.</param>
/// <param name="Calendar">Null where time is not cut into periods.</param>
/// <param name="Presence">Entries and exits.</param>
/// <param name="Links">The links as given.</param>
/// <param name="Covariates">The tables of covariates beside that of the agents.</param>
internal sealed record Timeline(
    Population Agents,
    Labels? Alternatives,
    TimeScale Scale,
    Calendar? Calendar,
    Presence Presence,
    LinkTable Links,
    IReadOnlyList<CovariateTable> Covariates
)
{
    private Lazy<LinkSpells>? spells;
    private bool? hasPlainPeers;

    // What is derived must not outlive a change made by "with".
    private Timeline(Timeline other) =>
        (Agents, Alternatives, Scale, Calendar, Presence, Links, Covariates, FrozenAt) = (
            other.Agents,
            other.Alternatives,
            other.Scale,
            other.Calendar,
            other.Presence,
            other.Links,
            other.Covariates,
            other.FrozenAt
        );

    /// <summary>The time at which a frozen world stands still; null for one that goes on.</summary>
    public double? FrozenAt { get; private init; }

    /// <summary>Every pair that is ever linked.</summary>
    public Network Network => Links.Network;

    public LinkSpells Spells => (spells ??= new(() => new LinkSpells(Links, Presence))).Value;

    /// <summary>Whether <see cref="Network"/> says all: everyone is always present, and every link always counts as 1.</summary>
    public bool HasPlainPeers => hasPlainPeers ??= Links.IsPlain && Presence.IsAlways;

    /// <summary>The agents who are present at a time.</summary>
    public int[] PresentAt(double time) => [.. Enumerable.Range(0, Agents.Count).Where(agent => Presence.At(agent, time))];

    /// <summary>The same world from a start on. What is dated up to it has always been so, and counts as no change.</summary>
    public Timeline Since(double start) =>
        this with
        {
            Presence = Presence with { Enters = SortedTimes.Backdated(Presence.Enters, start) },
            Links = Links.Since(start),
            Covariates = [.. Covariates.Select(table => table.Since(start))],
        };

    /// <summary>The world of those present at a time, in which all stays as it is then.</summary>
    public Timeline Frozen(double time)
    {
        int[] present = PresentAt(time);
        int Number(int agent) => Array.BinarySearch(present, agent);
        IEnumerable<DatedLink> links =
            from row in Links.Rows
            let edge = row.Edge with { Agent = Number(row.Edge.Agent), Peer = Number(row.Edge.Peer) }
            where row.HoldsAt(time) && edge is { Agent: >= 0, Peer: >= 0 }
            select new DatedLink(edge, row.Weight, row.Layer);
        return this with
        {
            Agents = Agents.Only(present),
            Presence = Presence.Always(present.Length),
            Links = Links.With(links, present.Length),
            Covariates = [.. Covariates.Select(table => table with { Frozen = (time, present) })],
            FrozenAt = time,
        };
    }

    /// <summary>Tables that read back as this timeline.</summary>
    /// <param name="agents">The agents in sorted order, which get their entries and exits.</param>
    /// <param name="periods">The periods as the user gave them.</param>
    public (Table Agents, Table Edges, Dynamics Dynamics) Write(Table agents, Periods? periods)
    {
        (Table edges, Dynamics columns) = Links.Write(Agents.Labels, Scale);
        return (
            Presence.AddTo(agents, Scale),
            edges,
            columns with
            {
                Periods = periods,
                Covariates = [.. Covariates.Select(table => table.Write(Scale))],
            }
        );
    }

    /// <summary>Adds the links, and whatever changes, to the description of the data.</summary>
    public void Describe(IDictionary<string, string> facts)
    {
        facts["links"] = Links.Describe();
        if (!Presence.IsAlways)
            facts["entries and exits"] =
                $"{Words.Count(Presence.Enters.Count(time => time > double.NegativeInfinity))} with an entry, "
                + $"{Words.Count(Presence.Exits.Count(double.IsFinite))} with an exit";
        if (Covariates.Count > 0)
            facts["covariates"] = string.Join("; ", Covariates.Select(table => table.Describe()));
    }
}
