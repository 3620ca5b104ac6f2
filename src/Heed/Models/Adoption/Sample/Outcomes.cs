using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Adoption;

/// <summary>Who adopted what and when, as far as the data say.</summary>
internal sealed class Outcomes
{
    public const int None = -1;

    private readonly AdoptionModel model;
    private readonly Moment? start;
    private readonly Column? times;

    public Outcomes(
        AdoptionModel model,
        AdoptionData data,
        Population agents,
        Presence presence,
        ICollection<Diagnostic> warnings
    )
    {
        (this.model, start, times) = (model, data.Start, agents.Table!.Find("time"));
        Horizon = HorizonOf(model);
        if (times is not null && !presence.IsAlways && ReferenceEquals(times, agents.Table.Find(Presence.ExitsRole)))
            throw InputException.AtKey(
                $"columns.{Presence.ExitsRole}",
                $"Column {Words.Quote(times.Name)} cannot give both adoptions and exits: whoever exits is nobody's peer any "
                    + "more.",
                "Put the times of those who left without adopting into a column of their own."
            );
        if (times is not null && model.Timing is AdoptionTiming.Periods or AdoptionTiming.Exact)
            TimeFormat.RefuseDoubt(times, [start], hasNever: true);
        Column? adopted = agents.Table.Find("adopted");
        AreObserved = adopted is not null;
        Option = [.. agents.Rows.Select(row => adopted is null ? None : ReadOption(adopted, row))];
        Time = new double[agents.Count];
        if (start is not null && model.Timing == AdoptionTiming.Order)
            throw InputException.AtKey("data.start", "Ranks have no start.", "Remove this key; rank 0 marks the start.");

        // In the order of the file, so that an error names the first bad line.
        foreach (int agent in Enumerable.Range(0, agents.Count).OrderBy(agent => agents.Rows[agent]))
        {
            int row = agents.Rows[agent];
            Time[agent] = Option[agent] == None ? Never(row, presence.Exits[agent]) : ReadTime(agents.Table, row);
            if (Option[agent] != None && !HadAdopted(agent) && !IsPresent(presence, agent, Time[agent]))
                throw Absent(presence, agent, row);
        }
        Adopters = [.. Enumerable.Range(0, agents.Count).Where(agent => Option[agent] != None && !HadAdopted(agent))];
        AtRisk = [.. Enumerable.Range(0, agents.Count).Where(agent => !HadAdopted(agent))];
        Exposed = Array.FindAll(
            AtRisk,
            agent => Option[agent] != None || presence.Within(agent, new Window(0, Horizon, false)).Length > 0
        );
        if (Adopters.Length >= 5 && Array.TrueForAll(Adopters, agent => presence.Exits[agent] == Time[agent]))
            warnings.Add(AdoptionWarnings.AdoptersExit(agents.Table.Origin.Name));
        WarnOfLateTimes(agents, warnings);
        WarnOfPileUp(warnings);
    }

    public AdoptionTiming Timing => model.Timing;

    public double Horizon { get; }

    /// <summary>False for new data without the column "adopted".</summary>
    public bool AreObserved { get; }

    /// <summary>Each person's option, counted from 0, or <see cref="None"/>.</summary>
    public int[] Option { get; }

    /// <summary>Each person's time, period or rank: 0 at the start, the horizon where unknown, and infinite for never.</summary>
    public double[] Time { get; }

    /// <summary>Those who adopted after the start.</summary>
    public int[] Adopters { get; }

    /// <summary>Those who had not adopted at the start.</summary>
    public int[] AtRisk { get; }

    /// <summary>Those of them who are present at some time of the observation.</summary>
    public int[] Exposed { get; }

    public bool HadAdopted(int agent) => Time[agent] == 0;

