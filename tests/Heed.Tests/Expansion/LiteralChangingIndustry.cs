using Heed.Data;
using Heed.Expansion;

namespace Heed.Tests.Expansion;

/// <summary>An industry in which everything changes, on whole days, with its likelihood straight from the definition.</summary>
internal static class LiteralChangingIndustry
{
    public const double Rate = 1.7,
        Start = 1,
        End = 14;

    private const double Never = double.NaN;

    public static readonly Dictionary<string, double> Values = new()
    {
        ["attention.Intercept"] = -0.4,
        ["attention.period[2]"] = 0.6,
        ["attention.period[3]"] = -0.5,
        ["attention.rival_near"] = 0.3,
        ["attention.own_near('border')"] = 0.2,
        ["attention.ads"] = 0.35,
        ["utility.Intercept"] = -1.2,
        ["utility.elapsed"] = 0.07,
        ["utility.size"] = 0.4,
        ["utility.interest"] = -0.3,
        ["utility.cash"] = -0.2,
        ["utility.rent"] = 0.1,
        ["utility.own"] = -0.1,
        ["utility.rival"] = 0.15,
        ["utility.sqrt(own_near)"] = 0.25,
        ["utility.rival_near('road')"] = -0.12,
    };

    public static readonly Dictionary<string, double> WithNamedRivals = new(Values)
    {
        ["attention.rival_near('B')"] = 0.4,
        ["utility.rival('B')"] = -0.35,
        ["utility.rival('C')"] = 0.45,
        ["utility.rival_near('C','road')"] = 0.3,
    };

    public static readonly double[] Cuts = [5, 9];

    // Openings fall on both cuts, on each entry and exit, on new covariates, and on the start and the end of links.
    public static readonly (double Date, string Firm, string Market)[] Openings =
    [
        (0, "A", "x"), (0, "C", "x"), (0, "B", "z"), (1, "B", "y"), (2, "A", "x"), (2, "A", "x"), (2, "B", "x"), (3, "A", "y"),
        (4, "A", "z"), (4, "B", "x"), (5, "A", "x"), (6, "C", "y"), (7, "C", "z"), (7, "B", "y"), (8, "A", "x"), (9, "B", "z"),
        (10, "B", "x"), (10, "A", "x"), (11, "A", "y"), (11, "C", "x"), (12, "A", "z"), (14, "C", "x"), (15, "A", "x"),
    ];

    private static readonly (double Date, string Firm, string Market)[] Closings = [(3, "A", "x"), (6, "A", "y"), (12, "B", "z")];

    private static readonly (string Market, double Date, double Size, double Enters, double Exits)[] Markets =
    [
        ("x", -5, 1, Never, Never), ("x", 4, 2, Never, Never), ("y", 0, -1, Never, 11), ("y", 7, 0.5, Never, 11),
        ("z", 0, 1.5, 4, 20), ("gone", -5, 1, Never, 0),
    ];

    private static readonly (string Firm, double Enters, double Exits)[] Firms =
    [
        ("A", Never, Never),
        ("B", 0, 10),
        ("C", 6, Never),
    ];

    private static readonly (double Date, double Value)[] Interest = [(1, 0.5), (8, 1.5), (30, 9)];

    private static readonly (string Firm, double Date, double Value)[] Cash =
        [("A", 0, 1), ("A", 10, 3), ("B", 1, 2), ("C", 6, 4), ("C", 13, 0)];

    private static readonly (string Market, double Date, double Value)[] Rent =
    [
        ("x", 0, 1),
        ("x", 2, 4),
        ("y", 1, 2),
        ("z", 4, 3),
    ];

    private static readonly (string Market, string Firm, double Date, double Value)[] Ads =
    [
        .. from market in "xyz"
        from firm in "ABC"
        from date in new[] { 0, 3 + market - 'x' + 3 * (firm - 'A') }
        select ($"{market}", $"{firm}", (double)date, Math.Round(Math.Sin(market + 2 * firm + date), 2)),
    ];

