using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>A check of fit: each period's events in the data, and as many as the fit expects.</summary>
internal static class FittedEvents
{
    private const int MostPeriods = 400;
    private const int Runs = 199;
    private const double MostRevisions = 3_000_000;

    public static FitResult AddTo(FitResult fit, RevisionProblem problem, double[] parameters, long seed, Workers workers)
    {
        Timeline timeline = problem.Community.Timeline;
        if (timeline.Calendar is not { Count: > 1 and <= MostPeriods } calendar)
            return fit;
        IRevisionSystem system = problem.AtPosterior(parameters, workers);
        if (problem.Community.SharesClock)
        {
            var likelihood = (SharedClockLikelihood)problem.Likelihood(new RunOptions(), workers);
            PeriodCounts[] choices =
                problem.Log!.Observed == Observed.Revisions ? OfLog(system, problem.Log, calendar, parameters, workers)[1..] : [];
            return EventsByPeriod.AddTo(
                fit,
                timeline,
                "Events",
                "The fit is the integrated rate of rings that leave a row in the log"
                    + (
                        choices.Length > 0 ? ", and for an alternative the sum of its chances at the rings that took place." : "."
                    ),
                [OfRings(likelihood, problem.Log, calendar, parameters, workers), .. choices]
            );
        }
        if (problem.Log is { } log)
        {
            string method =
                log.Observed == Observed.Revisions
                    ? "The fit is the sum of the rates for all revisions, and for an alternative the sum of its chances at the "
                        + "revisions that took place."
                    : "The fit is the sum of the rates, given what had happened up to each moment.";
            return EventsByPeriod.AddTo(
                fit,
                timeline,
                "Events",
                method,
                OfLog(system, log, calendar, parameters, workers)
            );
        }
        string simulation =
            $"A change is one between two waves in a row, and counts in the period of the first. The fit is the mean of "
            + $"{Runs} runs from each wave to the next, with agents who are missing from it on their last known choice.";
        return OfPanel(system, problem.Panel!, calendar, parameters, seed, workers) is { } changes
            ? EventsByPeriod.AddTo(fit, timeline, "Changes", simulation, changes)
            : fit;
    }

    private static PeriodCounts OfRings(
        SharedClockLikelihood likelihood,
        EventLog log,
        Calendar calendar,
        double[] parameters,
        Workers workers
    )
    {
        (var observed, var expected) = (new double[calendar.Count], new double[calendar.Count]);
        foreach (double time in log.Rings)
            observed[calendar.At(time)]++;
        foreach ((double from, double to, double rings) in likelihood.Expected(parameters, workers))
            calendar.Spread(from, to, (period, length) => expected[period] += rings * length / (to - from));
        return PeriodCounts.OfRates("logged rings", observed, expected);
    }

    private static PeriodCounts[] OfLog(
        IRevisionSystem system,
        EventLog log,
        Calendar calendar,
        double[] parameters,
        Workers workers
    )
    {
        (Labels alternatives, int periods) = (system.Community.Alternatives, calendar.Count);
        // By period: each alternative's expected events, then their variances, then the expected revisions.
        var sums = new double[(2 * alternatives.Count + 1) * periods];
        workers.Sum(system.Community.Agents.Count, 512, sums, (first, end, part) =>
        {
            IChoiceTracer tracer = system.NewTracer(log, parameters);
            for (int agent = first; agent < end; agent++)
                AddAgent(system, log, calendar, parameters, (agent, tracer), part);
            return 0;
        });
        double[][] expected = [.. sums.Chunk(periods)],
            observed = [.. alternatives.Select(_ => new double[periods])];
        foreach (Revision revision in log.Within(log.Window))
            observed[revision.Choice][calendar.At(revision.Time)]++;
        if (log.Observed != Observed.Revisions)
        {
            IEnumerable<PeriodCounts> all = alternatives.Select(
                (name, v) => PeriodCounts.OfRates($"to {name}", observed[v], expected[v])
            );
            return [.. all.Skip(log.Observed == Observed.NonDefault ? 1 : 0)];
        }
        static Interval Around(double mean, double variance) =>
            Interval.Around(mean, Confidence.NormalQuantile * Math.Sqrt(variance)).Within(0, double.MaxValue);
        return
        [
            PeriodCounts.OfRates(
                "all revisions",
                [.. expected[^1].Select((_, period) => observed.Sum(row => row[period]))],
                expected[^1]
            ),
            .. alternatives.Select(
                (name, v) =>
                    new PeriodCounts($"to {name}", observed[v], [.. expected[v].Zip(expected[alternatives.Count + v], Around)])
            ),
        ];
    }

