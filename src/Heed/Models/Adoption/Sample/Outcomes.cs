using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Adoption;

/// <summary>Who adopted what and when, as far as the data say.</summary>
internal sealed class Outcomes
{
    public const int None = -1;

    private readonly AdoptionModel model;
    private readonly Moment? start;
    private readonly TimeColumns columns;
    private readonly Column? times;

    public Outcomes(
        AdoptionModel model,
        AdoptionData data,
        Population agents,
        Presence presence,
        ICollection<Diagnostic> warnings
    )
    {
        (this.model, start, columns) = (model, data.Start, new TimeColumns(model, data.Start, agents.Table!));
        times = columns.Time;
        Horizon = HorizonOf(model);
        if (times is not null && !presence.IsAlways && ReferenceEquals(times, agents.Table!.Find(Presence.ExitsRole)))
            throw InputException.AtKey(
                $"columns.{Presence.ExitsRole}",
                $"Column {Words.Quote(times.Name)} cannot give both adoptions and exits: whoever exits is nobody's peer any "
                    + "more.",
                "Put the times of those who left without adopting into a column of their own."
            );
        foreach (Column column in model.IsDated ? columns.All : [])
            TimeFormat.RefuseDoubt(column, [start], hasNever: true);
        Column? adopted = agents.Table!.Find("adopted");
        AreObserved = adopted is not null;
        Option = [.. agents.Rows.Select(row => adopted is null ? None : ReadOption(adopted, row))];
        (Earliest, Time) = (new double[agents.Count], new double[agents.Count]);
        if (start is not null && model.Timing == AdoptionTiming.Order)
            throw InputException.AtKey("data.start", "Ranks have no start.", "Remove this key; rank 0 marks the start.");

        // In the order of the file, so that an error names the first bad line.
        foreach (int agent in Enumerable.Range(0, agents.Count).OrderBy(agent => agents.Rows[agent]))
        {
            int row = agents.Rows[agent];
            (Earliest[agent], Time[agent]) =
                Option[agent] == None ? Never(row, presence.Exits[agent]) : ReadTime(agents.Table, row);
            if (IsInWindow(agent))
                KeepWithinPresence(presence, agent, agents.Table, row);
            else if (Option[agent] != None && !HadAdopted(agent) && !IsPresent(presence, agent, Time[agent]))
                throw Absent(presence, agent, agents.Table, row);
        }
        Adopters = [.. Enumerable.Range(0, agents.Count).Where(agent => Option[agent] != None && !HadAdopted(agent))];
        HasWindows = Array.Exists(Adopters, IsInWindow);
        AtRisk = [.. Enumerable.Range(0, agents.Count).Where(agent => !HadAdopted(agent))];
        Exposed = Array.FindAll(
            AtRisk,
            agent => Option[agent] != None || presence.Within(agent, new Window(0, Horizon, false)).Length > 0
        );
        if (Adopters.Length >= 5 && Array.TrueForAll(Adopters, agent => presence.Exits[agent] == Time[agent]))
            warnings.Add(AdoptionWarnings.AdoptersExit(agents.Table.Origin.Name));
        WarnOfLateTimes(agents, warnings);
        WarnOfPileUp(warnings);
        if (HasWindows)
            warnings.Add(AdoptionWarnings.RecordingAssumed);
    }

    public AdoptionTiming Timing => model.Timing;

    public double Horizon { get; }

    /// <summary>False for new data without the column "adopted".</summary>
    public bool AreObserved { get; }

    /// <summary>Each person's option, counted from 0, or <see cref="None"/>.</summary>
    public int[] Option { get; }

    /// <summary>
    /// Each person's time, period or rank: 0 at the start, the latest that it can be where unknown, and infinite for never.
    /// </summary>
    public double[] Time { get; }

    /// <summary>With mixed timing, the time after which each adopted. It is <see cref="Time"/> where that is known.</summary>
    public double[] Earliest { get; }

