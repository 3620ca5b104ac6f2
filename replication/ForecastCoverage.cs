using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.IO.Studies;
using Heed.Results;

namespace Heed.Replication;

/// <summary>
/// How often the intervals of a forecast of openings hold what then happens. Each sample is one history: it is fitted up to a
/// cut, and the rest is the future.
/// </summary>
internal static class ForecastCoverage
{
    private const int Histories = 400;
    private const int HistoriesOfTruth = 1000;

    private static readonly string[] Methods = ["with the estimates' uncertainty", "chance alone", "the true parameters"];

    private static readonly Design[] Designs =
    [
        new("long", "expansion", 1825, 365) { Replications = 100 },
        new("short", "expansion", 365, 365),
        new("rivals", "expansion-rivals", 1000, 500),
        new("effects", "expansion-effects", 600, 300),
        new("omitted", "expansion-effects", 600, 300) { Replications = 100, OmitsEffects = true },
    ];

    public static IEnumerable<(string Name, int Replications, Action<Runner> Run)> Studies =>
        from design in Designs
        select ($"forecast-{design.Name}", design.Replications, (Action<Runner>)(runner => Run(runner, design)));

    private static void Run(Runner runner, Design design)
    {
        ModelStudy study = Runner.Open($"coverage/{design.File}.toml", ("simulate", "duration", design.Cut + design.Horizon));
        Outcome[][] samples = runner.Repeat(options => OneSample(study, design, options));
        runner.Print(
            $"{samples.Count(sample => sample.Length == 0)} fits failed",
            ["quantity", "interval", "samples with one", "holds the truth (%)", "truth below", "truth above", "median width"],
            from same in samples.SelectMany(sample => sample).GroupBy(one => (one.Quantity, one.Method))
            let given = same.Where(one => !double.IsNaN(one.Width)).ToArray()
            let holds = new Estimates(given.Select(one => 100 * (1 - one.Below - one.Above)), 0)
            select (string[])
                [
                    same.Key.Quantity,
                    same.Key.Method,
                    $"{given.Length}",
                    $"{holds.Mean:F1} ± {holds.Spread / Math.Sqrt(given.Length):F1}",
                    $"{new Estimates(given.Select(one => 100 * one.Below), 0).Mean:F1}",
                    $"{new Estimates(given.Select(one => 100 * one.Above), 0).Mean:F1}",
                    $"{new Estimates(given.Select(one => one.Width), 0).Median:G3}",
                ]
        );
    }

    private static Outcome[] OneSample(ModelStudy study, Design design, FitOptions run)
    {
        IReadOnlyDictionary<string, double> truth = study.FitOptions.Start;
        OrderedDictionary<string, Table> tables = study.Simulate(truth, run, null).Tables;
        var data = new ExpansionData
        {
            Openings = tables["openings"],
            Markets = tables["markets"],
            Firms = tables["firms"],
            Neighbors = tables["neighbors"],
            Start = 0,
            End = design.Cut,
        };
        ExpansionModel model = ((ExpansionStudy)study).Specification;
        ExpansionProblem problem = (design.OmitsEffects ? model with { UtilityRandom = null } : model).Bind(data);
        FitResult fit = problem.Fit(run with { EstimatesOnly = true });
        if (!fit.Converged)
            return [];
        HistoryOptions options = run.Onto(new HistoryOptions { Horizon = design.Horizon, Histories = Histories });
        Analysis[] forecasts =
        [
            problem.Forecast(fit, options),
            problem.Forecast(fit.Values, options),
            model.Bind(data).Forecast(truth, options with { Histories = HistoriesOfTruth, Seed = run.Seed + 1 }),
        ];
        double[] dates = data.Openings.Numbers("date");
        (string Firm, string Market)[] future = [.. Pairs(data.Openings).Where((_, row) => dates[row] > design.Cut)];
        (Table estimated, Table known) = (forecasts[0].Tables["predictions"], forecasts[2].Tables["predictions"]);
        var chances = Pairs(known).Zip(known.Numbers("probability")).ToDictionary();

        // The true chance is simulated too, and near 1 its error is as large as the intervals.
        double[] truths = [.. Pairs(estimated).Select(pair => chances[pair])];
        Outcome OfChances(string quantity, Func<double, bool> counts) =>
            Outcome.Of(
                quantity,
                Methods[0],
                estimated.Take([.. Enumerable.Range(0, truths.Length).Where(row => counts(truths[row]))]),
                "probability",
                truths.Where(counts)
            );
        return
        [
            .. forecasts.Zip(Methods).SelectMany(entry => Ranges(entry.First, entry.Second, future)),
            OfChances("a probability", _ => true),
            OfChances("a probability up to 0.95", chance => chance <= 0.95),
        ];
    }

    private static IEnumerable<Outcome> Ranges(Analysis forecast, string method, (string Firm, string Market)[] future)
    {
        (Table pairs, Table firms) = (forecast.Tables["predictions"], forecast.Tables["openings_by_firm"]);
        Table total = new Table()
            .With("openings_lower", [forecast.Numbers["openings_lower"]])
            .With("openings_upper", [forecast.Numbers["openings_upper"]]);
        IEnumerable<double> byFirm = firms.Text("firm").Select(firm => (double)future.Count(store => store.Firm == firm)),
            byPair = Pairs(pairs).Select(pair => (double)future.Count(store => store == pair));
        yield return Outcome.Of("all openings", method, total, "openings", [future.Length]);
        yield return Outcome.Of("a firm's", method, firms, "openings", byFirm);
        yield return Outcome.Of("a firm's in one market", method, pairs, "openings", byPair);
    }

    private static IEnumerable<(string Firm, string Market)> Pairs(Table table) => table.Text("firm").Zip(table.Text("market"));

    private sealed record Design(string Name, string File, double Cut, double Horizon)
    {
        public int Replications { get; init; } = 300;

        /// <summary>Whether the fitted model lacks the random effects that made the data.</summary>
        public bool OmitsEffects { get; init; }
    }

    /// <summary>Of one sample's intervals of a kind: the shares that miss on either side, and their mean width.</summary>
    private sealed record Outcome(string Quantity, string Method, double Below, double Above, double Width)
    {
        public static Outcome Of(string quantity, string method, Table table, string name, IEnumerable<double> truths)
        {
            (double Truth, double Lower, double Upper)[] rows =
            [
                .. truths.Zip(table.Numbers($"{name}_lower"), table.Numbers($"{name}_upper")),
            ];
            return new Outcome(
                quantity,
                method,
                rows.Count(row => row.Truth < row.Lower) / (double)rows.Length,
                rows.Count(row => row.Truth > row.Upper) / (double)rows.Length,
                rows.Select(row => row.Upper - row.Lower).DefaultIfEmpty(double.NaN).Average()
            );
        }
    }
}
