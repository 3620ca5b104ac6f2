using Heed.Data;
using Heed.Diagnostics;
using Heed.Revisions;
using Heed.Scenarios;

namespace Heed.LongRun;

/// <summary>Only a world that stands still has a long run. This is the time at which one that changes is made to.</summary>
internal sealed class Freeze
{
    private readonly LongRunModel model;
    private readonly int[] present;

    private Freeze(LongRunModel model, double time, double start) =>
        (this.model, Time, Start, present) = (model, time, start, model.Behaviour.Community.Timeline.PresentAt(time));

    public double Time { get; }

    /// <summary>When a path through the changing world sets out.</summary>
    public double Start { get; }

    /// <summary>Null where neither the data nor a scenario change the world at any time.</summary>
    public static Freeze? For(LongRunModel model, Moment? at, Moment[] scenarioDates, string section)
    {
        (IRevisionSystem system, TimeScale scale) = (model.Behaviour, model.Behaviour.Community.Timeline.Scale);
        if (system.Changes.AreNone && scenarioDates.Length == 0)
            return null;
        double[] dates = [.. scenarioDates.Select(date => scale.Checked(date, ScenarioEdits.Key).Value)];
        double time = at is { } given
            ? scale.Checked(given, $"{section}.at").Value
            : dates.Append(system.Changes.Last).Append(model.EndTime ?? double.NegativeInfinity).Max();
        double start = model.StartTime ?? (system.Changes.AreNone && !scale.AreDates ? 0 : double.NaN);
        if (section == "whatif" && double.IsNaN(start))
            throw InputException.AtKey(
                "data.start",
                "The world changes, but nothing says when the path sets out.",
                "Give [data] start."
            );
        var freeze = new Freeze(model, time, start);
        return freeze.present.Length > 0
            ? freeze
            : throw InputException.AtKey(
                $"{section}.at",
                $"Nobody is present at {scale.OfEnding(time)}, where the world would be frozen for the long run.",
                $"Give an earlier time, as [{section}] at."
            );
    }

    /// <summary>The same process among those who are present at the time, in the world as it is then.</summary>
    public Process Apply(Process process, ChoiceRestrictions restrictions)
    {
        Community community = process.System.Community;
        return new Process(
            model.Rebind(community.With(community.Timeline.Frozen(Time)), restrictions),
            Array.ConvertAll(present, agent => process.Start[agent]),
            Array.ConvertAll(present, agent => process.IsHeld[agent]),
            process.Observed
        );
    }

    public Diagnostic Describe(string section)
    {
        Timeline timeline = model.Behaviour.Community.Timeline;
        bool hasPeriod = model.Behaviour.TimeVariables.Any(formula => formula.UsesCalendar);
        return LongRunText.Frozen(
            timeline.Scale.OfEnding(Time),
            (present.Length, timeline.Agents.Count),
            hasPeriod ? timeline.Calendar!.At(Time) + 1 : null,
            section
        );
    }
}
