using Heed.Data;

namespace Heed.Adoption;

/// <summary>Splits the likelihood into what is known in closed form and blocks of coupled adopters.</summary>
internal sealed class Factorization
{
    public const int MostExact = 22;

    private const double MostStates = 1 << 23;
    private const double FewStates = 1 << 14;
    private const double MostSubsetRows = 1 << 23;

    private readonly Outcomes outcomes;

    /// <summary>Factorises.</summary>
    /// <param name="equation">The rates.</param>
    /// <param name="outcomes">The data.</param>
    /// <param name="followers">The links that couple people: the equation's, or none where no rate depends on peers.</param>
    /// <param name="rankGroups">The groups within which times are compared. No link joins two of them.</param>
    public Factorization(RateEquation equation, Outcomes outcomes, Network followers, int[][] rankGroups)
    {
        (Equation, this.outcomes, Known) = (equation, outcomes, new KnownFactor(equation));
        if (outcomes.HasWindows)
        {
            Blocks.AddRange(new WindowFactorizer(equation, outcomes, followers, Known).Run());
            return;
        }
        foreach (int[] group in rankGroups)
        {
            var tierBuilder = new TierBuilder(
                equation,
                followers,
                outcomes,
                [.. group.Where(agent => !outcomes.HadAdopted(agent))]
            );
            if (outcomes.Timing == AdoptionTiming.Order && tierBuilder.Tiers.Count > 1)
                Blocks.Add(
                    new Block(
                        outcomes.Horizon,
                        [.. tierBuilder.Tiers],
                        [.. tierBuilder.ConstantClocks.Where(constantClock => constantClock.To > constantClock.From)]
                    )
                );
            else
                AddDated(tierBuilder);
        }
    }

    public RateEquation Equation { get; }

    public KnownFactor Known { get; }

    public List<Block> Blocks { get; } = [];

    /// <summary>
    /// The blocks to compute exactly and those to simulate. Tables that would not fit in memory lower the limit.
    /// </summary>
    public (Block[] Exact, Block[] Simulated) Split(int exactLimit)
    {
        // With windows every segment goes through its subsets anew, so a long run of large ones is cheaper simulated.
        double mostInWindows = Math.Min(MostStates, Math.Max(FewStates, 8 * Math.Pow(2, exactLimit)));
        bool IsExact(Block block) =>
            block.LargestTier <= exactLimit && block.States <= (block.Windows is null ? MostStates : mostInWindows);
        while (
            exactLimit > 1 && !Equation.Peers.CountsOnly && Blocks.Where(IsExact).Sum(block => block.SubsetRows) > MostSubsetRows
        )
            exactLimit--;
        return ([.. Blocks.Where(IsExact)], [.. Blocks.Where(block => !IsExact(block))]);
    }

    /// <summary>Two adopters are coupled where one clock depends on both: as its owner, or as its sources.</summary>
    private static IEnumerable<Tier> Uncouple(Tier tier)
    {
        static int Anchor(AffectedClock affectedClock) => affectedClock.Own >= 0 ? affectedClock.Own : affectedClock.Sources[0];
        var components = new Components(tier.Adopters.Length);
        foreach (AffectedClock affectedClock in tier.AffectedClocks)
            Array.ForEach(affectedClock.Sources, source => components.Join(source, Anchor(affectedClock)));
        int[][] groups = components.Groups();
        int[] membership = Components.Membership(groups);
        foreach (var affectedClocks in tier.AffectedClocks.GroupBy(affectedClock => membership[Anchor(affectedClock)]))
        {
            int[] group = groups[affectedClocks.Key];
            int Renumbered(int position) => position < 0 ? -1 : Array.BinarySearch(group, position);
            yield return new Tier(
                tier.Time,
                Array.ConvertAll(group, position => tier.Adopters[position]),
                [
                    .. affectedClocks.Select(affectedClock =>
                        affectedClock with
                        {
                            Own = Renumbered(affectedClock.Own),
                            Sources = Array.ConvertAll(affectedClock.Sources, Renumbered),
                        }
                    ),
                ]
            );
        }
    }

    private (double Start, double End) SpanOf(Tier tier) =>
        outcomes.Timing switch
        {
            AdoptionTiming.Exact or AdoptionTiming.Mixed => (tier.Time, tier.Time),
            AdoptionTiming.Periods => (tier.Time - 1, tier.Time),
            _ => (0, outcomes.Horizon),
        };

    // Where each tier has its own span of time, tiers are independent given the past.
    private void AddDated(TierBuilder tierBuilder)
    {
        List<Tier> tiers = tierBuilder.Tiers;
        foreach (ConstantClock constantClock in tierBuilder.ConstantClocks)
        {
            double from = constantClock.From == 0 ? 0 : SpanOf(tiers[constantClock.From - 1]).End,
                to = constantClock.To == tiers.Count ? outcomes.Horizon : SpanOf(tiers[constantClock.To]).Start;
            foreach ((double begins, double ends) in Equation.Stretches(constantClock.Clock.Agent, from, to))
            {
                AdoptionClock clock = constantClock.Clock with { At = begins };
                double[] tally = constantClock.TallyAt(begins, Equation) ?? Equation.TallyBy(clock, outcomes, begins);
                Known.Add(clock, tally, rings: false, exposure: ends - begins);
            }
        }
        foreach (Tier tier in tiers)
        {
            (double start, double end) = SpanOf(tier);
            if (end > start)
            {
                Blocks.AddRange(Uncouple(tier).Select(part => new Block(end - start, [part], [])));
                continue;
            }
            foreach (AffectedClock affectedClock in tier.AffectedClocks.Where(affectedClock => affectedClock.Rings))
                Known.Add(affectedClock.Clock, affectedClock.Before, rings: true, exposure: 0);
        }
    }
}
