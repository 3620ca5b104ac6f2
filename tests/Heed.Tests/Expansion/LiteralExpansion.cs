using Heed.Data;
using Heed.Expansion;

namespace Heed.Tests.Expansion;

/// <summary>A small industry with every complication, and its likelihood computed straight from the definition.</summary>
internal static class LiteralExpansion
{
    public const double Rate = 1.7,
        Start = 1,
        End = 12;

    public static readonly Dictionary<string, double> Values = new()
    {
        ["attention.Intercept"] = -0.4,
        ["attention.rival_near"] = 0.3,
        ["attention.firm[A]:own_near"] = 0.2,
        ["attention.firm[B]:own_near"] = -0.3,
        ["attention.firm[C]:own_near"] = 0.5,
        ["utility.Intercept"] = -1.2,
        ["utility.size"] = 0.4,
        ["utility.cash"] = -0.2,
        ["utility.I(own^2)"] = -0.05,
        ["utility.rival"] = 0.15,
        ["utility.log1p(own_near)"] = 0.25,
    };

    public static readonly Dictionary<string, double> WithNamedRivals = new(Values)
    {
        ["attention.rival_near('A')"] = -0.45,
        ["utility.I(rival('B')^2)"] = 0.2,
    };

    // Before the window, on both of its ends, after it, on the date of new covariates, and several on one date.
    private static readonly (double Date, string Firm, string Market)[] Openings =
    [
        (0, "A", "x"),
        (1, "B", "y"),
        (2, "A", "x"),
        (2, "A", "x"),
        (2, "B", "x"),
        (2, "A", "y"),
        (4, "B", "x"),
        (5, "A", "z"),
        (6, "C", "y"),
        (7.5, "C", "z"),
        (8, "A", "x"),
        (9, "B", "z"),
        (12, "C", "x"),
        (13, "A", "y"),
    ];

    private static readonly (double Date, string Firm, string Market)[] Closings = [(3, "A", "x"), (8, "A", "x"), (9, "B", "y")];

    private static readonly (string Market, double Date, double Size)[] Markets =
    [
        ("x", -5, 1),
        ("x", 4, 2),
        ("x", 12, 0.3),
        ("y", 0.5, -1),
        ("y", 6.5, 0.5),
        ("z", 5, 1.5),
        ("z", 20, 9),
        ("late", 15, 1),
    ];

    private static readonly (string Firm, double Date, double Cash)[] Firms = [("A", double.NaN, 1), ("B", 0, 2), ("C", 5.5, 4)];
    private static readonly (string Market, string Neighbor)[] Links = [("x", "y"), ("x", "z"), ("y", "x"), ("z", "y")];

    public static ExpansionData Data { get; } =
        new()
        {
            Openings = Stores(Openings),
            Closings = Stores(Closings),
            Markets = new Table()
                .With("market", Markets.Select(row => row.Market))
                .With("date", Markets.Select(row => row.Date))
                .With("size", Markets.Select(row => row.Size)),
            Firms = new Table()
                .With("firm", Firms.Select(row => row.Firm))
                .With("date", Firms.Select(row => row.Date))
                .With("cash", Firms.Select(row => row.Cash)),
            Neighbors = new Table()
                .With("market", Links.Select(link => link.Market))
                .With("neighbor", Links.Select(link => link.Neighbor)),
            Start = Start,
            End = End,
        };

    public static ExpansionModel Model(OpeningClock clock) =>
        new()
        {
            Attention = "rival_near + firm:own_near",
            Utility = "size + cash + I(own^2) + rival + log1p(own_near)",
            Clock = clock,
            ClockRate = Rate,
        };

    public static ExpansionModel ModelWithNamedRivals(OpeningClock clock) =>
        Model(clock) with
        {
            Attention = $"{Model(clock).Attention} + rival_near('A')",
            Utility = $"{Model(clock).Utility} + I(rival('B')^2)",
        };

    public static Table Stores(params (double Date, string Firm, string Market)[] rows) =>
        new Table()
            .With("date", rows.Select(row => row.Date))
            .With("firm", rows.Select(row => row.Firm))
            .With("market", rows.Select(row => row.Market));

    /// <summary>The terms of the times in (from, to]. Everything changes on half days, so the midpoint rule is exact.</summary>
    public static double LogLikelihood(OpeningClock clock, Dictionary<string, double> values, double from = 0, double to = End)
    {
        (string Firm, string Market)[] agents =
        [
            .. from firm in Firms from market in Markets.DistinctBy(row => row.Market) select (firm.Firm, market.Market),
        ];
        double sum = 0;
        for (double time = Math.Max(Start, from) + 0.25; time < to; time += 0.5)
        {
            double[] chances = [.. agents.Select(agent => Chance(agent.Firm, agent.Market, time, values))];
            sum -=
                0.5
                * Rate
                * (clock == OpeningClock.Shared ? 1 - chances.Aggregate(1.0, (none, p) => none * (1 - p)) : chances.Sum());
        }
        foreach (
            var day in Openings.Where(row => row.Date >= Start && row.Date > from && row.Date <= to).GroupBy(row => row.Date)
        )
        {
            double Outcome((string Firm, string Market) agent) =>
                Chance(agent.Firm, agent.Market, day.Key, values) is var p && day.Contains((day.Key, agent.Firm, agent.Market))
                    ? p
                    : 1 - p;
            sum +=
                clock == OpeningClock.Shared
                    ? Math.Log(Rate) + agents.Sum(agent => Math.Log(Outcome(agent)))
                    : day.Sum(row => Math.Log(Rate * Chance(row.Firm, row.Market, row.Date, values)));
        }
        return sum;
    }

    public static (double Attention, double Profitability) Chances(
        string firm,
        string market,
        double time,
        Dictionary<string, double> values
    )
    {
        var company = Firms.Single(row => row.Firm == firm);
        var rows = Markets.Where(row => row.Market == market && row.Date <= time).ToArray();
        if (rows.Length == 0 || company.Date > time)
            return (0, 0);
        int Count(bool own, bool near, string? only = null)
        {
            bool Counts((double Date, string Firm, string Market) row) =>
                row.Date < time
                && row.Firm == firm == own
                && row.Firm == (only ?? row.Firm)
                && (near ? Links.Contains((market, row.Market)) : row.Market == market);
            return Openings.Count(Counts) - Closings.Count(Counts);
        }
        double attention =
            values["attention.Intercept"]
            + values["attention.rival_near"] * Count(false, true)
            + values.GetValueOrDefault("attention.rival_near('A')") * Count(false, true, "A")
            + values[$"attention.firm[{firm}]:own_near"] * Count(true, true);
        double utility =
            values["utility.Intercept"]
            + values["utility.size"] * rows[^1].Size
            + values["utility.cash"] * company.Cash
            + values["utility.I(own^2)"] * Math.Pow(Count(true, false), 2)
            + values["utility.rival"] * Count(false, false)
            + values.GetValueOrDefault("utility.I(rival('B')^2)") * Math.Pow(Count(false, false, "B"), 2)
            + values["utility.log1p(own_near)"] * Math.Log(1 + Count(true, true));
        return (1 / (1 + Math.Exp(-attention)), 1 / (1 + Math.Exp(-utility)));
    }

    private static double Chance(string firm, string market, double time, Dictionary<string, double> values) =>
        Chances(firm, market, time, values) is var (attention, profitability) ? attention * profitability : 0;
}