    private static readonly (string Market, string Neighbor, string Layer, double Weight, double From, double To)[] Links =
    [
        ("x", "y", "border", 0.1, Never, Never), ("x", "y", "road", 0.7, 2, 8), ("x", "z", "road", 1.3, Never, 5),
        ("x", "z", "border", 2, 8, Never), ("y", "x", "border", 0.2, 3, 7), ("y", "x", "border", 0.6, 7, Never),
        ("z", "y", "road", 1.1, Never, Never), ("z", "x", "road", 0.4, 9, 13), ("x", "gone", "road", 5, Never, Never),
    ];

    public static IEnumerable<(string Firm, string Market)> Agents =>
        from firm in Firms from market in Markets.DistinctBy(row => row.Market) select (firm.Firm, market.Market);

    public static ExpansionModel Model(OpeningClock clock) =>
        new()
        {
            Attention = "period + rival_near + own_near('border') + ads",
            Utility = "elapsed + size + interest + cash + rent + own + rival + sqrt(own_near) + rival_near('road')",
            Clock = clock,
            ClockRate = Rate,
        };

    public static ExpansionModel ModelWithNamedRivals(OpeningClock clock) =>
        Model(clock) with
        {
            Attention = $"{Model(clock).Attention} + rival_near('B')",
            Utility = $"{Model(clock).Utility} + rival('B') + rival('C') + rival_near('C', 'road')",
        };

    /// <summary>The tables, with times as numbers or as days of 2020.</summary>
    public static ExpansionData Data(bool asDates = false)
    {
        Moment At(double day) => asDates ? (Moment)new DateTime(2020, 1, 1).AddDays(day) : day;
        IEnumerable<string?> Times(IEnumerable<double> days) => days.Select(day => double.IsNaN(day) ? null : At(day).ToString());
        Table Stores((double Date, string Firm, string Market)[] rows) =>
            LiteralExpansion.Stores(rows).With("date", Times(rows.Select(row => row.Date)));
        Table Dated(IEnumerable<double> days, string name, IEnumerable<double> values) =>
            new Table().With("date", Times(days)).With(name, values);
        return new ExpansionData
        {
            Openings = Stores(Openings),
            Closings = Stores(Closings),
            Markets = Dated(Markets.Select(row => row.Date), "size", Markets.Select(row => row.Size))
                .With("market", Markets.Select(row => row.Market))
                .With("enters", Times(Markets.Select(row => row.Enters)))
                .With("exits", Times(Markets.Select(row => row.Exits))),
            Firms = new Table()
                .With("firm", Firms.Select(row => row.Firm))
                .With("enters", Times(Firms.Select(row => row.Enters)))
                .With("exits", Times(Firms.Select(row => row.Exits))),
            Neighbors = new Table()
                .With("market", Links.Select(link => link.Market))
                .With("neighbor", Links.Select(link => link.Neighbor))
                .With("kind", Links.Select(link => link.Layer))
                .With("trade", Links.Select(link => link.Weight))
                .With("built", Times(Links.Select(link => link.From)))
                .With("shut", Times(Links.Select(link => link.To))),
            Dynamics = new Dynamics
            {
                Periods = Periods.At(Cuts.Select(At)),
                Covariates =
                [
                    Dated(Interest.Select(row => row.Date), "interest", Interest.Select(row => row.Value)),
                    Dated(Cash.Select(row => row.Date), "cash", Cash.Select(row => row.Value))
                        .With("firm", Cash.Select(row => row.Firm)),
                    Dated(Rent.Select(row => row.Date), "rent", Rent.Select(row => row.Value))
                        .With("market", Rent.Select(row => row.Market)),
                    Dated(Ads.Select(row => row.Date), "ads", Ads.Select(row => row.Value))
                        .With("market", Ads.Select(row => row.Market))
                        .With("firm", Ads.Select(row => row.Firm)),
                ],
                LinkWeight = "trade",
                LinkLayer = "kind",
                LinkStart = "built",
                LinkEnd = "shut",
            },
            Start = At(Start),
            End = At(End),
        };
    }