    /// <summary>Whether mixed timing leaves anybody's time open.</summary>
    public bool HasWindows { get; }

    /// <summary>Whether every adoption has its moment.</summary>
    public bool AreExact => Timing == AdoptionTiming.Exact || Timing == AdoptionTiming.Mixed && !HasWindows;

    /// <summary>Whether nothing is known of the times but that they lie between the start and the horizon.</summary>
    public bool AreUndated =>
        Timing == AdoptionTiming.Unknown
        || Timing == AdoptionTiming.Mixed && Array.TrueForAll(Adopters, agent => RangeOf(agent) == new TimeRange(0, Horizon));

    /// <summary>Those who adopted after the start.</summary>
    public int[] Adopters { get; }

    /// <summary>Those who had not adopted at the start.</summary>
    public int[] AtRisk { get; }

    /// <summary>Those of them who are present at some time of the observation.</summary>
    public int[] Exposed { get; }

    public bool HadAdopted(int agent) => Time[agent] == 0;

    /// <summary>Whether she adopted at an unknown moment of her own range of times, which is her window.</summary>
    public bool IsInWindow(int agent) => Earliest[agent] < Time[agent];

    public TimeRange RangeOf(int agent) => new(Earliest[agent], Time[agent]);

    /// <summary>When the clocks read the world for an adoption with this time: then, or as its period begins.</summary>
    public double WorldAt(double time) =>
        Timing switch
        {
            AdoptionTiming.Exact or AdoptionTiming.Mixed => time,
            AdoptionTiming.Periods => Math.Max(0, time - 1),
            _ => 0,
        };

    public string Describe()
    {
        int initial = Option.Length - AtRisk.Length;
        string On(string name, int option) => $"{Words.Count(Adopters.Count(agent => Option[agent] == option))} {name}";
        string byOption = model.Alternatives is { Count: > 2 } names ? $" ({Words.List(names.Skip(1).Select(On))})" : "";
        return $"{Words.Count(Adopters.Length)} of {Words.Count(Exposed.Length)} by time {Words.Exact(Horizon)}{byOption}"
            + (initial > 0 ? $"; {Words.Count(initial)} more had adopted at the start" : "")
            + (AtRisk.Length > Exposed.Length ? $"; {Words.Count(AtRisk.Length - Exposed.Length)} more absent throughout" : "");
    }

    public static double HorizonOf(AdoptionModel model)
    {
        if (model is { Horizon: null, IsDated: true })
            throw InputException.AtKey("timing", "The horizon is missing.", "Say when observation ended, as in horizon = 10.");
        double horizon = model.Horizon ?? 1;
        if (horizon is not (>= 1e-12 and <= 1e12))
            throw InputException.AtKey(
                "horizon",
                $"The horizon cannot be {Words.Exact(horizon)}.",
                "Give a length of time above 0."
            );
        if (model.Timing == AdoptionTiming.Periods && !double.IsInteger(horizon))
            throw InputException.AtKey("horizon", "With periods, the horizon is their number.", "Give a whole number.");
        return horizon;
    }

    private int ReadOption(Column adopted, int row)
    {
        if (model.Alternatives is not { } names)
            return adopted.Flag(row) ? 0 : None;
        string label = adopted.Label(row);
        return names.ToList().IndexOf(label) is var position and >= 0
            ? position - 1
            : throw adopted.Error(
                row,
                "is not among the model's alternatives.",
                Words.Choose(label, names) + adopted.CodeHint(row)
            );
    }

    private bool IsPresent(Presence presence, int agent, double time) =>
        presence.Enters[agent] <= WorldAt(time) && time <= presence.Exits[agent];

    private void KeepWithinPresence(Presence presence, int agent, Table table, int row)
    {
        (Earliest[agent], Time[agent]) = (
            Math.Max(Earliest[agent], presence.Enters[agent]),
            Math.Min(Time[agent], presence.Exits[agent])
        );
        if (!IsInWindow(agent))
            throw table.Origin.Error(
                row,
                "This adopter is not present at any time at which she can have adopted.",
                "Correct her earliest and latest time, or her entry and exit."
            );
    }

