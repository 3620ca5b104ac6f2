using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>How one menu fares, for each visitor, under each way to recommend.</summary>
/// <param name="Visits">The people who face it.</param>
/// <param name="Actual">The value with the recommendations in the data.</param>
/// <param name="ActualNumber">How many those are.</param>
/// <param name="Curve">The value with 0, 1, ... products recommended at random.</param>
/// <param name="AttentionCurve">The same when recommendations move attention alone; null unless they move both.</param>
/// <param name="Best">The products that the search chose.</param>
/// <param name="BestValue">The value with those.</param>
/// <param name="Optimum">The value by exhaustive search, on the menus where that was tried.</param>
internal sealed record MenuPayoffs(
    double Visits,
    double Actual,
    int ActualNumber,
    double[] Curve,
    double[]? AttentionCurve,
    bool[] Best,
    double BestValue,
    double? Optimum
);

/// <summary>A policy, with what it recommends on each menu and what one visitor then brings.</summary>
internal sealed record Policy(string Name, int[] Numbers, double[] Values)
{
    /// <summary>The best number for each group, where the policy has named groups.</summary>
    public (string Group, int[] Menus, int Number)[] Rules { get; init; } = [];
}

/// <summary>
/// Finds the best number of recommendations for all, by segment and by context, and the best products for each menu.
/// </summary>
internal sealed class Recommender
{
    private const int LargestExhausted = 10;
    private const int MostExhausted = 200;

    private readonly MenuAverages averages;
    private readonly MenuRecommendation question;
    private readonly MenuSystem system;
    private readonly Menus menus;
    private readonly ProductVariable variable;
    private readonly double[] payoffs;
    private readonly int most;

    public Recommender(MenuAverages averages, MenuRecommendation question, MenuSystem system)
    {
        (this.averages, this.question, this.system, menus) = (averages, question, system, system.Menus);
        variable = ProductVariable.Find(system, question.Variable, "recommend.variable");
        if (!variable.IsBinary)
            throw InputException.AtKey(
                "recommend.variable",
                $"{Words.Quote(variable.Name)} has values other than 0 and 1.",
                "Name the column that marks a recommended product."
            );
        if (question.Most < 1)
            throw InputException.AtKey("recommend.most", "There is no room for a recommendation.", "Give 1 or more.");
        if (question.Revenue is null && !averages.System.HasOutside)
            throw InputException.AtKey(
                "recommend",
                "With outside = \"none\" everyone buys one unit, whatever is recommended.",
                "Name the column to maximise, as in revenue = \"price\"."
            );
        most = Math.Min(question.Most ?? menus.Largest, menus.Largest);
        payoffs = [.. menus.Row.Select(_ => 1.0)];
        if (question.Revenue is null)
            return;
        (Column column, Func<int, int, int> rowAt) = menus.Locate(question.Revenue, "recommend.revenue");
        payoffs = [.. DesignMoments.Neighbours(menus).Select(row => column.Number(rowAt(row.Menu, row.Position)))];
    }

    public Analysis Answer()
    {
        string[]? segments = menus.Groups(question.Segments, "recommend.segments"),
            contexts = menus.Groups(question.Context, "recommend.context");
        MenuPayoffs[] prospects = Survey();
        List<Policy> policies =
        [
            new("actual", [.. prospects.Select(one => one.ActualNumber)], [.. prospects.Select(one => one.Actual)]),
            BestNumbers("uniform", prospects, [.. menus.All.Select(_ => "all")]),
        ];
        if (segments is not null)
            policies.Add(BestNumbers("by segment", prospects, segments));
        policies.Add(BestNumbers("by context", prospects, contexts));
        policies.Add(
            new(
                "best products",
                [.. prospects.Select(one => one.Best.Count(marked => marked))],
                [.. prospects.Select(one => one.BestValue)]
            )
        );
        Interval[] gains = averages.Estimate(
            (parameters, sample, workers) => Gains(policies, prospects, parameters, sample, workers),
            policies.Count * VisitorRevenue.MostOrders,
            "Policies"
        );
        Interval[][] bands = question.At.Count == 0 ? [] : Bands(prospects);
        Analysis analysis = new RecommendationReport(averages, question, prospects, policies).ToAnalysis(gains, bands);
        return gains.All(gain => gain.IsDetermined) && averages.Uncertainty.Determines(Extremes, averages.Workers)
            ? analysis
            : analysis.WithoutResults(RecommendationText.Undetermined(averages.Uncertainty.Obstacle));
    }

    // Every policy rests on these, also one that recommends nothing and so shows no gain at all.
    private double[] Extremes(double[] parameters)
    {
        SampledMenu[] sample = averages.Sample(2 * VisitorRevenue.MostOrders, MenuAverages.UsualBudget);
        return MenuAverages.Sum(sample, 3, averages.Workers.Serial, () =>
        {
            var visitorRevenue = new VisitorRevenue(averages, system, parameters, variable, payoffs);
            return (menu, factor, sums) =>
                Dense.AddScaled(
                    sums,
                    factor * visitorRevenue.Open(menu).Visits,
                    [visitorRevenue.OfNumber(0), visitorRevenue.OfNumber(1), visitorRevenue.OfNumber(most)]
                );
        });
    }