    private static void AddAgent(
        IRevisionSystem system,
        EventLog log,
        Calendar calendar,
        double[] parameters,
        (int Agent, IChoiceTracer Tracer) subject,
        double[] sums
    )
    {
        ((int agent, IChoiceTracer tracer), int periods, int size) = (
            subject,
            calendar.Count,
            system.Community.Alternatives.Count
        );
        void Wait(double from, double to, int own, double[] chances)
        {
            (double rate, int silent) = (
                system.Clock.RateAt(agent, from, parameters),
                log.Observed == Observed.Changes ? own : 0
            );
            calendar.Spread(from, to, (period, length) =>
            {
                for (int v = 0; v < size; v++)
                    sums[v * periods + period] += v == silent ? 0 : length * rate * chances[v];
            });
        }
        void Choose(int position, double[] chances)
        {
            for (int v = 0, period = calendar.At(log.Events[position].Time); v < size; v++)
            {
                sums[v * periods + period] += chances[v];
                sums[(size + v) * periods + period] += chances[v] * (1 - chances[v]);
            }
        }
        if (log.Observed != Observed.Revisions)
        {
            tracer.Trace(agent, Wait, null);
            return;
        }
        tracer.Trace(agent, null, Choose);
        foreach (
            (double from, double to) in system.Clock.Stretches(
                agent,
                system.Community.Timeline.Presence.Within(agent, log.Window)
            )
        )
        {
            double rate = system.Clock.RateAt(agent, from, parameters);
            calendar.Spread(from, to, (period, length) => sums[2 * size * periods + period] += length * rate);
        }
    }

    /// <summary>Null where the runs would take longer than the fit, or need covariates that the likelihood did not.</summary>
    private static PeriodCounts[]? OfPanel(
        IRevisionSystem system,
        Panel panel,
        Calendar calendar,
        double[] parameters,
        long seed,
        Workers workers
    )
    {
        (Labels alternatives, int agents) = (system.Community.Alternatives, system.Community.Agents.Count);
        var whole = new Window(panel.Times[0], panel.Times[^1], false);
        if ((double)Runs * agents * panel.Times.Length > MostRevisions || !system.IsKnownThroughout(whole))
            return null;
        if (!(Runs * new Thinning(system, parameters, whole).Rates.Sum() * whole.Length <= MostRevisions))
            return null;
        Wave[] waves = panel.Waves([.. Enumerable.Range(0, agents)]);
        // [run, with the data last][alternative][period]
        double[][][] counts =
        [
            .. Enumerable.Range(0, Runs + 1).Select(_ => alternatives.Select(_ => new double[calendar.Count]).ToArray()),
        ];
        int[] start = panel.Choices(0);
        foreach ((int gap, (Wave from, Wave to)) in waves.Zip(waves.Skip(1)).Index())
        {
            start = [.. start.Zip(from.Choices, (known, seen) => seen == Panel.Unseen ? known : seen)];
            int[] followed =
            [
                .. Enumerable.Range(0, agents).Where(agent => Math.Min(from.Choices[agent], to.Choices[agent]) != Panel.Unseen),
            ];
            void Count(int run, int[] end)
            {
                foreach (int agent in followed.Where(agent => end[agent] != start[agent]))
                    counts[run][end[agent]][calendar.At(from.Time)]++;
            }
            var window = new Window(from.Time, to.Time, false);
            var rings = new Thinning(system, parameters, window);
            Count(Runs, to.Choices);
            workers.For(Runs, run =>
            {
                var random = new RandomStream(seed, "changes by period", (long)gap * Runs + run);
                Count(
                    run,
                    RevisionProcess
                        .Run(start, rings.Rates, window, Observed.Changes, rings.NewReviser(), random, workers.Serial)
                        .Choices
                );
            });
        }
        Interval Fitted(int v, int period)
        {
            double[] sorted = [.. counts.Take(Runs).Select(run => run[v][period]).Order()];
            return new Interval(sorted.Average(), sorted[(Runs + 1) / 40 - 1], sorted[^((Runs + 1) / 40)]);
        }
        return
        [
            .. alternatives.Select(
                (name, v) =>
                    new PeriodCounts(
                        $"to {name}",
                        counts[Runs][v],
                        [.. Enumerable.Range(0, calendar.Count).Select(period => Fitted(v, period))]
                    )
            ),
        ];
    }
}
