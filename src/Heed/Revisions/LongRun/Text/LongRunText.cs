using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.LongRun;

/// <summary>What a scenario does to a share: its baseline, the effect, and the effect's Monte Carlo error.</summary>
internal sealed record ShareMove(double Before, Interval Effect, double Error);

/// <summary>What is said of the long run, and of scenarios for it.</summary>
internal static class LongRunText
{
    /// <summary>The obstacle is a clause, as <see cref="Estimation.Uncertainty.Obstacle"/> gives it.</summary>
    public static Diagnostic Frozen(Moment time, (int Present, int All) agents, int? period, string section) =>
        Diagnostic.Finding(
            "world_frozen",
            $"The world changes, so the long run is that of the world frozen at {time}: "
                + (agents.Present < agents.All ? $"{Words.Count(agents.Present)} of {Words.Count(agents.All)} agents, with " : "")
                + $"the links and covariates of that time{(period is { } number ? $", in period {Words.Count(number)}" : "")}. "
                + (section == "whatif" ? "The shares over time follow the world as it changes." : "So is the path toward it.")
                + $" [{section}] at gives another time.",
            ("time", time.ToString()),
            ("agents", agents.Present),
            ("period", period)
        );

    public static Diagnostic Undetermined(string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data do not determine the long run: {obstacle}.",
            ("quantity", "long_run")
        );

    public static Diagnostic Shares(IReadOnlyList<string> alternatives, Interval[] shares, bool dependsOnStart)
    {
        static string Described(string name, Interval share) =>
            share.Describe(value => Words.Percent(Math.Round(value, 6)), $" on {Words.Quote(name)}");
        return Diagnostic.Finding(
            "long_run_shares",
            $"{(dependsOnStart ? "The long run depends on the start. From this one" : "In the long run")}, the shares are "
                + $"{Words.List(alternatives.Zip(shares, Described))}.",
            [
                ("depends_on_start", dependsOnStart),
                ("alternatives", alternatives),
                .. shares.Select((share, index) => ($"share_{Words.Exact(index)}", (object?)share)),
            ]
        );
    }

    public static Diagnostic Agreement(Interval agreement, double byChance) =>
        Diagnostic.Finding(
            "long_run_agreement",
            $"An agent and her peer agree {agreement.Describe(Words.Percent, " of the time")}; "
                + $"with the same marginals but independent choices it would be {Words.Percent(byChance)}.",
            ("agreement", agreement),
            ("by_chance", byChance)
        );

    public static Diagnostic Mistakes(Interval share) =>
        Diagnostic.Finding(
            "long_run_mistakes",
            $"On average an agent is not on her first-ranked alternative {share.Describe(Words.Percent, " of the time")}.",
            ("share", share)
        );

    /// <summary>The time by which the path has reached the long run, or else the horizon.</summary>
    public static Diagnostic Arrival(bool reached, double time, bool isNoisy) =>
        Diagnostic.Finding(
            "time_to_long_run",
            reached
                ? "From the start, at these parameters, every expected share is within a point of its long-run value"
                    + $"{(isNoisy ? ", or within the simulation's error," : "")} by time {Words.Number(time)}."
                : $"At time {Words.Number(time)} some share is still more than a point from its long-run value; raise "
                    + "[equilibrium] horizon to see more of the path.",
            ("reached", reached),
            ("time", time)
        );

    /// <summary>A scenario's effect on the share that moves most, and on agreement if that moves.</summary>
    public static Diagnostic Effect(string scenario, string alternative, ShareMove share, ShareMove? agreement) =>
        OfScenario(
            scenario,
            $"the long-run share that moves most is that of {Words.Quote(alternative)}, {FromTo(share)}"
                + (share.Effect.IncludesZero ? ", which is not distinguishable from no change" : ""),
            agreement,
            [("alternative", alternative), .. ValuesOf("", share)]
        );

