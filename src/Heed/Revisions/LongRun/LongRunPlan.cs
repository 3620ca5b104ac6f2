using Heed.Data;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>A system set in motion.</summary>
/// <param name="System">How agents behave.</param>
/// <param name="Start">The choices at time 0.</param>
/// <param name="IsHeld">Who never leaves her first choice.</param>
/// <param name="Observed">The kind of log, which says what history sees and whether picking the default is a move.</param>
internal sealed record Process(IRevisionSystem System, int[] Start, bool[] IsHeld, Observed Observed)
{
    /// <summary>The time on the world's own axis at which it sets out.</summary>
    public double StartTime { get; init; }

    /// <summary>For a frozen world whose path is that of the world as it changes: the process there.</summary>
    public Process? Unfrozen { get; init; }

    /// <summary>With random effects: the process in each run, for which they are drawn afresh. Here they are 0.</summary>
    public Func<int, Process>? InRun { get; init; }
}

/// <summary>What to compute about a process, and with what effort. A baseline and its scenarios share one plan.</summary>
/// <param name="Pairs">The pairs of agents whose agreement is wanted.</param>
/// <param name="Times">The times of the path, from 0.</param>
/// <param name="Rate">The mean rate of revisions.</param>
/// <param name="ExactStates">The largest group to solve exactly.</param>
/// <param name="Runs">The independent runs of a simulation.</param>
/// <param name="Duration">The length of each.</param>
/// <param name="Seed">The seed.</param>
internal sealed record LongRunPlan(
    Edge[] Pairs,
    double[] Times,
    double Rate,
    int ExactStates,
    int Runs,
    double Duration,
    long Seed
)
{
    private const int Steps = 40;
    private const int DefaultRuns = 32;
    private const int RunsWithEffects = 128;
    private const int StatesWithEffects = 729;
    private const double Budget = 4e6;
    private const double MostRevisions = 5e7;

    /// <summary>How many paths from the start each run averages.</summary>
    public int PathsPerRun { get; private init; }

    /// <summary>
    /// The plan. By default the path goes on for some revisions an agent after a time in which the world changes.
    /// </summary>
    public static LongRunPlan From(LongRunOptions options, string section, Process baseline, double[] rates, double changing)
    {
        // Random effects add to the noise of a run, and each run needs exact solutions of its own.
        Community community = baseline.System.Community;
        (int usualRuns, int states) = baseline.InRun is null ? (DefaultRuns, 1 << 20) : (RunsWithEffects, StatesWithEffects);
        double rate = rates.Average(),
            agents = rates.Length;
        if (!(rate > 0 && double.IsFinite(rate)))
            throw InputException.AtKey(
                "parameters",
                $"The mean rate of revisions is {Words.Exact(rate)}.",
                "Check the clock's parameters."
            );
        double Length(double? given, double fallback, string key)
        {
            double length = given ?? fallback;
            return length > 0 && length * rate * agents <= MostRevisions
                ? length
                : throw InputException.AtKey(
                    $"{section}.{key}",
                    $"The {key} cannot be {Words.Number(length)}.",
                    $"Give a length of time above 0 and at most {Words.Number(MostRevisions / (rate * agents))}."
                );
        }

        int runs = options.Runs ?? usualRuns;
        if (runs is < 8 or > 1000)
            throw InputException.AtKey($"{section}.runs", $"There cannot be {Words.Count(runs)} runs.", "Give 8 to 1,000.");
        double horizon = Length(options.Horizon, changing + Rounded(10 / rate), "horizon");
        double revisions = Math.Min(0.6 * MostRevisions / agents, Math.Clamp(Budget / usualRuns / agents, 90, 30_000));
        return new LongRunPlan(
            [.. community.Network.Edges],
            [.. Enumerable.Range(0, Steps + 1).Select(step => horizon * step / Steps)],
            rate,
            GroupStates.CheckLimit(options.ExactStates ?? states, 1 << 23, $"{section}.exact_states"),
            runs,
            Length(options.Duration, Rounded(revisions / rate), "duration"),
            options.Seed
        )
        {
            PathsPerRun = (int)Math.Clamp(Budget / 4 / usualRuns / (agents * rate * horizon), 1, 500),
        };
    }

    private static double Rounded(double length)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(length)));
        return unit * Math.Round(length / unit);
    }
}
