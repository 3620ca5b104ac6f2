using Heed.Data;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Who is seen when in simulated snapshots.</summary>
/// <param name="Cells">The observations, in order of time.</param>
/// <param name="Start">The choices that the simulation begins with.</param>
internal sealed record SnapshotSchedule(IEnumerable<(double Time, int Agent)> Cells, int[] Start)
{
    private const double MostRows = 50_000_000;

    /// <summary>Everyone present at each of the waves; without waves, the cells of the panel; with neither, null.</summary>
    public static SnapshotSchedule? For(double[]? waves, Panel? panel, Community community)
    {
        IEnumerable<int> agents = Enumerable.Range(0, community.Agents.Count);
        IEnumerable<(double, int)>? cells =
            waves is not null
                ? from time in waves
                  from agent in agents
                  where community.Timeline.Presence.MayAct(agent, time)
                  select (time, agent)
            : panel is not null ? [.. agents.SelectMany(agent => panel.Of(agent).Select(seen => (seen.Time, agent))).Order()]
            : null;
        return cells is null ? null : new(cells, panel?.Choices(0) ?? community.Initial);
    }

    /// <summary>The times of waves that are so far apart.</summary>
    public static double[] WavesOf(double step, Window window, int agents)
    {
        double gaps = Math.Floor(window.Length / step + 1e-9);
        if (!(step > 0 && gaps >= 1 && gaps * agents <= MostRows))
        {
            throw InputException.AtKey(
                "simulate.gap",
                $"The gap between snapshots cannot be {Words.Exact(step)} in a duration of {Words.Number(window.Length)}.",
                $"Give a length of time above 0 and up to the duration, for at most {Words.Count((long)MostRows)} rows."
            );
        }
        return [.. Enumerable.Range(0, (int)gaps + 1).Select(wave => Math.Min(window.End, window.Start + wave * step))];
    }

    /// <summary>The snapshots of a simulated history.</summary>
    public Table Take(History history, Window window, Community community)
    {
        (int[] choices, int next) = ([.. Start], 0);
        var seen = new List<string>();
        foreach ((double time, int agent) in Cells)
        {
            history.CatchUp(choices, ref next, time);
            seen.Add(community.Alternatives[choices[agent]]);
        }
        return Write(seen, window, community);
    }

    /// <summary>The snapshots of everyone's choices at each of the times, in their order.</summary>
    public Table Take(int[][] waves, Window window, Community community) =>
        Write(
            Cells
                .GroupBy(cell => cell.Time)
                .Zip(waves, (cells, choices) => cells.Select(cell => community.Alternatives[choices[cell.Agent]]))
                .SelectMany(seen => seen),
            window,
            community
        );

    private Table Write(IEnumerable<string> seen, Window window, Community community) =>
        window
            .TimeTable("time", Cells.Select(cell => cell.Time))
            .With("agent", Cells.Select(cell => community.Agents.Labels[cell.Agent]))
            .With("choice", seen);
}
