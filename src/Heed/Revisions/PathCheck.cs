using Heed.Data;
using Heed.Numerics;
using Heed.Results;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>
/// A check of fit: the shares of the alternatives over time, in the data and in runs of the fitted model from the same start.
/// </summary>
internal static class PathCheck
{
    private const int Runs = 39;
    private const int MostRevisions = 1_500_000;
    private const int MostAlternatives = 4;
    private const int Periods = 30;
    private const int LooksPerPeriod = 8;

    /// <summary>The chart; null where the runs would take longer than the fit, or need covariates that it did not.</summary>
    public static Plot? Draw(RevisionProblem problem, double[] parameters, long seed, Workers workers)
    {
        (Window window, int[] start, double[][] periods, double[][] observed) = problem.Panel is { } panel
            ? Observe(problem.Community, panel)
            : Observe(problem.Community, problem.Log!);
        if (!problem.Behaviour.IsKnownThroughout(window))
            return null;
        var rings = new Thinning(problem.Behaviour, parameters, window);
        if (!(Runs * (rings.Rates.Sum() * window.Length + start.Length) <= MostRevisions))
            return null;
        int alternatives = problem.Community.Alternatives.Count;
        TimedChoice[]? sightings = problem.Panel?.Sightings();
        // Only history remembers more of the rows before the window than the choices that they leave.
        Revision[] earlier =
            problem.Log is { } log && problem.Behaviour.HistoryTerm is not null
                ? [.. log.Events.TakeWhile(revision => revision.Time < window.Start)]
                : [];
        var simulated = new double[Runs][][];
        workers.For(Runs, run =>
        {
            Thinning own = problem.Effects is null ? rings : new Thinning(problem.InRun(seed, run), parameters, window);
            History history = RevisionProcess.Run(
                earlier.Length > 0 ? problem.Community.Initial : start,
                own.Rates,
                window,
                problem.Data.Observed,
                own.NewReviser(),
                new RandomStream(seed, "check of fit", run),
                workers.Serial,
                earlier
            );
            TimedChoice[] moves = sightings is null ? history.Moves()[earlier.Length..] : history.AsSighted(start, sightings);
            simulated[run] = Shares(start, moves, periods, problem.Community);
        });

        double[] times = [.. periods.Select(looks => looks.Average())];
        int[] shown =
        [
            .. Enumerable
                .Range(0, alternatives)
                .OrderByDescending(choice => observed.Sum(shares => shares[choice]))
                .Take(MostAlternatives)
                .Order(),
        ];
        IEnumerable<Series> Lines(int choice, int colour)
        {
            double[] Over(Func<IEnumerable<double>, double> summary) =>
                [.. times.Select((_, period) => summary(simulated.Select(run => run[period][choice])))];
            string name = problem.Community.Alternatives[choice];
            yield return new Series(name, times, Over(Enumerable.Average), Over(Enumerable.Min), Over(Enumerable.Max))
            {
                Colour = colour,
            };
            yield return new Series("", times, [.. observed.Select(shares => shares[choice])])
            {
                Colour = colour,
                Style = SeriesStyle.Dots,
            };
        }

        string share = problem.Community.Timeline.Presence.IsAlways ? "Share of agents" : "Share of those present";
        string caption =
            $"Dots are the data. Lines are the mean of {Runs} runs of the fitted model from the same start, and bands their "
                + "range: "
            + "under a good model about 1 dot in 20, or fewer, lies outside."
            + (shown.Length < alternatives ? $" The {MostAlternatives} commonest alternatives are drawn." : "");
        return new Plot.Curves("Observed and simulated shares", caption, "Time", share, [.. shown.SelectMany(Lines)])
        {
            AreDates = window.AreDates,
        };
    }

    // Averaging over a period keeps the shares of a small group readable.
    private static (Window, int[], double[][], double[][]) Observe(Community community, EventLog log)
    {
        Window window = log.Window;
        int[] start = [.. Enumerable.Range(0, community.Agents.Count).Select(agent => log.ChoiceBefore(agent, window.Start))];

        // Where times are coarse, the data say nothing of the moments between them.
        double[] logged = [.. log.Within(window).Select(revision => revision.Time).Distinct().Take(Periods + 1)];
        double[][] periods =
            logged.Length <= Periods
                ? [.. logged.Chunk(1)]
                :
                [
                    .. Enumerable
                        .Range(1, Periods * LooksPerPeriod)
                        .Select(look => window.Start + window.Length * look / (Periods * LooksPerPeriod))
                        .Chunk(LooksPerPeriod),
                ];
        return (
            window,
            start,
            periods,
            Shares(
                start,
                log.Within(window).Select(revision => new TimedChoice(revision.Time, revision.Agent, revision.Choice)),
                periods,
                community
            )
        );
    }

    // An agent who is missing from a wave counts as on her last known choice.
    private static (Window, int[], double[][], double[][]) Observe(Community community, Panel panel)
    {
        int[] start = panel.Choices(0);
        double[][] periods = [.. panel.Times.Chunk((panel.Times.Length + Periods - 1) / Periods)];
        return (
            panel.Window with
            {
                Start = panel.Times[0],
                End = panel.Times[^1],
            },
            start,
            periods,
            Shares(start, panel.Sightings(), periods, community)
        );
    }

    private static double[][] Shares(
        int[] start,
        IEnumerable<TimedChoice> moves,
        double[][] periods,
        Community community
    )
    {
        (int alternatives, Presence? presence) = (community.Alternatives.Count, community.Timeline.Presence);
        presence = presence.IsAlways ? null : presence;
        (int[] choices, var counts) = ([.. start], new double[alternatives]);
        Array.ForEach(start, choice => counts[choice]++);
        double[][] shares = [.. periods.Select(_ => new double[alternatives])];
        using var move = moves.GetEnumerator();
        bool more = move.MoveNext();
        foreach ((int period, double[] looks) in periods.Index())
        {
            foreach (double look in looks)
            {
                for (; more && move.Current.Time <= look; more = move.MoveNext())
                {
                    counts[choices[move.Current.Agent]]--;
                    counts[choices[move.Current.Agent] = move.Current.Choice]++;
                }
                double[] present = presence is null ? counts : new double[alternatives];
                for (int agent = 0; presence is not null && agent < choices.Length; agent++)
                    present[choices[agent]] += presence.MayAct(agent, look) ? 1 : 0;
                Dense.AddScaled(shares[period], 1.0 / (present.Sum() * looks.Length), present);
            }
        }
        return shares;
    }
}
