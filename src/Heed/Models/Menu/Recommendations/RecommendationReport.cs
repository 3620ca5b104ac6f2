using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// Lays out the recommendation policies. The first policy is the actual one, the second uniform, and the last the search's.
/// </summary>
internal sealed class RecommendationReport(
    MenuAverages averages,
    MenuRecommendation question,
    MenuPayoffs[] prospects,
    List<Policy> policies
)
{
    public const string XTitle = "Products recommended";
    private const int MostCurves = 5;

    private static readonly (string Name, double Level)[] Quartiles =
        [("lower_quartile", 0.25), ("median", 0.5), ("upper_quartile", 0.75)];

    private readonly Menus menus = averages.System.Menus;
    private readonly string outcome = question.Revenue is null ? "sales" : "revenue";
    private readonly double[] numbers = [.. Enumerable.Range(0, prospects[0].Curve.Length).Select(number => (double)number)];

    /// <summary>The bands, if any, are the intervals of the mean curve and of that through attention alone.</summary>
    public Analysis ToAnalysis(Interval[] gains, Interval[][] bands)
    {
        MenuPayoffs[] checks = [.. prospects.Where(one => one.Optimum is not null)];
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
            CodedFindings = [.. Findings(gains)],
            CodedWarnings = [.. averages.Warnings, .. Extrapolation()],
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
                    "the uniform, segment and context policies choose how many to recommend, and the products at random "
                    + $"(averaged over up to {VisitorRevenue.MostOrders} sets a menu)",
                ["best products"] =
                    "greedy choice with swaps; "
                    + (
                        checks.Length == 0
                            ? "no menu is small enough to check by exhaustive search"
                            : $"it equals exhaustive search on {Words.Count(checks.Length - missed)} of "
                                + $"{Words.Count(checks.Length, "small menu")}"
                                + (missed > 0 ? $", and falls short by at most {Words.Percent(shortfall)}" : "")
                    ),
                ["intervals"] = averages.IntervalMethod,
            },
            Parts =
            [
                new ResultTable("policies", "Policies", Policies(gains)),
                new ResultTable("rules", "How many to recommend", Rules()),
                new ResultTable("curve", $"The {outcome} for each visitor, by the number recommended", Curve(bands))
                {
                    Shown = 12,
                    ShownColumns = ShownOfCurve,
                },
                new ResultTable("recommendations", "Which products to recommend", MenuTables.Identifiers(menus, chosen))
                {
                    Shown = 6,
                },
            ],
            Plots = [.. Plots(gains)],
        };
    }

    public static string YTitle(MenuRecommendation question) =>
        question.Revenue is null ? "Chance of a purchase" : "Revenue for each visitor";

    private double Mean(IEnumerable<int> group, Func<int, double> ofMenu) =>
        group.Sum(menu => prospects[menu].Visits * ofMenu(menu)) / group.Sum(menu => prospects[menu].Visits);

    private double[] MeanCurve(IEnumerable<int> group, Func<MenuPayoffs, double[]> curve) =>
        [.. numbers.Select((_, number) => Mean(group, menu => curve(prospects[menu])[number]))];

    private Table Policies(Interval[] gains)
    {
        Table table = new Table()
            .With("policy", policies.Select(policy => policy.Name))
            .With(outcome, policies.Select(policy => menus.All.Sum(menu => prospects[menu].Visits * policy.Values[menu])));
        return Counterfactuals
            .WithInterval(table, "gain", gains)
            .With("mean_number", policies.Select(MeanNumber))
            .With("sd_number", policies.Select(SpreadOfNumber));
    }

    private double MeanNumber(Policy policy) => Mean(menus.All, menu => policy.Numbers[menu]);

    private double SpreadOfNumber(Policy policy)
    {
        double mean = MeanNumber(policy);
        return Math.Sqrt(Mean(menus.All, menu => Math.Pow(policy.Numbers[menu] - mean, 2)));
    }

    /// <summary>The least value that this share of the visitors do not exceed.</summary>
    private double QuantileOf(Func<MenuPayoffs, double> value, double level)
    {
        double left = level * prospects.Sum(one => one.Visits);
        return value(prospects.OrderBy(value).First(one => (left -= one.Visits) <= 0));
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

    private string[] ShownOfCurve =>
        [
            "number",
            "mean",
            .. Quartiles.Select(quartile => quartile.Name),
            .. prospects[0].AttentionCurve is null ? [] : (string[])["attention_only"],
        ];

    private Table Curve(Interval[][] bands)
    {
        Table table = new Table().With("number", numbers);
        void Add(string mean, string prefix, Func<MenuPayoffs, double[]> curve, Interval[]? band)
        {
            table = table.With(mean, MeanCurve(menus.All, curve));
            if (band is not null)
                table = table
                    .With($"{prefix}lower", band.Select(one => one.Lower))
                    .With($"{prefix}upper", band.Select(one => one.Upper));
            foreach ((string name, double level) in Quartiles)
                table = table.With(prefix + name, numbers.Select((_, number) => QuantileOf(one => curve(one)[number], level)));
        }

        Add("mean", "", one => one.Curve, bands.ElementAtOrDefault(0));
        if (prospects[0].AttentionCurve is not null)
            Add("attention_only", "attention_", one => one.AttentionCurve!, bands.ElementAtOrDefault(1));
        return table;
    }

    private IEnumerable<Plot> Plots(Interval[] gains)
    {
        string yTitle = YTitle(question);
        yield return new Plot.Intervals(
            "Policies",
            "The gain over the recommendations in the data.",
            $"Change in {outcome}, %",
            [
                .. policies
                    .Zip(gains, (policy, gain) => (policy.Name, gain.Map(value => 100 * value)))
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
            "The mean over visitors, with the products picked at random.",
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

    private IEnumerable<Diagnostic> Findings(Interval[] gains)
    {
        Interval Gain(int policy) => MenuAverages.Denoised(gains[policy]);
        yield return RecommendationText.BestNumber(MeanNumber(policies[0]), policies[1].Rules[0].Number, outcome, Gain(1));
        for (int index = 2; index < policies.Count - 1; index++)
            yield return RecommendationText.NumberByGroup(policies[index].Name, outcome, Gain(index));
        yield return RecommendationText.BestProducts(MeanNumber(policies[^1]), outcome, Gain(policies.Count - 1));
    }

    private IEnumerable<Diagnostic> Extrapolation()
    {
        int seen = policies[0].Numbers.Max(),
            advised = policies.Max(policy => policy.Numbers.Max());
        if (advised > seen && seen > 0)
            yield return RecommendationText.BeyondData(advised, seen);
    }
}
