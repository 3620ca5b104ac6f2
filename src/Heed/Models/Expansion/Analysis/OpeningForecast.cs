using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>How far and how often to simulate from a start.</summary>
internal sealed record ForecastPlan(HistoryStart Start, double Horizon, int Histories, RunOptions Options)
{
    /// <summary>A history is cut short once it has more openings than this.</summary>
    public int MostBeforeStop { get; init; } = int.MaxValue;

    public SimulatedHistory Simulate(double[] parameters, RandomStream random, Workers workers)
    {
        var history = new SimulatedHistory(Start, parameters, random, workers) { MostBeforeStop = MostBeforeStop };
        history.RunUntil(Start.Time + Horizon);
        return history;
    }
}

/// <summary>
/// Each agent's chance of opening within a horizon at given parameters, by simulation, since every store changes the chances of
/// others.
/// </summary>
internal sealed class OpeningForecast
{
    public const int DefaultHistories = 1000;

    private const int HistoriesInChunk = 25;

    public OpeningForecast(ForecastPlan plan, double[] parameters)
    {
        (var workers, int agents, int histories) = (new Workers(plan.Options), plan.Start.States.Length, plan.Histories);
        Counts = new OpeningCounts(plan.Start.System.Industry, histories);
        var sums = new double[5 * agents];
        workers.Sum(histories, HistoriesInChunk, sums, (from, to, part) =>
        {
            workers.Report($"Forecast: history {Words.Count(from + 1)} of {Words.Count(histories)}");
            for (int history = from; history < to && !Counts.IsUnbounded; history++)
            {
                var random = new RandomStream(plan.Options.Seed, "forecast", history);
                SimulatedHistory simulated = plan.Simulate(parameters, random, workers);
                Counts.Add(simulated);
                for (int agent = 0; agent < agents; agent++)
                {
                    (int opened, double exposure) = (simulated.Opened(agent), simulated.Exposure(agent));
                    part[agent] += Math.Sign(opened);
                    part[agents + agent] += exposure;
                    part[2 * agents + agent] += opened;
                    part[3 * agents + agent] += Math.Sign(opened) * exposure;
                    part[4 * agents + agent] += exposure * exposure;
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

        // To first order, the blend is the mean of p × (whether she opened) + (1 - p) × (her exposure).
        double ErrorOf(double p, int agent)
        {
            double Mean(int sum) => sums[sum * agents + agent] / histories;
            double square = p * p * Mean(0) + 2 * p * (1 - p) * Mean(3) + (1 - p) * (1 - p) * Mean(4);
            return Math.Sqrt(Math.Max(0, square - Math.Pow(p * Mean(0) + (1 - p) * Mean(1), 2)) / histories);
        }
        ChanceError = [.. Chance.Select(ErrorOf)];
    }

    /// <summary>By agent, the chance of at least one opening.</summary>
    public double[] Chance { get; }

    /// <summary>Its simulation error.</summary>
    public double[] ChanceError { get; }

    /// <summary>By agent, the expected number of openings.</summary>
    public double[] Expected { get; }

    public OpeningCounts Counts { get; }
}
