using Heed.Diagnostics;

namespace Heed.Snapshots;

/// <summary>What is said of snapshots, and of the simulation of the paths between them.</summary>
internal static class SnapshotText
{
    private const string ConditionFails = "The eigenvalue condition of Kashaev, Lazzati and Xiao (2026, Proposition 3.8) fails";

    public static Diagnostic Aliased { get; } =
        Diagnostic.Warning(
            "aliased_eigenvalues",
            $"{ConditionFails}: choices cycle in step with the waves, so other rates give the same snapshots. "
                + "Add a wave at another gap."
        );

    public static Diagnostic RepeatedEigenvalues { get; } =
        Diagnostic.Note(
            "repeated_eigenvalues",
            $"{ConditionFails}: the generator has repeated eigenvalues, as is usual where agents or alternatives are alike. "
                + "The estimates stand, but rest on the model's functional form."
        );

    public static Diagnostic Unsettled { get; } =
        Diagnostic.Serious(
            "simulation_unsettled",
            "The simulation did not settle: the maximum lies too far from where the paths were drawn. The snapshots probably "
                + "say little about some term, often the clock's rate. Fix [clock] rate, drop a term, or raise "
                + "[estimation] draws."
        );

    public static Diagnostic Unseen(string[] alternatives) =>
        Diagnostic.Warning(
            "never_chosen",
            $"Nobody is seen on {Words.List(alternatives.Select(Words.Quote), "or")}.",
            ("alternatives", alternatives)
        );

    public static Diagnostic AgentsNeverShown(int agents) =>
        Diagnostic.Warning(
            "agents_never_seen",
            $"The snapshots never show {Words.Count(agents, "agent")}; such agents still influence their peers, unseen.",
            ("agents", agents)
        );

    public static Diagnostic LongGaps(double changes) =>
        Diagnostic.Warning(
            "long_gaps",
            $"The gaps are too long to tell much: an agent changes about {Words.Number(changes, 2)} times between two "
                + "snapshots, so each is nearly a fresh draw from the long run. The clock's rate and who follows whom "
                + "rest on functional form.",
            ("changes_per_gap", changes)
        );

    public static Diagnostic IncompleteFirstWave(int agents) =>
        Diagnostic.Warning(
            "incomplete_first_wave",
            $"The first wave of their group lacks {Words.Count(agents, "agent")}, whose choices then are taken as independent "
                + "of their peers'. Likeness that was there already may pass for influence. Give their 'initial' choices, "
                + "set [data] start to a fuller wave, or round the times to those of the waves.",
            ("agents", agents)
        );

    public static Diagnostic SimulationError(double inStandardErrors) =>
        Diagnostic.Warning(
            "simulation_error",
            $"The simulation error reaches {Words.Number(inStandardErrors, 2)} standard errors, and the standard errors are "
                + "uncertain too. Raise [estimation] draws.",
            ("in_std_errors", inStandardErrors)
        );

    public static Diagnostic BoundaryWithoutBound(IEnumerable<string> parameters) =>
        Diagnostic.Warning(
            "boundary_without_bound",
            "The simulation cannot see far from a boundary, so it gives no bound there, and values well inside may fit as "
                + "well. Hold the term under [fixed], and compare log-likelihoods.",
            ("parameters", parameters)
        );
}
