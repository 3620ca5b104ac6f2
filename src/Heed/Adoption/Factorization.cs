using Heed.Data;

namespace Heed.Adoption;

/// <summary>Splits the likelihood into what is known in closed form and blocks of coupled adopters.</summary>
internal sealed class Factorization
{
    public const int MostExact = 22;

    private const double MostStates = 1 << 23;
    private const double MostSubsetRows = 1 << 23;

    private readonly Outcomes outcomes;

    /// <summary>Factorises.</summary>
    /// <param name="equation">The rates.</param>
    /// <param name="outcomes">The data.</param>
    /// <param name="followers">The links that couple people: the equation's, or none where no rate depends on peers.</param>
    /// <param name="rankGroups">The groups within which times are compared. No link joins two of them.</param>
    public Factorization(RateEquation equation, Outcomes outcomes, Network followers, int[][] rankGroups)
    {
        (Equation, this.outcomes, Known) = (equation, outcomes, new KnownPiece(equation));
        foreach (int[] group in rankGroups)
        {
            var timeline = new Timeline(equation, followers, outcomes, [.. group.Where(agent => !outcomes.HadAdopted(agent))]);
            if (outcomes.Timing == AdoptionTiming.Order && timeline.Tiers.Count > 1)
                Blocks.Add(
                    new Block(outcomes.Horizon, [.. timeline.Tiers], [.. timeline.Idles.Where(idle => idle.To > idle.From)])
                );
            else
                AddDated(timeline);
        }
    }

    public RateEquation Equation { get; }

    public KnownPiece Known { get; }

    public List<Block> Blocks { get; } = [];

    /// <summary>
    /// The blocks to compute exactly and those to simulate. Tables that would not fit in memory lower the limit.
    /// </summary>
    public (Block[] Exact, Block[] Simulated) Split(int exactLimit)
    {
        bool IsExact(Block block) => block.LargestTier <= exactLimit && block.States <= MostStates;
        while (exactLimit > 1 && !Equation.CountsOnly && Blocks.Where(IsExact).Sum(block => block.SubsetRows) > MostSubsetRows)
            exactLimit--;
        return ([.. Blocks.Where(IsExact)], [.. Blocks.Where(block => !IsExact(block))]);
    }

    /// <summary>Two adopters are coupled where one clock depends on both: as its owner, or as its sources.</summary>
    private static IEnumerable<Tier> Uncouple(Tier tier)
    {
        static int Anchor(Watch watch) => watch.Own >= 0 ? watch.Own : watch.Sources[0];
        var components = new Components(tier.Adopters.Length);
        foreach (Watch watch in tier.Watches)
            Array.ForEach(watch.Sources, source => components.Join(source, Anchor(watch)));
        int[][] groups = components.Groups();
        int[] membership = Components.Membership(groups);
        foreach (var watches in tier.Watches.GroupBy(watch => membership[Anchor(watch)]))
        {
            int[] group = groups[watches.Key];
            int Renumbered(int position) => position < 0 ? -1 : Array.BinarySearch(group, position);
            yield return new Tier(
                tier.Time,
                Array.ConvertAll(group, position => tier.Adopters[position]),
                [
                    .. watches.Select(watch =>
                        watch with
                        {
                            Own = Renumbered(watch.Own),
                            Sources = Array.ConvertAll(watch.Sources, Renumbered),
                        }
                    ),
                ]
            );
        }
    }

    private (double Start, double End) SpanOf(Tier tier) =>
        outcomes.Timing switch
        {
            AdoptionTiming.Exact => (tier.Time, tier.Time),
            AdoptionTiming.Periods => (tier.Time - 1, tier.Time),
            _ => (0, outcomes.Horizon),
        };

    // Where each tier has its own span of time, tiers are independent given the past.
    private void AddDated(Timeline timeline)
    {
        List<Tier> tiers = timeline.Tiers;
        foreach (Idle idle in timeline.Idles)
        {
            double from = idle.From == 0 ? 0 : SpanOf(tiers[idle.From - 1]).End,
                to = idle.To == tiers.Count ? outcomes.Horizon : SpanOf(tiers[idle.To]).Start;
            if (to > from)
                Known.Add(idle.Clock, idle.Tally, rings: false, exposure: to - from);
        }
        foreach (Tier tier in tiers)
        {
            (double start, double end) = SpanOf(tier);
            if (end > start)
            {
                Blocks.AddRange(Uncouple(tier).Select(part => new Block(end - start, [part], [])));
                continue;
            }
            foreach (Watch watch in tier.Watches.Where(watch => watch.Rings))
                Known.Add(watch.Clock, watch.Before, rings: true, exposure: 0);
        }
    }
}