    /// <summary>The mean curve with its intervals; and then that through attention alone, where there is one.</summary>
    private Interval[][] Bands(MenuPayoffs[] prospects)
    {
        Channel[] channels = prospects[0].AttentionCurve is null ? [Channel.Both] : [Channel.Both, Channel.Attention];
        (Channel Channel, int Number)[] cells =
        [
            .. from channel in channels from number in Enumerable.Range(0, most + 1) select (channel, number),
        ];
        double[] Means(double[] parameters, SampledMenu[] sample, Workers workers)
        {
            double[] sums = MenuAverages.Sum(sample, cells.Length + 1, workers, () =>
            {
                var visitorRevenue = new VisitorRevenue(averages, system, parameters, variable, payoffs);
                return (menu, factor, part) =>
                    Dense.AddScaled(
                        part,
                        factor * visitorRevenue.Open(menu).Visits,
                        [.. cells.Select(cell => visitorRevenue.OfNumber(cell.Number, cell.Channel)), 1]
                    );
            });
            return Dense.Scaled(sums[..^1], 1 / sums[^1]);
        }

        return [.. averages.Estimate(Means, cells.Length * VisitorRevenue.MostOrders, "Curves").Chunk(most + 1)];
    }

    private MenuPayoffs[] Survey()
    {
        int[] small = [.. menus.All.Where(menu => menus.Size(menu) <= LargestExhausted)];
        new RandomStream(0, "exhaustive").Shuffle<int>(small);
        HashSet<int> exhausted = [.. small.Take(system == averages.System ? MostExhausted : 0)];
        var prospects = new MenuPayoffs[menus.Count];
        int done = 0;
        averages.Workers.ForChunks(menus.Count, 16, (from, to) =>
        {
            var visitorRevenue = new VisitorRevenue(averages, system, averages.Point, variable, payoffs);
            for (int menu = from; menu < to; menu++)
            {
                averages.Workers.StopIfCancelled();
                prospects[menu] = Survey(visitorRevenue, menu, exhausted.Contains(menu));
                averages.Workers.Report($"Occasion {Words.Count(Interlocked.Increment(ref done))} of {Words.Count(menus.Count)}");
            }
        });
        return prospects;
    }

    private MenuPayoffs Survey(VisitorRevenue visitorRevenue, int menu, bool exhaust)
    {
        (double visits, double actual, int number) = visitorRevenue.Open(menu);
        double[] Curve(Channel channel) =>
            [.. Enumerable.Range(0, most + 1).Select(count => visitorRevenue.OfNumber(count, channel))];
        var search = new SetSearch(visitorRevenue.Size, most, visitorRevenue.OfSet);
        (bool[] best, double value) = search.Greedy();
        double[]? throughAttention = variable is { InAttention: not null, InUtility: not null } ? Curve(Channel.Attention) : null;
        return new MenuPayoffs(
            visits,
            actual,
            number,
            Curve(Channel.Both),
            throughAttention,
            best,
            value,
            exhaust ? search.Exhaustive() : null
        );
    }

    // Without groups, each menu is its own. Among equals the smallest number wins.
    private Policy BestNumbers(string name, MenuPayoffs[] prospects, string[]? groupOf)
    {
        int Best(IEnumerable<int> group) =>
            Enumerable
                .Range(0, most + 1)
                .MaxBy(number => group.Sum(menu => prospects[menu].Visits * prospects[menu].Curve[number]));
        (string Group, int[] Menus, int Number)[] rules = groupOf is null
            ? []
            : [.. menus.All.GroupBy(menu => groupOf[menu]).Select(group => (group.Key, group.ToArray(), Best(group)))];
        Dictionary<string, int> numberOf = rules.ToDictionary(rule => rule.Group, rule => rule.Number);
        int[] numbers =
        [
            .. menus.All.Select(menu => Math.Min(menus.Size(menu), groupOf is null ? Best([menu]) : numberOf[groupOf[menu]])),
        ];
        return new Policy(name, numbers, [.. menus.All.Select(menu => prospects[menu].Curve[numbers[menu]])])
        {
            // Shorter first puts 2 before 10.
            Rules = [.. rules.OrderBy(rule => rule.Group.Length).ThenBy(rule => rule.Group, StringComparer.Ordinal)],
        };
    }

    // Each policy stays as it was chosen at the estimates, so the intervals are for what it would really bring.
    private double[] Gains(
        List<Policy> policies,
        MenuPayoffs[] prospects,
        double[] parameters,
        SampledMenu[] sample,
        Workers workers
    )
    {
        double[] totals = MenuAverages.Sum(sample, policies.Count, workers, () =>
        {
            var visitorRevenue = new VisitorRevenue(averages, system, parameters, variable, payoffs);
            return (menu, factor, sums) =>
            {
                (double visits, double actual, _) = visitorRevenue.Open(menu);
                visits *= factor;
                sums[0] += visits * actual;
                for (int index = 1; index < policies.Count - 1; index++)
                    sums[index] += visits * visitorRevenue.OfNumber(policies[index].Numbers[menu]);
                sums[^1] += visits * visitorRevenue.OfSet(prospects[menu].Best);
            };
        });
        return [.. totals.Select(total => (total - totals[0]) / Math.Abs(totals[0]))];
    }
}