    /// <summary>When the clocks read the world for an adoption with this time: then, or as its period begins.</summary>
    public double WorldAt(double time) =>
        Timing switch
        {
            AdoptionTiming.Exact => time,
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
        if (model is { Horizon: null, Timing: AdoptionTiming.Periods or AdoptionTiming.Exact })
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

    /// <summary>The time since the start; null where the cell is empty, or holds a date that no start makes sense of.</summary>
    private double? Elapsed(int row)
    {
        if (times is null || times.IsLeftOpen(row))
            return null;
        Moment moment = Moment.Read(times, row);
        if (moment.IsDate == (start?.IsDate ?? false))
            return start is { } origin ? Math.Max(0, moment.Value - origin.Value) : moment.Value;
        if (Timing == AdoptionTiming.Unknown && start is null)
            return null;
        throw times.Error(
            row,
            moment.IsDate ? "is a date, but no date marks the start." : "is a number, but the start is a date.",
            Timing == AdoptionTiming.Order
                ? "Give ranks."
                : "Write [data] start as the times are written; the horizon of dates is in days."
        );
    }

    private bool IsPresent(Presence presence, int agent, double time) =>
        presence.Enters[agent] <= WorldAt(time) && time <= presence.Exits[agent];

    private InputException Absent(Presence presence, int agent, int row)
    {
        TimeScale scale = AdoptionWorld.ScaleOf(model, start);
        return Time[agent] > presence.Exits[agent]
            ? times!.Error(
                row,
                $"is an adoption after her exit at {scale.OfEnding(presence.Exits[agent])}.",
                "Correct one of the two. If she was not observed by then, mark her as not having adopted."
            )
            : times!.Error(
                row,
                $"is an adoption before her entry at {scale.OfBeginning(presence.Enters[agent])}.",
                $"Correct one of the two. If she had adopted when she entered, write {scale.OfEnding(0)} as her time."
            );
    }

    // Survival data often give non-adopters the horizon or their exit as their time, and other data give them 0.
    private double Never(int row, double exit) =>
        AreObserved
        && Timing is AdoptionTiming.Periods or AdoptionTiming.Exact
        && Elapsed(row) is > 0 and var time
        && time < Horizon
        && time != exit
            ? throw times!.Error(
                row,
                "is a time before the horizon for someone who did not adopt.",
                "Leave it empty, or correct 'adopted'. Everyone is observed until the horizon, or her time in a column 'exits'."
            )
            : double.PositiveInfinity;

    private double ReadTime(Table table, int row)
    {
        double? elapsed = Elapsed(row);
        if (elapsed < 0)
            throw times!.Error(row, "is before the start.", "Write 0 for those who had adopted at the start.");
        if (elapsed == 0)
            Moment.RefuseMissingCode(times!, row);
        if (Timing == AdoptionTiming.Unknown)
            return elapsed == 0 ? 0 : Horizon;
        if (elapsed is not { } time)
            throw table
                .Require("time")
                .Origin.Error(row, "This adopter has no time.", "Fill it in, or use timing = \"unknown\".");
        if (Timing != AdoptionTiming.Order && time > Horizon)
            throw times!.Error(
                row,
                $"is past the horizon of {Words.Exact(Horizon)}.",
                "Raise the horizon; or, if this means never, mark the person as not having adopted and leave the time empty."
            );
        return Timing != AdoptionTiming.Periods || double.IsInteger(time)
            ? time
            : throw times!.Error(row, "is not a whole period.", "Round it up, or use timing = \"exact\".");
    }

    private void WarnOfLateTimes(Population agents, ICollection<Diagnostic> warnings)
    {
        int[] late =
            Timing == AdoptionTiming.Unknown
                ? [.. Adopters.Select(agent => agents.Rows[agent]).Where(row => Elapsed(row) > Horizon)]
                : [];
        if (late.Length > 0)
            warnings.Add(AdoptionWarnings.LateTimes(times!.Origin.Name, late.Length, times.Origin.LineOf(late.Min())));
    }

    private void WarnOfPileUp(ICollection<Diagnostic> warnings)
    {
        if (Timing == AdoptionTiming.Unknown || Adopters.Length == 0)
            return;
        double last = Timing == AdoptionTiming.Periods ? Horizon : Adopters.Max(agent => Time[agent]);
        int piled = Adopters.Count(agent => Time[agent] == last);
        int[] earlier =
        [
            .. Adopters.Where(agent => Time[agent] < last).CountBy(agent => Time[agent]).Select(entry => entry.Value),
        ];
        int usual = earlier.DefaultIfEmpty().Max();
        bool nobodyLeft = Adopters.Length == AtRisk.Length;
        bool hasEarlierTimes = last > 1 || earlier.Length > 0;
        if (hasEarlierTimes && piled >= 5 && piled > (nobodyLeft ? usual : 1.5 * usual + 2 * Math.Sqrt(usual)))
            warnings.Add(AdoptionWarnings.PileUp(piled, last, usual));
    }
}
