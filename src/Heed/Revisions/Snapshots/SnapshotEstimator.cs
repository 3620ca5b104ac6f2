using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>How the likelihood of snapshots is computed. Null stands for the default.</summary>
/// <param name="Draws">The paths drawn for each simulated segment.</param>
/// <param name="ExactStates">The most joint states of a group that is computed exactly.</param>
internal sealed record SnapshotSettings(int? Draws = null, int? ExactStates = null)
{
    /// <summary>Up to this size, exactness is always worth its time.</summary>
    public const int AlwaysExact = 1024;

    /// <summary>Whether every group has an exact likelihood, whatever else the data hold.</summary>
    public bool AreSurelyExact(IRevisionSystem system) =>
        Components.Of(system.Influence).Max(group => GroupStates.States(group, system.Community)) <= (ExactStates ?? AlwaysExact);
}

/// <summary>Evaluates and fits a model on snapshots, exactly for small groups and by simulation for the others.</summary>
internal sealed class SnapshotEstimator
{
    private const int MostStates = 1 << 18;

    // Beside simulated groups, exactness is worth its time only up to this size.
    private const int ExactBesideSimulated = 81;

    // Segments times states times members times alternatives. A fit takes some hundreds of evaluations.
    private const double FitWork = 5e6;
    private const double EvaluationWork = 3e8;

    private const int CheapTransitions = 4000;

    private readonly IRevisionSystem system;
    private readonly Panel panel;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly SnapshotSettings settings;
    private readonly ObservedSituations observed;
    private readonly Workers workers;

    public SnapshotEstimator(
        IRevisionSystem system,
        Panel panel,
        IReadOnlyList<Parameter> parameters,
        SnapshotSettings settings,
        Workers workers
    )
    {
        Panel.RefuseHistory(system);
        GroupStates.CheckLimit(settings.ExactStates ?? 0, MostStates, "estimation.exact_states");
        (this.system, this.panel, this.parameters, this.settings, this.workers) = (system, panel, parameters, settings, workers);
        observed = new ObservedSituations(system, panel, parameters.Count, workers);
    }

    /// <summary>The likelihood as a check sees it.</summary>
    public ILikelihood Probe(long seed) => new SnapshotFeasibility(observed, Split(FitWork, seed));

    public Evaluation Evaluate(double[] point, long seed)
    {
        (ExactSegments exact, UnseenPaths? unseen) = Split(EvaluationWork, seed);
        var gradient = new double[point.Length];
        var likelihood = new SnapshotLikelihood(observed, [exact, .. unseen?.Draw(point, unseen.Draws, workers) ?? []]);
        double value = likelihood.Evaluate(point, gradient, workers);
        if (!double.IsFinite(value) || !Array.TrueForAll(gradient, double.IsFinite))
            throw likelihood.FindImpossible(point, workers) ?? Panel.TooFast();
        (double level, double error) = unseen?.LogLikelihood(point, workers) ?? (0, 0);
        var slopes = new OrderedDictionary<string, double>(
            parameters.Zip(gradient, (parameter, slope) => KeyValuePair.Create(parameter.Name, slope))
        );
        return new Evaluation(value + level, slopes) { SimulationError = unseen is null ? null : error };
    }

    public FitResult Fit(FitOptions options)
    {
        (ExactSegments exact, UnseenPaths? unseen) = Split(FitWork, options.Seed);
        int[][] groups = Components.Of(system.Influence);
        int segments = groups.Sum(group => panel.Segments(group).Count());
        if (options.ErrorKind == StandardErrors.Robust && segments < Math.Max(30, 2 * parameters.Count))
        {
            throw InputException.AtKey(
                "estimation.errors",
                $"Robust errors need many independent observations, but these snapshots hold {Words.Count(segments, "step")} "
                    + "of a linked group from one complete wave to the next.",
                "Use errors = \"hessian\"."
            );
        }
        FitResult fit = unseen is null
            ? Estimator.Fit(
                new SnapshotLikelihood(observed, [exact]) { NewPilot = () => Pilot(exact, groups) },
                parameters,
                options,
                workers
            )
            : new SimulatedFit(observed, exact, unseen, parameters, options, workers).Run();
        int limit = Limit(groups, FitWork),
            large = groups.Count(group => GroupStates.States(group, system.Community) > limit);
        string method =
            $"exact for {Words.Count(groups.Length - large, "group")}"
            + (
                large > 0
                    ? $", and simulated for {Words.Count(large)} of up to "
                        + $"{Words.Count(groups.Max(group => group.Length), "agent")}"
                    : ""
            );
        return SnapshotChecks.AddTo(
            fit with
            {
                Details = new OrderedDictionary<string, string>([new("likelihood", method), .. fit.Details]),
            },
            observed,
            workers
        );
    }

