using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Revisions;

/// <summary>What is said of an event log, and of the clock that times the revisions.</summary>
internal static class RevisionText
{
    /// <summary>What it means for a coefficient of the clock to go to minus infinity.</summary>
    public const string StoppedClock = "Some agents never revise";

    public const string AvailableOnly = "Alternatives that are not available to an agent are left out.";

    public static Diagnostic NoRepeats { get; } =
        Diagnostic.Warning(
            "no_repeated_choices",
            "No event repeats the agent's current choice. If the log holds changes only, set [data] observed = \"changes\"."
        );

    public static Diagnostic NoSharedTimes { get; } =
        Diagnostic.Warning(
            "no_tied_times",
            "The clock is said to be shared, but no two events have the same time. Unless agents seldom act at a ring, remove "
                + "[clock] kind."
        );

    public static Diagnostic Unchosen(string[] alternatives, bool mayLackDefault) =>
        Diagnostic.Warning(
            "never_chosen",
            $"Nobody chooses {Words.List(alternatives.Select(Words.Quote), "or")} in the window."
                + (mayLackDefault ? " If the default is never logged, set [data] observed = \"nondefault\"." : ""),
            ("alternatives", alternatives)
        );

    public static Diagnostic SharedTimes(int events, int times) =>
        Diagnostic.Warning(
            "tied_times",
            $"The {Words.Count(events)} events share {Words.Count(times, "time")}. Times are taken as exact, so estimates are "
                + "approximate if they were rounded. If all agents revise at once, set [clock] kind = \"shared\".",
            ("events", events),
            ("times", times)
        );

    public static Diagnostic DefaultRowsIgnored(string? file, string alternative) =>
        Diagnostic.Warning(
            "default_covariates_ignored",
            $"{file}: the rows of {Words.Quote(alternative)} are ignored, since the default is the base that has no index of its "
                + "own. If its values change, give the other alternatives' differences from them.",
            ("file", file),
            ("alternative", alternative)
        );

    public static Diagnostic FindingsDated(Moment end) =>
        Diagnostic.Finding(
            "world_frozen",
            $"The world changes, so these chances are for the agents, links, covariates and period just before {end}.",
            ("time", end.ToString())
        );

    public static Diagnostic ClockTooSlow(double loggedRate) =>
        Diagnostic.Warning(
            "clock_rate_too_low",
            $"Agents log {Words.Number(loggedRate)} events per unit of time, more than the clock's rate allows. "
                + "Raise [clock] rate.",
            ("logged_rate", loggedRate)
        );

    public static Diagnostic HabitOrSlowClock(string habit, bool hasSnapshots, bool isRateFixed) =>
        Diagnostic.Warning(
            "functional_form",
            $"With {(hasSnapshots ? "snapshots" : "changes only")} and {Words.Quote(habit)} in the model, a slow clock and a "
                + "habit of staying look alike: the rate rests on functional form "
                + $"alone{(isRateFixed ? ", and the results take the fixed rate as given" : "")}.",
            ("quantity", "clock_rate"),
            ("variables", (string[])[habit])
        );

    public static Diagnostic UsualInherited(string[] variables) =>
        Diagnostic.Warning(
            "usual_exposure_inherited",
            $"The simulation takes {Words.List(variables.Select(Words.Quote))} from the given log, as a lasting trait of "
                + "each agent, and keeps it among the covariates. A fit of the simulated data reads that column, and so does not "
                + "show the bias that comes from computing it on short histories.",
            ("variables", variables)
        );

    public static Diagnostic UsualHeld(string[] variables) =>
        Diagnostic.Finding(
            "usual_exposure_held",
            $"Each agent keeps her values of {Words.List(variables.Select(Words.Quote))} from the log, whatever her peers "
                + "do: they stand for her tastes, and not for influence.",
            ("variables", variables)
        );
}