    private InputException Absent(Presence presence, int agent, Table table, int row)
    {
        TimeScale scale = AdoptionWorld.ScaleOf(model, start);
        Column given = columns.Elapsed(times, row) is null ? table.Require(TimeColumns.LatestRole) : times!;
        return Time[agent] > presence.Exits[agent]
            ? given.Error(
                row,
                $"is an adoption after her exit at {scale.OfEnding(presence.Exits[agent])}.",
                "Correct one of the two. If she was not observed by then, mark her as not having adopted."
            )
            : given.Error(
                row,
                $"is an adoption before her entry at {scale.OfBeginning(presence.Enters[agent])}.",
                $"Correct one of the two. If she had adopted when she entered, write {scale.OfEnding(0)} as her time."
            );
    }

    // Survival data often give non-adopters the horizon or their exit as their time, and other data give them 0.
    private TimeRange Never(int row, double exit)
    {
        foreach (Column column in AreObserved && model.IsDated ? columns.All : [])
        {
            if (columns.Elapsed(column, row) is > 0 and var time && time < Horizon && time != exit)
                throw column.Error(
                    row,
                    "is a time before the horizon for someone who did not adopt.",
                    "Leave it empty, or correct 'adopted'. Everyone is observed until the horizon, or her time in a column "
                        + "'exits'."
                );
        }
        return new TimeRange(double.PositiveInfinity, double.PositiveInfinity);
    }

    private TimeRange ReadTime(Table table, int row)
    {
        if (Timing == AdoptionTiming.Mixed)
            return columns.RangeOf(row, Horizon);
        double? elapsed = columns.OfAdopter(times, row, model.IsDated ? Horizon : double.PositiveInfinity);
        if (Timing == AdoptionTiming.Unknown)
            elapsed = elapsed == 0 ? 0 : Horizon;
        if (elapsed is not { } time)
            throw table
                .Require("time")
                .Origin.Error(row, "This adopter has no time.", "Fill it in, or use timing = \"unknown\" or \"mixed\".");
        return Timing != AdoptionTiming.Periods || double.IsInteger(time)
            ? new TimeRange(time, time)
            : throw times!.Error(row, "is not a whole period.", "Round it up, or use timing = \"exact\".");
    }

    private void WarnOfLateTimes(Population agents, ICollection<Diagnostic> warnings)
    {
        int[] late =
            Timing == AdoptionTiming.Unknown
                ? [.. Adopters.Select(agent => agents.Rows[agent]).Where(row => columns.Elapsed(times, row) > Horizon)]
                : [];
        if (late.Length > 0)
            warnings.Add(AdoptionWarnings.LateTimes(times!.Origin.Name, late.Length, times.Origin.LineOf(late.Min())));
    }

    private void WarnOfPileUp(ICollection<Diagnostic> warnings)
    {
        double[] known = [.. Adopters.Where(agent => !IsInWindow(agent)).Select(agent => Time[agent])];
        if (Timing == AdoptionTiming.Unknown || known.Length == 0)
            return;
        double last = Timing == AdoptionTiming.Periods ? Horizon : known.Max();
        int piled = known.Count(time => time == last);
        int[] earlier = [.. known.Where(time => time < last).CountBy(time => time).Select(entry => entry.Value)];
        int usual = earlier.DefaultIfEmpty().Max();
        bool nobodyLeft = Adopters.Length == AtRisk.Length;
        bool hasEarlierTimes = last > 1 || earlier.Length > 0;
        if (hasEarlierTimes && piled >= 5 && piled > (nobodyLeft ? usual : 1.5 * usual + 2 * Math.Sqrt(usual)))
            warnings.Add(AdoptionWarnings.PileUp(piled, last, usual));
    }
}
