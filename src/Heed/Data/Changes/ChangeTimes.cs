namespace Heed.Data;

/// <summary>
/// The times at which anything that an agent sees changes, other than choices. Between two, her world is constant.
/// </summary>
internal sealed class ChangeTimes
{
    private readonly double[] shared;
    private readonly double[][]? own;

    /// <summary>
    /// Collects the changes of links and presence, of these covariates, and of the period if a calendar is given.
    /// </summary>
    /// <remarks>
    /// Without <paramref name="ofPeers"/>, links and presence are left out. From those of the covariates that are
    /// <paramref name="borrowed"/>, an agent reads her peers' values too.
    /// </remarks>
    public ChangeTimes(
        Timeline timeline,
        Calendar? calendar,
        IReadOnlyList<CovariateTable> covariates,
        bool ofPeers = true,
        IReadOnlyList<CovariateTable>? borrowed = null
    )
    {
        List<double> times = calendar is null || timeline.FrozenAt is not null ? [] : [.. calendar.Cuts];
        foreach (CovariateTable table in covariates.Where(table => !table.ByAgent))
            times.AddRange(table.ChangesOf(0));
        shared = Distinct(times);
        CovariateTable[] personal = [.. covariates.Where(table => table.ByAgent)];
        borrowed = [.. personal.Intersect(borrowed ?? [])];
        bool linksChange = ofPeers && (timeline.Links.IsDated || !timeline.Presence.IsAlways);
        if (linksChange || personal.Length > 0)
        {
            own = new double[timeline.Agents.Count][];
            for (int agent = 0; agent < own.Length; agent++)
            {
                times.Clear();
                if (ofPeers)
                    times.AddRange(timeline.Presence.Enters[agent], timeline.Presence.Exits[agent]);
                foreach (CovariateTable table in personal)
                    times.AddRange(table.ChangesOf(agent));
                foreach (LinkSpell spell in linksChange || borrowed.Count > 0 ? timeline.Spells.Of(agent) : [])
                {
                    times.AddRange(spell.Start, spell.End);
                    foreach (CovariateTable table in borrowed)
                        times.AddRange(table.ChangesOf(spell.Peer).ToArray().Where(spell.HoldsAt));
                }
                own[agent] = Distinct(times);
            }
        }
        Last = (own ?? []).Append(shared).Max(each => each.Length > 0 ? each[^1] : double.NegativeInfinity);
        AreNone = double.IsInfinity(Last);
    }

    public bool AreNone { get; }

    /// <summary>The time of the last change; minus infinity if there is none.</summary>
    public double Last { get; }

    /// <summary>A number that differs between two times if an agent's world changes between them.</summary>
    public int EpochOf(int agent, double time) =>
        SortedTimes.CountUpTo(shared, time) + (own is null ? 0 : SortedTimes.CountUpTo(own[agent], time));

    /// <summary>Her first change after a time; infinite if there is none.</summary>
    public double NextAfter(int agent, double time) => Math.Min(Next(shared, time), Next(own?[agent] ?? [], time));

    /// <summary>Cuts a window into the stretches in which her world is constant.</summary>
    public IEnumerable<(double From, double To)> Stretches(int agent, Window window)
    {
        for (double from = window.Start, to; from < window.End; from = to)
            yield return (from, to = Math.Min(window.End, NextAfter(agent, from)));
    }

    private static double Next(double[] times, double time) =>
        SortedTimes.CountUpTo(times, time) is var count && count < times.Length ? times[count] : double.PositiveInfinity;

    private static double[] Distinct(List<double> times) => [.. times.Where(double.IsFinite).Distinct().Order()];
}
