using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>Does an agent move to an alternative more often at the times when more of her peers than usual are on it?</summary>
/// <param name="system">The model, for its links and its world.</param>
/// <param name="observed">The kind of log; null for snapshots.</param>
/// <param name="window">The time that is explained.</param>
/// <param name="reference">The groups with which peers are compared.</param>
/// <param name="signs">The fitted direction for each alternative; 0 leaves it out.</param>
/// <param name="chances">Null where no formula reads anything that changes.</param>
internal sealed class WithinAgentTest(
    IRevisionSystem system,
    Observed? observed,
    Window window,
    InfluenceGroups reference,
    int[] signs,
    PrivateChances? chances
)
{
    private readonly int agents = system.Community.Agents.Count;

    /// <summary>The z, over all alternatives; NaN where nothing can be compared.</summary>
    public double Statistic(ChoiceRecord record, Workers workers)
    {
        List<double> times = [];
        foreach (TimedChoice move in record.Moves)
        {
            // A step between snapshots counts at its first wave.
            if (observed is null ? move.Time < record.Of(move.Agent)[^1].Time : window.Contains(move.Time))
                times.Add(move.Time);
        }

        var slices = new TimeSlices([.. times], agents);
        double[][] scores = workers.Map(signs.Length, v => signs[v] == 0 ? [] : RowsOf(record, slices, v, workers).Scores());
        var sums = new double[slices.Blocks];
        for (int v = 0; v < signs.Length; v++)
        {
            if (signs[v] != 0)
                Dense.AddScaled(sums, signs[v], scores[v]);
        }

        return TimeSlices.Statistic(sums);
    }

    private ComparisonRows RowsOf(ChoiceRecord record, TimeSlices slices, int alternative, Workers workers)
    {
        workers.StopIfCancelled();
        var exposure = new ExcessExposure(system, record, reference, alternative, window.Start);
        bool isByState = observed is null or Observed.Changes;
        var rows = new ComparisonRows(slices, agents, isByState, alternative);
        for (int agent = 0; agent < agents; agent++)
        {
            Window own = system.Community.Timeline.Presence.Within(agent, window);
            (int current, double now) = (record.Initial?[agent] ?? ChoiceRecord.Nothing, own.Start);
            void Add(double from, double to, double weight, int outcome)
            {
                // Peers who have the same menu are off an alternative just when she cannot take it.
                if (system.Community.Menus is { } menus && !menus.IsOpen(agent, alternative, from))
                    return;
                double control = chances?.Of(agent, from, alternative) ?? 0;
                rows.Add(agent, current, from, control, weight, exposure.Read(agent, from, to), outcome);
            }

            void Wait(double until)
            {
                for (double next; observed is Observed.Changes or Observed.NonDefault && now < until; now = next)
                {
                    next = Math.Min(until, Math.Min(slices.NextAfter(now), system.Changes.NextAfter(agent, now)));
                    next = Math.Min(next, exposure.NextOwnChange(agent, now));
                    Add(now, next, next - now, 0);
                }
            }

            foreach ((double time, _, int choice) in record.Of(agent))
            {
                if (time > own.End)
                    break;
                int outcome = (choice == alternative ? 1 : 0) - (isByState && current == alternative ? 1 : 0);
                if (observed is null)
                {
                    if (current != ChoiceRecord.Nothing)
                        Add(now, now, 1, outcome);
                    now = time;
                }
                else if (time >= own.Start)
                {
                    Wait(time);
                    Add(time, time, observed == Observed.Revisions ? 1 : 0, outcome);
                }

                current = choice;
            }

            Wait(own.End);
        }

        return rows;
    }
}
