using Heed.Data;
using Heed.Estimation;

namespace Heed.Expansion;

/// <summary>
/// The stores that a market's neighbours would have if each were like the average other market of its group. An effect for each
/// group and time would hold the market's own openings too, and so bias the comparison downward.
/// </summary>
internal sealed class GroupGrowth
{
    private readonly ExpansionSystem system;
    private readonly int[] groupOf,
        sizes,
        named;

    // By market and then by group: the stores of each firm, and last those of all.
    private readonly Dictionary<(int Place, int Firm), StepFunction> stores = [];

    public GroupGrowth(ExpansionSystem system, InfluenceGroups groups)
    {
        (this.system, groupOf, sizes, named) = (system, groups.OfAgent, groups.Sizes(), system.NamedNear);
        foreach (StoreChange change in system.Industry.Changes)
        {
            foreach (int place in (ReadOnlySpan<int>)[change.Market, PlaceOfGroup(change.Market)])
            {
                foreach (int firm in (ReadOnlySpan<int>)[change.Firm, All])
                {
                    stores.TryAdd((place, firm), new StepFunction(change.Time));
                    stores[(place, firm)].Set(change.Time, Count(place, firm, change.Time) + change.Opened - change.Closed);
                }
            }
        }
    }

    private int All => system.Industry.Firms.Count;

    /// <summary>
    /// The firm's own, its rivals' and each named rival's, once the changes at a time have happened: each as it is and as a log.
    /// </summary>
    public double[] Around(int market, int firm, double time)
    {
        double Expected(int owner) =>
            (Count(PlaceOfGroup(market), owner, time) - Count(market, owner, time))
            * system.Network.Degree(market)
            / Math.Max(1, sizes[groupOf[market]] - 1);
        (double own, double rivals) = (Expected(firm), Math.Max(0, Expected(All) - Expected(firm)));
        double[] counts = [own, rivals, .. named.Select(rival => rival == firm ? 0 : Expected(rival))];
        return [.. counts.SelectMany(count => (double[])[count, Math.Log(1 + count)])];
    }

    private int PlaceOfGroup(int market) => groupOf.Length + groupOf[market];

    private double Count(int place, int firm, double time) =>
        stores.GetValueOrDefault((place, firm))?.Read(Math.BitIncrement(time), Math.BitIncrement(time)) ?? 0;
}
