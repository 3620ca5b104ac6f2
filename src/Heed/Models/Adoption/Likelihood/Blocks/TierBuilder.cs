using Heed.Data;

namespace Heed.Adoption;

/// <summary>A clock that a tier touches: its owner adopts in the tier, or some of her peers do.</summary>
/// <param name="Clock">The clock, which reads the world as it is in the tier.</param>
/// <param name="Before">Its tally when the tier begins.</param>
/// <param name="Sources">The positions in the tier of the peers who adopt its option.</param>
/// <param name="Own">Its owner's position in the tier, or -1.</param>
/// <param name="Rings">Whether its owner adopts its option in the tier.</param>
internal sealed record AffectedClock(AdoptionClock Clock, double[] Before, int[] Sources, int Own, bool Rings)
{
    public int AddRowsByCount(RateRows rows) => rows.AddByCount(Clock, Before, Sources.Length);
}

/// <summary>People who share a time, a period or a rank, and so adopted in unknown order.</summary>
internal sealed record Tier(double Time, int[] Adopters, AffectedClock[] AffectedClocks);

/// <summary>
/// A clock that no adoption touches in the tiers numbered from <paramref name="From"/> to before <paramref name="To"/>. Its
/// tally is null where it is not counted yet, and otherwise holds until its owner's world changes.
/// </summary>
internal sealed record ConstantClock(AdoptionClock Clock, double[]? Tally, int From, int To)
{
    /// <summary>The tally, if it is counted and still holds at a time.</summary>
    public double[]? TallyAt(double time, RateEquation equation) =>
        equation.Changes.NextAfter(Clock.Agent, Clock.At) > time ? Tally : null;
}

/// <summary>
/// Tiers that follow one another within a length of time, at unknown moments; or one tier whose adopters each have a window of
/// their own. Its probability does not factorise.
/// </summary>
internal sealed record Block(double Length, Tier[] Tiers, ConstantClock[] ConstantClocks, BlockWindows? Windows = null)
{
    public int Adopters { get; } = Tiers.Sum(tier => tier.Adopters.Length);

    /// <summary>The most adopters whose order is open at once.</summary>
    public int LargestTier { get; } = Windows?.Open.Max() ?? Tiers.Max(tier => tier.Adopters.Length);

    /// <summary>The subsets of adopters that the exact method visits.</summary>
    public double States { get; } =
        Windows?.Open.Sum(open => Math.Pow(2, open)) ?? Tiers.Sum(tier => Math.Pow(2, tier.Adopters.Length));

    /// <summary>The rates that can occur where they depend on which peers have adopted.</summary>
    public double SubsetRows { get; } =
        Windows?.SubsetRows(Tiers[0])
        ?? Tiers.Sum(tier => tier.AffectedClocks.Sum(affectedClock => Math.Pow(2, affectedClock.Sources.Length)));

    /// <summary>The rates that can occur where they depend on the number of peers who have adopted.</summary>
    public long CountRows { get; } = RowsByCount(Tiers, ConstantClocks);

    /// <summary>The most spells of constant rate in one history.</summary>
    public long Spells { get; } = Windows is null ? RowsByCount(Tiers, ConstantClocks) : BlockWindows.Spells(Tiers[0]);

    private static long RowsByCount(Tier[] tiers, ConstantClock[] constantClocks) =>
        constantClocks.Length + tiers.Sum(tier => tier.AffectedClocks.Sum(affectedClock => 1L + affectedClock.Sources.Length));
}

/// <summary>
/// Sweeps through some people's adoptions once, cutting each clock's life into the tiers that touch it and the rest.
/// </summary>
internal sealed class TierBuilder
{
    private readonly RateEquation equation;
    private readonly Outcomes outcomes;
    private readonly Dictionary<AdoptionClock, (double At, double[]? Tally, int Since)> running = [];

    /// <summary>The people are at risk, and include every follower of each who is at risk too.</summary>
    public TierBuilder(RateEquation equation, Network followers, Outcomes outcomes, int[] people)
    {
        (this.equation, this.outcomes) = (equation, outcomes);
        AdoptionClock[] clocks = [.. people.SelectMany(equation.ClocksOf)];
        foreach (AdoptionClock clock in clocks)
            running[clock] = (0, equation.Changes.AreNone ? equation.TallyBy(clock, outcomes, 0) : null, 0);
        var byTime = people.Where(agent => outcomes.Option[agent] != Outcomes.None).GroupBy(agent => outcomes.Time[agent]);
        foreach (var tied in byTime.OrderBy(tied => tied.Key))
            AddTier(tied.Key, [.. tied], followers);
        foreach (AdoptionClock clock in clocks.Where(running.ContainsKey))
            EndSpell(clock);
    }

    public List<Tier> Tiers { get; } = [];

    /// <summary>The spells before, between and after the tiers that touch a clock. Some span no tier.</summary>
    public List<ConstantClock> ConstantClocks { get; } = [];

    private void AddTier(double time, int[] adopters, Network followers)
    {
        double at = outcomes.WorldAt(time);
        var sources = new OrderedDictionary<AdoptionClock, List<int>>();
        foreach (AdoptionClock clock in adopters.SelectMany(equation.ClocksOf))
            sources[clock] = [];
        foreach ((int position, int adopter) in adopters.Index())
        {
            foreach (int follower in followers.PeersOf(adopter))
            {
                var clock = new AdoptionClock(follower, outcomes.Option[adopter]);
                if (!running.ContainsKey(clock) || !equation.Timeline.Presence.At(follower, at))
                    continue;
                if (!equation.Peers.Sways(clock with { At = at }, adopter))
                    continue;
                sources.TryAdd(clock, []);
                sources[clock].Add(position);
            }
        }
        Tiers.Add(new Tier(time, adopters, [.. sources.Select(entry => Touch(entry.Key, time, [.. entry.Value], adopters))]));
    }

    private ConstantClock EndSpell(AdoptionClock clock)
    {
        (double at, double[]? tally, int since) = running[clock];
        ConstantClocks.Add(new ConstantClock(clock with { At = at }, tally, since, Tiers.Count));
        return ConstantClocks[^1];
    }

    private AffectedClock Touch(AdoptionClock clock, double time, int[] sources, int[] adopters)
    {
        AdoptionClock now = clock with { At = outcomes.WorldAt(time) };
        double[] before = EndSpell(clock).TallyAt(now.At, equation) ?? equation.TallyBy(now, outcomes, Math.BitDecrement(time));
        double[] after = [.. before];
        foreach (int source in sources)
            equation.Peers.Count(now, after, adopters[source]);
        int own = Math.Max(-1, Array.BinarySearch(adopters, clock.Agent));
        if (own >= 0)
            running.Remove(clock);
        else
            running[clock] = (now.At, after, Tiers.Count + 1);
        return new AffectedClock(now, before, sources, own, own >= 0 && outcomes.Option[clock.Agent] == clock.Option);
    }
}