    /// <summary>A scenario that moves no share, though the intervals may allow a change of some size.</summary>
    public static Diagnostic NoEffect(string scenario, bool isSimulated, double? allowed, ShareMove? agreement) =>
        OfScenario(
            scenario,
            $"no long-run share moves {(isSimulated ? "beyond the simulation's error" : "by as much as 0.1 points")}"
                + (allowed is { } most ? $", though the 95% intervals allow up to {Words.Number(100 * most, 2)} points" : ""),
            agreement,
            [("largest_allowed", allowed)]
        );

    public static Diagnostic Under(string scenario, Diagnostic doubt) =>
        doubt.About($"Under {Words.Quote(scenario)}: ", "scenario", scenario);

    /// <summary>Each group is named by one of its agents.</summary>
    public static Diagnostic NotUnique(string[] agents) =>
        Diagnostic.Warning(
            "no_unique_equilibrium",
            $"There is no unique equilibrium: where {GroupsOf(agents)} will end up depends on the start. "
                + "The results are the limit from the start given.",
            ("agents", agents)
        );

    public static Diagnostic SolverUnsettled(string[] agents) =>
        Diagnostic.Serious(
            "solver_unsettled",
            $"The solver did not settle for {GroupsOf(agents)}: some patterns of choices are almost never left, so the long run "
                + "is unreliable and far off. Rely on the path.",
            ("agents", agents)
        );

    public static Diagnostic NeverForgets(string term, double from, double to, string section) =>
        Diagnostic.Warning(
            "long_run_never_forgets",
            $"{Words.Quote(term)} never forgets a choice, so choices may not settle. The results for the long run are "
                + "averages over "
                + $"times {Words.Number(from)} to {Words.Number(to)} of agents who begin with no past, and may change with "
                + $"[{section}] duration.",
            ("variable", term),
            ("from", from),
            ("to", to)
        );

    public static Diagnostic RunsEndedApart(double from, double to, string section) =>
        Diagnostic.Warning(
            "runs_ended_apart",
            "Runs from different starts ended apart: there is no unique equilibrium, or it takes longer than the runs to reach. "
                + $"The results are averages over times {Words.Number(from)} to {Words.Number(to)} from the start given; "
                + $"raise [{section}] duration to look further.",
            ("from", from),
            ("to", to)
        );

    private static string GroupsOf(string[] agents) =>
        $"the group{(agents.Length > 1 ? "s" : "")} of "
        + Words.List(agents.Select(agent => $"agent {Words.Quote(agent)}"), most: 4);

    private static Diagnostic OfScenario(string scenario, string shares, ShareMove? agreement, (string, object?)[] values) =>
        Diagnostic.Finding(
            "scenario_effect",
            $"Under {Words.Quote(scenario)}, {shares}."
                + (agreement is null ? "" : $" Agreement between peers goes {FromTo(agreement)}."),
            [("scenario", scenario), .. values, .. ValuesOf("agreement_", agreement)]
        );

    private static (string, object?)[] ValuesOf(string prefix, ShareMove? move) =>
        [
            (prefix + "baseline", move?.Before),
            (prefix + "value", move?.Before + move?.Effect.Value),
            (prefix + "change", move?.Effect),
            (prefix + "simulation_error", move?.Error > 0 ? move.Error : null),
        ];

    private static string FromTo(ShareMove move)
    {
        static string Points(double share) => Words.Decimals(Math.Round(100 * share, 1) + 0.0, 1);
        (double before, Interval effect, double error) = move;
        string doubt =
            !double.IsNaN(effect.Lower) ? $"; 95% interval {Points(effect.Lower)} to {Points(effect.Upper)}"
            : error > 0 ? $"; Monte Carlo error {Words.Number(100 * error, 1)}"
            : "";
        return $"from {Points(before)}% to {Points(before + effect.Value)}% "
            + $"({(effect.Value > 0 ? "+" : "")}{Points(effect.Value)} points{doubt})";
    }
}
