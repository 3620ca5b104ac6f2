using Heed.Data;
using Heed.Results;
using MathNet.Numerics.Statistics;

namespace Heed.Menu;

/// <summary>
/// Lays out the recommendation policies. The first policy is the actual one, the second uniform, and the last the search's.
/// </summary>
internal sealed class RecommendationReport(
    Forecast forecast,
    MenuRecommendation question,
    MenuProspects[] prospects,
    List<Policy> policies
)
{
    private const int MostCurves = 5;

    private readonly Menus menus = forecast.System.Menus;
    private readonly string outcome = question.Revenue is null ? "sales" : "revenue";
    private readonly double[] numbers = [.. Enumerable.Range(0, prospects[0].Curve.Length).Select(number => (double)number)];

    public Analysis ToAnalysis(Interval[] gains)
    {
        MenuProspects[] checks = [.. prospects.Where(one => one.Optimum is not null)];
        int missed = checks.Count(one => SetSearch.Beats(one.Optimum!.Value, one.BestValue));
        double shortfall = checks
            .Select(one => (one.Optimum!.Value - one.BestValue) / Math.Abs(one.Optimum.Value))
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();
        (int, int)[] chosen =
        [
            .. DesignMoments
                .Neighbours(menus)
                .Where(row => prospects[row.Menu].Best[row.Position - menus.First(row.Menu)])
                .Select(row => (row.Menu, row.Position)),
        ];
        return new Analysis("menu", "What to recommend")
        {
            Findings = [.. Findings(gains)],
            Warnings = [.. forecast.Warnings, .. Extrapolation()],
            Numbers = new OrderedDictionary<string, double>
            {
                ["exhaustive_menus"] = checks.Length,
                ["exhaustive_missed"] = missed,
            },
            Details = new OrderedDictionary<string, string>
            {
                ["objective"] = question.Revenue is null
                    ? "expected units sold"
                    : $"the expected sum of {question.Revenue} over sales",
                ["numbers"] =
                    "the uniform, segment and context policies choose how many to recommend, and the products at random",
                ["best products"] =
                    "greedy choice with swaps; "
                    + (
                        checks.Length == 0
                            ? "no menu is small enough to check by exhaustive search"
                            : $"it equals exhaustive search on {Words.Count(checks.Length - missed)} of "
                                + $"{Words.Count(checks.Length, "small menu")}"
                                + (missed > 0 ? $", and falls short by at most {Words.Percent(shortfall)}" : "")
                    ),
                ["intervals"] = forecast.IntervalMethod,
            },
            Parts =
            [
                new ResultTable("policies", "Policies", Policies(gains)),
                new ResultTable("rules", "How many to recommend", Rules()),
                new ResultTable("curve", $"The {outcome} for each visitor, by the number recommended", Curve()) { Shown = 12 },
                new ResultTable("recommendations", "Which products to recommend", MenuTables.Identifiers(menus, chosen))
                {
                    Shown = 6,
                },
            ],
            Plots = [.. Plots(gains)],
        };
    }

    private double Mean(IEnumerable<int> group, Func<int, double> ofMenu) =>
        group.Sum(menu => prospects[menu].Visits * ofMenu(menu)) / group.Sum(menu => prospects[menu].Visits);

    private double[] MeanCurve(IEnumerable<int> group, Func<MenuProspects, double[]> curve) =>
        [.. numbers.Select((_, number) => Mean(group, menu => curve(prospects[menu])[number]))];

    private Table Policies(Interval[] gains)
    {
        Table table = new Table()
            .With("policy", policies.Select(policy => policy.Name))
            .With(outcome, policies.Select(policy => menus.All.Sum(menu => prospects[menu].Visits * policy.Values[menu])));
        return Counterfactuals
            .WithInterval(table, "gain", gains)
            .With("mean_number", policies.Select(policy => policy.Numbers.Average()))
            .With(
                "sd_number",
                policies.Select(policy => policy.Numbers.Select(number => (double)number).PopulationStandardDeviation())
            );
    }

    private Table Rules()
    {
        var rows = policies.SelectMany(policy => policy.Rules.Select(rule => (policy.Name, Rule: rule))).ToArray();
        return new Table()
            .With("policy", rows.Select(row => row.Name))
            .With("group", rows.Select(row => row.Rule.Group))
            .With("occasions", rows.Select(row => row.Rule.Menus.Length))
            .With("number", rows.Select(row => row.Rule.Number));
    }

    private Table Curve()
    {
        IEnumerable<double> Quantile(double level) =>
            numbers.Select((_, number) => prospects.Select(one => one.Curve[number]).Quantile(level));
        Table table = new Table()
            .With("number", numbers)
            .With("mean", MeanCurve(menus.All, one => one.Curve))
            .With("lower_quartile", Quantile(0.25))
            .With("median", Quantile(0.5))
            .With("upper_quartile", Quantile(0.75));
        return prospects[0].AttentionCurve is null
            ? table
            : table.With("attention_only", MeanCurve(menus.All, one => one.AttentionCurve!));
    }

    private IEnumerable<Plot> Plots(Interval[] gains)
    {
        const string XTitle = "Products recommended";
        string yTitle = question.Revenue is null ? "Chance of a purchase" : "Revenue for each visitor";
        yield return new Plot.Intervals(
            "Policies",
            "The gain over the recommendations in the data.",
            $"Change in {outcome}, %",
            [
                .. policies
                    .Zip(gains, (policy, gain) =>
                        (policy.Name, new Interval(100 * gain.Value, 100 * gain.Lower, 100 * gain.Upper))
                    )
                    .Skip(1),
            ]
        );
        List<Series> lines = [new Series("whole effect", numbers, MeanCurve(menus.All, one => one.Curve))];
        if (prospects[0].AttentionCurve is not null)
            lines.Add(
                new Series("through attention alone", numbers, MeanCurve(menus.All, one => one.AttentionCurve!))
                {
                    Style = SeriesStyle.Dashed,
                }
            );
        yield return new Plot.Curves(
            "The number of recommendations",
            "The mean over occasions, with the products picked at random.",
            XTitle,
            yTitle,
            lines
        );
        foreach (Policy policy in policies.Where(policy => policy.Rules.Length > 1))
        {
            int count = Math.Min(MostCurves, policy.Rules.Length);
            var shown = Enumerable.Range(0, count).Select(index => policy.Rules[index * (policy.Rules.Length - 1) / (count - 1)]);
            yield return new Plot.Curves(
                $"The number of recommendations, {policy.Name}",
                count == policy.Rules.Length
                    ? "One curve a group."
                    : $"For {count} of {Words.Count(policy.Rules.Length, "group")}.",
                XTitle,
                yTitle,
                [.. shown.Select(rule => new Series(rule.Group, numbers, MeanCurve(rule.Menus, one => one.Curve)))]
            );
        }
    }

    private IEnumerable<string> Findings(Interval[] gains)
    {
        string Gain(int index) => Forecast.Describe(gains[index], Words.Percent);
        yield return $"The data have {Words.Number(policies[0].Numbers.Average())} recommendations on an average "
            + $"occasion. The best single number is {Words.Count(policies[1].Rules[0].Number)}, "
            + $"which changes {outcome} by {Gain(1)}.";
        for (int index = 2; index < policies.Count - 1; index++)
            yield return $"Choosing the number {policies[index].Name} changes {outcome} by {Gain(index)}.";
        yield return $"Choosing which products to recommend on each occasion changes {outcome} by "
            + $"{Gain(policies.Count - 1)}, with {Words.Number(policies[^1].Numbers.Average())} on average.";
    }

    private IEnumerable<string> Extrapolation()
    {
        int seen = policies[0].Numbers.Max(),
            advised = policies.Max(policy => policy.Numbers.Max());
        if (advised > seen && seen > 0)
            yield return $"Some policies recommend up to {Words.Count(advised, "product")}, "
                + $"but the data never show more than {Words.Count(seen)}: that rests on the formula alone. "
                + $"Set [recommend] most = {Words.Exact(seen)} to stay within the data.";
    }
}
