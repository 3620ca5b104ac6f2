using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>When each agent enters and exits. An infinite time is no limit.</summary>
internal sealed record Presence(double[] Enters, double[] Exits)
{
    public const string EntersRole = "enters",
        ExitsRole = "exits";

    private static readonly string[] EntryWords = ["enter", "entry", "entered", "joined", "joins", "arrival", "arrived"];
    private static readonly string[] ExitWords = ["exit", "exited", "leaves", "departure", "departed", "dropout", "censored"];
    private static readonly string[] Fillers = ["time", "date", "year", "period", "wave", "at", "on", "of"];

    public bool IsAlways => !Enters.Any(time => time > double.NegativeInfinity) && !Exits.Any(double.IsFinite);

    public static Presence Always(int agents) =>
        new([.. Enumerable.Repeat(double.NegativeInfinity, agents)], [.. Enumerable.Repeat(double.PositiveInfinity, agents)]);

    /// <summary>The column of a role, unless the user has declared it ordinary.</summary>
    public static Column? ColumnOf(Table? agents, string role) =>
        agents?.Find(role) is { IsOrdinary: false } column ? column : null;

    /// <summary>Reads the columns enters and exits. One that a formula reads is a covariate, and says nothing here.</summary>
    public static Presence Read(Population agents, TimeScale scale, Func<string, bool> isRead, ICollection<Diagnostic> warnings)
    {
        Column? Find(string role, string[] lookAlikes)
        {
            if (ColumnOf(agents.Table, role) is { } column)
                return isRead(column.Name) ? null : column;
            foreach (Column other in agents.Table?.Columns.Where(one => !one.IsOrdinary && !isRead(one.Name)) ?? [])
            {
                if (HeaderWords.Of(other.Name).Except(Fillers).ToArray() is [var word] && lookAlikes.Contains(word))
                    warnings.Add(TimelineText.PresenceIgnored(other, role, agents.Roles.Agent));
            }
            return null;
        }
        (Column? enters, Column? exits) = (Find(EntersRole, EntryWords), Find(ExitsRole, ExitWords));
        double[] ByAgent(double[] byRow) => Array.ConvertAll(agents.Rows, row => byRow[row]);
        Presence always = Always(agents.Count);
        var presence = new Presence(
            enters is null ? always.Enters : ByAgent(scale.Beginnings(enters, mayBeEmpty: true)),
            exits is null ? always.Exits : ByAgent(scale.Endings(exits))
        );
        foreach (int agent in Enumerable.Range(0, agents.Count).OrderBy(agent => agents.Rows[agent]))
        {
            if (presence.Exits[agent] < presence.Enters[agent] + (scale.WholePeriods ? 1 : 0))
                throw exits!.Error(
                    agents.Rows[agent],
                    $"is before {(agents.Roles.AreOfAgents ? "her" : "its")} entry at {enters!.Text(agents.Rows[agent])}.",
                    "Correct it; an empty cell means no exit."
                );
        }
        return presence;
    }

    /// <summary>Whether she counts, as a peer and as someone who waits.</summary>
    public bool At(int agent, double time) => Enters[agent] <= time && time < Exits[agent];

    /// <summary>She may still act at the moment of her exit.</summary>
    public bool MayAct(int agent, double time) => Enters[agent] <= time && time <= Exits[agent];

    /// <summary>Her part of a window. Its end is before its start if she has none.</summary>
    public Window Within(int agent, Window window) =>
        window with
        {
            Start = Math.Max(window.Start, Enters[agent]),
            End = Math.Min(window.End, Exits[agent]),
        };

    /// <summary>The time that all agents together are present in a window.</summary>
    public double Total(Window window) =>
        IsAlways ? window.Length * Enters.Length : Enters.Select((_, agent) => Math.Max(0, Within(agent, window).Length)).Sum();

    /// <summary>The error for a row that shows an agent at a time when she is absent.</summary>
    public InputException Absent(Origin origin, int row, string who, int agent, double time, TimeScale scale) =>
        origin.Error(
            row,
            time > Exits[agent]
                ? $"This row comes after {who} exits, at {scale.OfEnding(Exits[agent])}."
                : $"This row comes before {who} enters, at {scale.OfBeginning(Enters[agent])}.",
            $"Correct its time or her '{(time > Exits[agent] ? ExitsRole : EntersRole)}' in the agents table, or remove the row."
        );

    /// <summary>A table of the agents in sorted order, with the columns that are in use written plainly.</summary>
    public Table AddTo(Table agents, TimeScale scale)
    {
        if (Enters.Any(double.IsFinite))
            agents = scale.WithBeginnings(agents, EntersRole, Enters);
        return Exits.Any(double.IsFinite) ? scale.WithEndings(agents, ExitsRole, Exits) : agents;
    }
}