    /// <summary>A fit that was made elsewhere, with the checks of snapshots.</summary>
    public FitResult Checked(FitResult fit) => SnapshotChecks.AddTo(fit, observed, workers);

    /// <summary>
    /// Each unit's likelihood given its random effects, where this system has 1 for each. No link joins two units.
    /// </summary>
    public IConditionalLikelihood Given(EffectSet effects)
    {
        int[][] groups = Components.Of(system.Influence);
        int[] largest = groups.MaxBy(group => group.Length)!;
        if (GroupStates.States(largest, system.Community) > Limit(groups, FitWork))
            throw InputException.AtKey(
                effects.Key,
                $"With snapshots, random effects need the exact likelihood, but that of a group of {Words.Count(largest.Length)} "
                    + "linked agents would be simulated.",
                "Put the group in the formula as a category, or raise [estimation] exact_states, to "
                    + $"{Words.Count(MostStates)} at most."
            );
        ILookup<int, int[]> ofUnit = groups.ToLookup(group => effects.Units.Of[group[0]]);
        ExactSegments[] units = [.. Enumerable.Range(0, effects.Units.Count).Select(unit => Exact(ofUnit[unit]))];
        ExactSegments all = Exact(groups);
        Workers serial = workers.Serial;
        return new NodeByNode(
            effects,
            new SnapshotLikelihood(observed, [all]),
            units.Sum(unit => unit.Cost),
            (unit, point, gradient) => units[unit].Add(point, gradient, serial)
        )
        {
            Probe = new SnapshotFeasibility(observed, (all, null)),
        };
    }

    private SnapshotLikelihood? Pilot(ExactSegments exact, int[][] groups) =>
        exact.Transitions > CheapTransitions && PilotSample.Of(groups, 500, parameters.Count) is { } part
            ? new SnapshotLikelihood(observed, [Exact(part)])
            {
                Observations = Math.Max(1, (long)panel.Gaps.Length * part.Length / groups.Length),
            }
            : null;

    private ExactSegments Exact(IEnumerable<int[]> groups) =>
        new(
            system,
            panel,
            groups.Select(group => new GroupTransitions(panel, group, system.Community.Alternatives.Count)),
            workers
        );

    private int Limit(int[][] groups, double budget)
    {
        double States(int[] group) => GroupStates.States(group, system.Community);
        int Intervals(int[] group) =>
            system.Changes.AreNone
                ? panel.Waves(group).Length - 1
                : panel.Segments(group).Sum(segment => segment.CutAt(system.Changes).Waves.Length - 1);
        double Work(int[] group) =>
            Intervals(group) * States(group) * group.Length * system.Community.Alternatives.Count;
        double largest = groups.Max(States);
        return settings.ExactStates
            ?? (
                largest <= SnapshotSettings.AlwaysExact || (largest <= MostStates && groups.Sum(Work) <= budget)
                    ? (int)largest
                    : ExactBesideSimulated
            );
    }

    private (ExactSegments Exact, UnseenPaths? Unseen) Split(double budget, long seed)
    {
        int[][] groups = Components.Of(system.Influence);
        int limit = Limit(groups, budget);
        ILookup<bool, int[]> isSmall = groups.ToLookup(group => GroupStates.States(group, system.Community) <= limit);
        PanelSegment[] large = [.. isSmall[false].SelectMany(panel.Segments)];
        return (Exact(isSmall[true]), large.Length > 0 ? new UnseenPaths(system, panel, large, settings.Draws, seed) : null);
    }
}
