using Heed.Data;

namespace Heed.Scenarios;

/// <summary>
/// Applies a scenario to a timeline: new values of covariates, at all times or from a date on, and other links.
/// </summary>
internal static class TimelineEdits
{
    /// <summary>The timeline with its columns set. An expression reads the old values of its column's own table.</summary>
    /// <param name="timeline">The baseline.</param>
    /// <param name="values">By column: a label for a text column, else a number or an expression.</param>
    /// <param name="from">The time from which they hold; null for always.</param>
    /// <param name="edits">Notes what is set.</param>
    /// <param name="locked">The roles of the agents' columns that are no covariates.</param>
    /// <param name="alsoRead">The roles of those that the model reads without a formula.</param>
    public static Timeline Set(
        Timeline timeline,
        IReadOnlyDictionary<string, string> values,
        Moment? from,
        ScenarioEdits edits,
        string[] locked,
        params string[] alsoRead
    )
    {
        if (values.Count == 0)
            return from is null
                ? timeline
                : throw edits.Error("there is a date 'from', but nothing to set.", "Add set, or remove it.");
        double since = from is { } date
            ? timeline.Scale.Beginning(timeline.Scale.Checked(date, ScenarioEdits.Key))
            : double.NegativeInfinity;
        Dictionary<string, string> ForTable(CovariateTable table) =>
            values.Where(entry => table.Values.Named(entry.Key) is not null).ToDictionary();
        Dictionary<string, string> ofAgents = values.Except(timeline.Covariates.SelectMany(ForTable)).ToDictionary();
        Table agents = timeline.Agents.Table ?? timeline.Agents.ToTable();
        foreach (string name in ofAgents.Keys.Where(name => (agents.Named(name) ?? agents.Find(name)) is null))
            throw edits.Error(
                $"there is no column {Words.Quote(name)} to set.",
                Words.Choose(name, agents.ColumnNames.Union(timeline.Covariates.SelectMany(table => table.Values.ColumnNames)))
            );
        string[] limits = timeline.Presence.IsAlways ? [] : [Presence.EntersRole, Presence.ExitsRole];
        Table changed = ColumnEdits.Apply(agents, ofAgents, edits, [.. locked, .. limits], alsoRead);
        List<CovariateTable> tables =
        [
            .. timeline.Covariates.Select(table =>
                ForTable(table) is { Count: > 0 } own
                    ? Spliced(table, ColumnEdits.Apply(table.Table, own, edits, []), since, timeline)
                    : table
            ),
        ];
        if (from is not null && ofAgents.Count > 0)
        {
            // Columns that were constant now change, and so move to a table of their own.
            string[] moved = [.. ofAgents.Keys.Select(name => (agents.Named(name) ?? agents.Find(name))!.Name)];
            if (alsoRead.FirstOrDefault(role => moved.Contains(agents.Find(role)?.Name)) is { } role)
                throw edits.Error($"{Words.Quote(role)} cannot change at a date.", "Set it in a scenario without 'from'.");
            Roles roles = timeline.Agents.Roles;
            List<Column> keys = [agents.Require(roles.Identifiers) with { Name = roles.Agent }];
            // Markets have dated rows of their own.
            if (!roles.AreOfAgents && agents.Find(roles.Time) is { } dates)
                keys.Add(dates with { Name = roles.Time });
            Table Moved(Table table) => new(table.Origin, [.. keys, .. moved.Select(table.Named)!]);
            tables.Add(
                Spliced(
                    CovariateTable.Read(Moved(agents), timeline.Agents, null, timeline.Scale),
                    Moved(changed),
                    since,
                    timeline
                )
            );
            changed = agents.Reshaped(
                Enumerable.Range(0, agents.RowCount),
                agents.Columns.Where(column => !moved.Contains(column.Name))
            );
        }
        return timeline with { Agents = timeline.Agents.With(changed), Covariates = tables };
    }

    /// <summary>The timeline with links replaced, cut and added. A cut is for all times and layers.</summary>
    /// <param name="timeline">The baseline.</param>
    /// <param name="replacement">Another table of edges, with the same columns as the data's.</param>
    /// <param name="changes">The links to add and to cut.</param>
    /// <param name="columns">The columns of the data's edges.</param>
    /// <param name="undirected">Whether each link also holds in reverse.</param>
    /// <param name="edits">For errors and warnings.</param>
    public static Timeline Relink(
        Timeline timeline,
        Table? replacement,
        LinkEdits changes,
        Dynamics columns,
        bool undirected,
        ScenarioEdits edits
    )
    {
        LinkTable links = replacement is null
            ? timeline.Links
            : new LinkReader(timeline.Agents, WithTimesOf(replacement, columns), timeline.Scale, edits.Warnings).Read(
                replacement,
                undirected,
                timeline.Links.Layers
            );
        if (!changes.AreAny)
            return timeline with { Links = links };
        Network Applied(LinkEdits some, Network to) =>
            some.Apply(to, timeline.Agents.Labels, timeline.Agents.Roles.Agent, undirected, edits);
        if (links.IsPlain)
            return timeline with { Links = new LinkTable(Applied(changes, links.Network)) };
        if (changes.Add.Count > 0 && (links.IsWeighted || links.Layers is not null))
            throw edits.Error(
                $"a link in add_links would have no {(links.IsWeighted ? "weight" : "layer")}.",
                "Give the whole new network as a file, with edges."
            );
        Network kept = Applied(changes with { Add = [] }, links.Network);
        Network added = Applied(changes with { Cut = [] }, new Network(kept.Agents, []));
        return timeline with
        {
            Links = links.With([
                .. links.Rows.Where(row => kept.Between(row.Edge.Agent, row.Edge.Peer) != Channels.None),
                .. added.Edges.Select(edge => new DatedLink(edge)),
            ]),
        };
    }

    // A scenario's network may hold at all times although the data's changes.
    private static Dynamics WithTimesOf(Table edges, Dynamics columns)
    {
        string? IfThere(string? header) => header is not null && edges.Named(header) is not null ? header : null;
        return columns with
        {
            LinkTime = IfThere(columns.LinkTime),
            LinkStart = IfThere(columns.LinkStart),
            LinkEnd = IfThere(columns.LinkEnd),
        };
    }

    /// <summary>The old rows before a time, and the changed ones from it on, beginning with those then in force.</summary>
    private static CovariateTable Spliced(CovariateTable old, Table changed, double since, Timeline timeline)
    {
        double[] times = old.Times;
        int[] before = [.. Enumerable.Range(0, times.Length).Where(row => times[row] < since)];
        int[] after =
        [
            .. Enumerable
                .Range(0, times.Length)
                .GroupBy(row => (old.SeriesOfRow[row], Math.Max(since, times[row])))
                .Select(rows => rows.MaxBy(row => times[row])),
        ];
        Column Joined(Column first, Column second)
        {
            (first, second) = (first.Take(before).Plain(), second.Take(after).Plain());
            return first with { Texts = [.. first.Rows.Select(first.Text), .. second.Rows.Select(second.Text)], Values = null };
        }
        Column[] keys = old.Keys;
        Table table = old.Table.Reshaped(
            [.. before, .. after],
            old.Table.Columns.Zip(changed.Columns, (first, second) =>
                keys.Contains(first) ? first.Take([.. before, .. after]) : Joined(first, second)
            )
        );
        double[] dates = [.. before.Select(row => times[row]), .. after.Select(row => Math.Max(since, times[row]))];
        return new CovariateTable(table, dates, timeline.Agents, timeline.Alternatives, timeline.Scale);
    }
}
