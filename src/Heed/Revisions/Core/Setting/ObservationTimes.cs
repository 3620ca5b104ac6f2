using Heed.Data;

namespace Heed.Revisions;

/// <summary>What the timeline must know of the choices before they are read: the window, and the waves of snapshots.</summary>
internal sealed class ObservationTimes
{
    private readonly RevisionData data;

    // The time of each row of the snapshots that shows a choice within the window; else NaN.
    private readonly double[] sightings = [];

    public ObservationTimes(RevisionData data, Labels alternatives, bool needsWindow)
    {
        this.data = data;
        Table? choices = data.Snapshots ?? (needsWindow ? data.Events : null);
        (double[] times, bool areDates) = choices is null
            ? ([], false)
            : Moment.ReadAll(choices.Require("time"), data.Start, data.End);
        // Where there is no window, the reader of the choices says why.
        if (data is { Start: not null, End: not null } ? needsWindow || choices is not null : times.Length > 0)
        {
            if (data.Snapshots is null || times.Distinct().Skip(1).Any())
                Window = Data.Window.Resolve(data.Start, data.End, times, areDates);
        }
        if (data.Snapshots?.Require("choice") is { } choice && Window is { } window)
        {
            bool Shows(int row) => !choice.IsMissing(row) || alternatives.IndexOf(choice.Text(row)) >= 0;
            sightings = [.. times.Select((time, row) => window.Contains(time) && Shows(row) ? time : double.NaN)];
        }
    }

    /// <summary>Null where it is unknown, or nothing but the choices has times.</summary>
    public Window? Window { get; }

    /// <summary>How the choices or the window write times; null where there are none.</summary>
    public bool? AreDates =>
        Window?.AreDates
        ?? (data.Events?.Find("time") is { Length: > 0 } times ? Moment.Read(times, 0) : data.Start ?? data.End)?.IsDate;

    /// <summary>The gaps between snapshots as periods; null without snapshots.</summary>
    public Calendar? Gaps =>
        (data.Waves ?? [.. sightings.Where(double.IsFinite).Distinct().Order()]) is [_, _, ..] waves ? new(waves) : null;

    /// <summary>With snapshots, an agent who enters counts from the first wave that shows her.</summary>
    public Presence FromFirstWave(Presence presence, Population agents)
    {
        if (Gaps is null || !presence.Enters.Any(double.IsFinite))
            return presence;
        double never = Window!.Value.End + Window.Value.Length;
        double[] first = [.. presence.Enters.Select(entry => data.Waves?.FirstOrDefault(wave => wave >= entry, never) ?? never)];
        Column? who = data.Waves is null ? data.Snapshots!.Require("agent") : null;
        foreach (int row in who?.Rows ?? [])
        {
            int agent = agents.IndexOf(who!, row);
            if (double.IsNaN(sightings[row]))
                continue;
            first[agent] = presence.MayAct(agent, sightings[row])
                ? Math.Min(first[agent], sightings[row])
                : throw presence.Absent(
                    who!.Origin,
                    row,
                    $"agent {Words.Quote(agents.Labels[agent])}",
                    agent,
                    sightings[row],
                    new TimeScale(Window.Value.AreDates)
                );
        }
        double[] enters = [.. presence.Enters.Select((entry, agent) => double.IsFinite(entry) ? first[agent] : entry)];
        return new Presence(enters, [.. presence.Exits.Zip(enters, Math.Max)]);
    }
}