    /// <summary>The terms of the times in (from, to].</summary>
    public static double LogLikelihood(
        OpeningClock clock,
        IReadOnlyDictionary<string, double> values,
        double from = 0,
        double to = End
    )
    {
        double sum = 0;
        for (double time = Math.Max(Start, from) + 0.5; time < to; time++)
            sum -= RateAt(clock, time, values);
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
                    ? Math.Log(Rate) + Agents.Sum(agent => Math.Log(Outcome(agent)))
                    : day.Sum(row => Math.Log(Rate * Chance(row.Firm, row.Market, row.Date, values)));
        }
        return sum;
    }

    /// <summary>The rate of stores, or under a shared clock of dates with any.</summary>
    public static double RateAt(OpeningClock clock, double time, IReadOnlyDictionary<string, double> values)
    {
        double[] chances = [.. Agents.Select(agent => Chance(agent.Firm, agent.Market, time, values))];
        return Rate * (clock == OpeningClock.Shared ? 1 - chances.Aggregate(1.0, (none, p) => none * (1 - p)) : chances.Sum());
    }

    /// <summary>The chance at a ring, given the real stores or those of another history.</summary>
    public static double Chance(
        string firm,
        string market,
        double time,
        IReadOnlyDictionary<string, double> values,
        (double Date, string Firm, string Market)[]? history = null
    )
    {
        // A comparison with NaN is false, so an empty cell is no limit.
        bool Holds(double from, double to) => !(time < from) && !(time >= to);
        var company = Firms.Single(row => row.Firm == firm);
        var place = Markets.Last(row => row.Market == market && row.Date <= time);
        if (time < company.Enters || time > company.Exits || time < place.Enters || time > place.Exits)
            return 0;

        int Stores(string where, bool own, string? only = null)
        {
            bool Counts((double Date, string Firm, string Market) row) =>
                row.Date < time
                && row.Market == where
                && row.Firm == (only ?? row.Firm)
                && (
                    own
                        ? row.Firm == firm
                        : row.Firm != firm && Firms.Any(one => one.Firm == row.Firm && Holds(one.Enters, one.Exits))
                );
            return (history ?? Openings).Count(Counts) - (history is null ? Closings.Count(Counts) : 0);
        }

        double Near(bool own, string? layer = null, string? only = null) =>
            Links
                .Where(link => link.Market == market && (layer ?? link.Layer) == link.Layer && Holds(link.From, link.To))
                .Where(link => Markets.Any(row => row.Market == link.Neighbor && Holds(row.Enters, row.Exits)))
                .Sum(link => link.Weight * Stores(link.Neighbor, own, only));
        int period = Cuts.Count(cut => cut <= time);
        double attention =
            values["attention.Intercept"]
            + (period == 0 ? 0 : values[$"attention.period[{period + 1}]"])
            + values["attention.rival_near"] * Near(false)
            + values["attention.own_near('border')"] * Near(true, "border")
            + values.GetValueOrDefault("attention.rival_near('B')") * Near(false, only: "B")
            + values["attention.ads"] * Ads.Last(row => (row.Market, row.Firm) == (market, firm) && row.Date <= time).Value;
        double utility =
            values["utility.Intercept"]
            + values["utility.elapsed"] * new[] { 2, 6, 10.5 }[period]
            + values["utility.size"] * place.Size
            + values["utility.interest"] * Interest.Last(row => row.Date <= time).Value
            + values["utility.cash"] * Cash.Last(row => row.Firm == firm && row.Date <= time).Value
            + values["utility.rent"] * Rent.Last(row => row.Market == market && row.Date <= time).Value
            + values["utility.own"] * Stores(market, true)
            + values["utility.rival"] * Stores(market, false)
            + values.GetValueOrDefault("utility.rival('B')") * Stores(market, false, "B")
            + values.GetValueOrDefault("utility.rival('C')") * Stores(market, false, "C")
            + values.GetValueOrDefault("utility.rival_near('C','road')") * Near(false, "road", "C")
            + values["utility.sqrt(own_near)"] * Math.Sqrt(Near(true))
            + values["utility.rival_near('road')"] * Near(false, "road");
        return Literal.Logistic(attention) * Literal.Logistic(utility);
    }
}
