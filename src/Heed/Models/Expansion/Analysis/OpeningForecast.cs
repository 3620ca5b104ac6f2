using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>
/// Each agent's chance of opening within a horizon, by simulation, since every store changes the chances of others.
/// </summary>
internal sealed class OpeningForecast
{
    public const int DefaultHistories = 1000;

    private const double DefaultHorizon = 365;
    private const int HistoriesInChunk = 25;
    private const int Charted = 15;

    public OpeningForecast(HistoryStart start, double[] parameters, double horizon, int histories, RunOptions options)
    {
        var workers = new Workers(options);
        int agents = start.States.Length;
        var sums = new double[3 * agents];
        workers.Sum(histories, HistoriesInChunk, sums, (from, to, part) =>
        {
            workers.Report($"Forecast: history {Words.Count(from + 1)} of {Words.Count(histories)}");
            for (int history = from; history < to; history++)
            {
                var random = new RandomStream(options.Seed, "forecast", history);
                var simulated = new SimulatedHistory(start, parameters, random, workers);
                simulated.RunUntil(start.Time + horizon);
                for (int agent = 0; agent < agents; agent++)
                {
                    part[agent] += Math.Sign(simulated.Opened(agent));
                    part[agents + agent] += simulated.Exposure(agent);
                    part[2 * agents + agent] += simulated.Opened(agent);
                }
            }
            return 0;
        });

        // The frequency and the mean exposure both estimate the chance. The second is far the better where openings are rare.
        double Blend(double frequency, double exposure) => Math.Min(1, frequency * frequency + (1 - frequency) * exposure);
        Chance =
        [
            .. Enumerable.Range(0, agents).Select(agent => Blend(sums[agent] / histories, sums[agents + agent] / histories)),
        ];
        Expected = [.. Chance.Select((chance, agent) => chance + (sums[2 * agents + agent] - sums[agent]) / histories)];
    }

    /// <summary>By agent, the chance of at least one opening.</summary>
    public double[] Chance { get; }

    /// <summary>By agent, the expected number of openings.</summary>
    public double[] Expected { get; }

    public static Analysis Analyze(ExpansionProblem problem, Uncertainty parameters, HistoryOptions options)
    {
        (ExpansionSystem system, Industry industry) = (problem.System, problem.System.Industry);
        Window window = industry.Window;
        double? given = options.StartIn(window, "predict");
        double from = given ?? window.End;
        double horizon = HistoryOptions.CheckedHorizon(
            from,
            options.Horizon ?? DefaultHorizon,
            window.AreDates,
            "predict.horizon"
        );
        int histories = HistoryOptions.CheckedCount(options.Histories ?? DefaultHistories, "predict");
        int[] agents = industry.AgentsAhead(from, from + horizon, "predict.start");
        var start = new HistoryStart(system, from, given is null ? industry.StoresAfter(from) : industry.StoresBefore(from))
        {
            Learnt = problem.LearntBy(given is null ? from : Math.BitDecrement(from), parameters.Point, new Workers(options)),
        };
        var forecast = new OpeningForecast(start, parameters.Point, horizon, histories, options);

        agents = [.. agents.OrderByDescending(agent => forecast.Chance[agent])];
        string period = $"{window.At(from)} to {window.At(from + horizon)}";
        string Firm(int agent) => industry.Firms.Names[industry.Split(agent).Firm];
        string Market(int agent) => industry.Markets.Names[industry.Split(agent).Market];
        string Label(int agent) => $"{Firm(agent)} in {Market(agent)}";
        var workers = new Workers(options);
        var analysis = new Analysis(problem.Model, "Forecast of openings")
        {
            Numbers = new OrderedDictionary<string, double>
            {
                ["horizon"] = horizon,
                ["expected_openings"] = forecast.Expected.Sum(),
            },
            Details = new OrderedDictionary<string, string>
            {
                ["forecast"] =
                    $"{period}, from {Words.Count(histories)} histories at the given parameters; each chance has a simulation "
                    + $"error of about {Words.Number(0.5 / Math.Sqrt(histories), 1)} at most",
            },
            Parts =
            [
                new ResultTable(
                    "predictions",
                    $"Openings from {period}, the likeliest first",
                    parameters.Blanked(point => forecast.ToTable(start, agents, point), workers)
                )
                {
                    Shown = 10,
                },
            ],
            Plots =
            [
                new Plot.Intervals(
                    "The likeliest openings",
                    $"The chance of at least one new store from {period}.",
                    "Chance of an opening",
                    [.. agents.Take(Charted).Select(agent => (Label(agent), new Interval(forecast.Chance[agent])))]
                ),
            ],
            CodedFindings =
            [
                HistoryFindings.ExpectedOpenings(window, from, from + horizon, forecast.Expected.Sum()),
                .. agents
                    .Where(agent => start.States[agent].Own == 0)
                    .Take(1)
                    .Select(agent => HistoryFindings.LikeliestEntry(Firm(agent), Market(agent), forecast.Chance[agent])),
                .. ExpansionEffects.NoteOn(system, start.Learnt is not null),
            ],
            CodedWarnings = [.. problem.SimulationWarnings(window.Start), .. ExpansionChecks.OfHorizon(system, from + horizon)],
        };
        return parameters.Determines(system.LogChances([from, from + horizon]), workers)
            ? analysis
            : analysis.WithoutResults(HistoryFindings.Undetermined("forecast", parameters.Obstacle));
    }

    private Table ToTable(HistoryStart start, int[] agents, double[] parameters)
    {
        HashSet<int> present = [.. start.System.Industry.AgentsDuring(start.Time, start.Time)];
        ExpansionSystem system = start.Learnt is { } learnt ? start.System.Given(learnt.Means) : start.System;
        Chances[] now =
        [
            .. agents.Select(agent =>
                present.Contains(agent)
                    ? system.ChancesOf([start.States[agent]], parameters)[0]
                    : new Chances(double.NaN, double.NaN)
            ),
        ];
        return start
            .System.Industry.Label(agents)
            .With("stores", agents.Select(agent => start.States[agent].Own))
            .With("attention", now.Select(chances => chances.Attention))
            .With("profitability", now.Select(chances => chances.Profitability))
            .With("probability", agents.Select(agent => Chance[agent]))
            .With("expected_openings", agents.Select(agent => Expected[agent]));
    }
}
