using Heed.Data;

namespace Heed.Adoption;

/// <summary>A clock that a tier touches: its owner adopts in the tier, or some of her peers do.</summary>
/// <param name="Clock">The clock.</param>
/// <param name="Before">Its tally when the tier begins.</param>
/// <param name="Sources">The positions in the tier of the peers who adopt its option.</param>
/// <param name="Own">Its owner's position in the tier, or -1.</param>
/// <param name="Rings">Whether its owner adopts its option in the tier.</param>
internal sealed record AffectedClock(AdoptionClock Clock, double[] Before, int[] Sources, int Own, bool Rings)
{
    public int AddRowsByCount(RateRows rows) => rows.AddByCount(Clock, Before[0], Sources.Length);
}

/// <summary>People who share a time, a period or a rank, and so adopted in unknown order.</summary>
internal sealed record Tier(double Time, int[] Adopters, AffectedClock[] AffectedClocks);

/// <summary>
/// A clock that runs unchanged through the tiers numbered from <paramref name="From"/> to before <paramref name="To"/>.
/// </summary>
internal sealed record ConstantClock(AdoptionClock Clock, double[] Tally, int From, int To);

/// <summary>
/// Tiers that follow one another within a length of time, at unknown moments. Its probability does not factorise.
/// </summary>
internal sealed record Block(double Length, Tier[] Tiers, ConstantClock[] ConstantClocks)
{
    public int Adopters { get; } = Tiers.Sum(tier => tier.Adopters.Length);

    public int LargestTier { get; } = Tiers.Max(tier => tier.Adopters.Length);

    /// <summary>The subsets of adopters that the exact method visits.</summary>
    public double States { get; } = Tiers.Sum(tier => Math.Pow(2, tier.Adopters.Length));

    /// <summary>The rates that can occur where they depend on which peers have adopted.</summary>
    public double SubsetRows { get; } =
        Tiers.Sum(tier => tier.AffectedClocks.Sum(affectedClock => Math.Pow(2, affectedClock.Sources.Length)));

    /// <summary>The most spells of constant rate in one history.</summary>
    public long Spells { get; } =
        ConstantClocks.Length + Tiers.Sum(tier => tier.AffectedClocks.Sum(affectedClock => 1L + affectedClock.Sources.Length));
}

/// <summary>
/// Sweeps through some people's adoptions once, cutting each clock's life into the tiers that touch it and the rest.
/// </summary>
internal sealed class TierBuilder
{
    private readonly RateEquation equation;
    private readonly Outcomes outcomes;
    private readonly Dictionary<AdoptionClock, (double[] Tally, int Since)> running = [];

    /// <summary>The people are at risk, and include every follower of each who is at risk too.</summary>
    public TierBuilder(RateEquation equation, Network followers, Outcomes outcomes, int[] people)
    {
        (this.equation, this.outcomes) = (equation, outcomes);
        AdoptionClock[] clocks = [.. people.SelectMany(equation.ClocksOf)];
        foreach (AdoptionClock clock in clocks)
            running[clock] = (equation.InitialTally(clock, outcomes), 0);
        var byTime = people.Where(agent => outcomes.Option[agent] != Outcomes.None).GroupBy(agent => outcomes.Time[agent]);
        foreach (var tied in byTime.OrderBy(tied => tied.Key))
            AddTier(tied.Key, [.. tied], followers);
        foreach (AdoptionClock clock in clocks.Where(running.ContainsKey))
            ConstantClocks.Add(new ConstantClock(clock, running[clock].Tally, running[clock].Since, Tiers.Count));
    }

    public List<Tier> Tiers { get; } = [];

    /// <summary>The spells before, between and after the tiers that touch a clock. Some span no tier.</summary>
    public List<ConstantClock> ConstantClocks { get; } = [];

    private void AddTier(double time, int[] adopters, Network followers)
    {
        var sources = new OrderedDictionary<AdoptionClock, List<int>>();
        foreach (AdoptionClock clock in adopters.SelectMany(equation.ClocksOf))
            sources[clock] = [];
        foreach ((int position, int adopter) in adopters.Index())
        {
            foreach (int follower in followers.PeersOf(adopter))
            {
                var clock = new AdoptionClock(follower, outcomes.Option[adopter]);
                if (!running.ContainsKey(clock))
                    continue;
                sources.TryAdd(clock, []);
                sources[clock].Add(position);
            }
        }
        Tiers.Add(new Tier(time, adopters, [.. sources.Select(entry => Touch(entry.Key, [.. entry.Value], adopters))]));
    }

    private AffectedClock Touch(AdoptionClock clock, int[] sources, int[] adopters)
    {
        (double[] before, int since) = running[clock];
        ConstantClocks.Add(new ConstantClock(clock, before, since, Tiers.Count));
        double[] after = [.. before];
        foreach (int source in sources)
            equation.CountPeer(after, adopters[source]);
        int own = Math.Max(-1, Array.BinarySearch(adopters, clock.Agent));
        if (own >= 0)
            running.Remove(clock);
        else
            running[clock] = (after, Tiers.Count + 1);
        return new AffectedClock(clock, before, sources, own, own >= 0 && outcomes.Option[clock.Agent] == clock.Option);
    }
}
