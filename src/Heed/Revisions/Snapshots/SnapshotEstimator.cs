using Heed.Data;
using Heed.Diagnostics;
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

    public const int MostStates = 1 << 18;

    /// <summary>The most joint states of a group whose long run is solved exactly.</summary>
    public int LongRunStates => ExactStates ?? 4096;

    public bool SolvesLongRun(IRevisionSystem system) => (this with { ExactStates = LongRunStates }).AreSurelyExact(system);

    /// <summary>Whether every group has an exact likelihood, whatever else the data hold.</summary>
    public bool AreSurelyExact(IRevisionSystem system) =>
        Components.Of(system.Influence).Max(group => GroupStates.States(group, system.Community)) <= (ExactStates ?? AlwaysExact);
}

/// <summary>Evaluates and fits a model on snapshots, exactly for small groups and by simulation for the others.</summary>
internal sealed class SnapshotEstimator
{
    private const int MostStates = SnapshotSettings.MostStates;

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

    // Null unless draws from the long run are of a group that is too large to solve.
    private readonly PseudoEstimator? pseudo;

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
        if (panel.Equilibrium == InEquilibrium.None)
            return;
        double? FirstWaveOf(int[] group) => panel.Draws(group).FirstOrDefault()?.Time;
        EquilibriumRules.Validate(system, panel.Equilibrium, panel.Window.Start, FirstWaveOf);
        if (settings.SolvesLongRun(system))
            return;
        pseudo = panel.LinksWaves
            ? throw NeedsExactLongRun(RevisionData.EquilibriumKey, "to use the first wave", "Remove this key")
            : new PseudoEstimator(observed, parameters, settings.LongRunStates, workers);
    }

    /// <summary>Refuses what a pseudo-likelihood cannot do, where there is one.</summary>
    public void Validate(FitOptions options) => pseudo?.Validate(options);

    /// <summary>The likelihood as a check sees it.</summary>
    public ILikelihood Probe(long seed) =>
        (ILikelihood?)pseudo?.Likelihood ?? new SnapshotFeasibility(observed, Split(FitWork, seed));

    public Evaluation Evaluate(double[] point, long seed)
    {
        pseudo?.RefuseIncompatible(point);
        (ExactSegments? exact, UnseenPaths? unseen) = pseudo is null ? Split(EvaluationWork, seed) : default;
        var gradient = new double[point.Length];
        SnapshotLikelihood likelihood =
            pseudo?.Likelihood ?? new(observed, [exact!, .. unseen?.Draw(point, unseen.Draws, workers) ?? []]);
        double value = likelihood.Evaluate(point, gradient, workers);
        if (!double.IsFinite(value) || !Array.TrueForAll(gradient, double.IsFinite))
            throw likelihood.FindImpossible(point, workers) ?? (panel.LinksWaves ? Panel.TooFast() : LikelihoodErrors.Overflow());
        (double level, double error) = unseen?.LogLikelihood(point, workers) ?? (0, 0);
        var slopes = new OrderedDictionary<string, double>(
            parameters.Zip(gradient, (parameter, slope) => KeyValuePair.Create(parameter.Name, slope))
        );
        return new Evaluation(value + level, slopes) { SimulationError = unseen is null ? null : error };
    }

    public FitResult Fit(FitOptions options)
    {
        if (pseudo is not null)
            return pseudo.Fit(options);
        (ExactSegments exact, UnseenPaths? unseen) = Split(FitWork, options.Seed);
        int[][] groups = Components.Of(system.Influence);
        int segments = groups.Sum(group => panel.Segments(group).Count()) + (panel.LinksWaves ? 0 : CountDraws());
        if (options.ErrorKind == StandardErrors.Robust && segments < EquilibriumChecks.Enough(parameters.Count))
        {
            throw InputException.AtKey(
                "estimation.errors",
                "Robust errors need many independent observations, but these snapshots hold "
                    + (
                        panel.LinksWaves
                            ? $"{Words.Count(segments, "step")} of a linked group from one complete wave to the next."
                            : $"{Words.Count(segments, "wave")} of a linked group."
                    ),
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
        fit = fit with { Details = new OrderedDictionary<string, string>([new("likelihood", method), .. fit.Details]) };
        return Checked(fit, options, exact);
    }

    /// <summary>A fit with the checks of snapshots. Some need the terms of a likelihood without random effects.</summary>
    public FitResult Checked(FitResult fit, FitOptions options, ExactSegments? exact = null)
    {
        UnitTerm[]? Terms() =>
            fit.Converged && !options.EstimatesOnly
                ? exact?.BySegment([.. fit.Parameters.Select(row => row.Estimate)], workers).ToArray()
                : null;
        if (panel.Equilibrium == InEquilibrium.FirstWave)
            fit = EquilibriumChecks.WithFirstWave(
                fit,
                Terms() is { } all ? EquilibriumChecks.OfFirstWave(all, CountDraws(), fit) : null
            );
        if (panel.LinksWaves)
            return SnapshotChecks.AddTo(fit, observed, workers);
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (CountDraws() is var draws && draws < EquilibriumChecks.Enough(fit.DegreesOfFreedom))
            warnings.Add(CrossSectionText.FewDraws(draws, arePseudo: false));
        if (options.ClusterInUse is null && panel.Gaps.Length > 0 && Terms() is { } terms)
            warnings.AddRange(EquilibriumChecks.OfIndependence(terms, fit));
        return fit with { CodedWarnings = warnings };
    }

    /// <summary>
    /// Each unit's likelihood given its random effects, where this system has 1 for each. No link joins two units.
    /// </summary>
    public IConditionalLikelihood Given(EffectSet effects)
    {
        if (pseudo is not null)
            throw NeedsExactLongRun(effects.Key, "for random effects", "Put the group in the formula as a category");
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

    private InputException NeedsExactLongRun(string key, string purpose, string remedy)
    {
        int[] largest = Components.Of(system.Influence).MaxBy(group => group.Length)!;
        return InputException.AtKey(
            key,
            $"{EquilibriumRules.TooLarge(largest, system.Community, settings.LongRunStates)} That solution is needed {purpose}.",
            $"{remedy}, or raise [estimation] exact_states, to {Words.Count(MostStates)} at most."
        );
    }

    private int CountDraws() => Components.Of(system.Influence).Sum(group => panel.Draws(group).Count());

    private SnapshotLikelihood? Pilot(ExactSegments exact, int[][] groups) =>
        exact.Transitions > CheapTransitions && PilotSample.Of(groups, 500, parameters.Count) is { } part
            ? new SnapshotLikelihood(observed, [Exact(part)])
            {
                Observations = Math.Max(1, (long)panel.Observations * part.Length / groups.Length),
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
        if (panel.Equilibrium != InEquilibrium.None)
            return settings.LongRunStates;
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
        if (large.Length > 0 && system.Community.Menus is not null)
            throw InputException.AtKey(
                AgentMenus.Key,
                $"The group of {system.Community.NameOf(large[0].Members[0])} is too large for the exact likelihood of "
                    + "snapshots, "
                    + "and the simulated one cannot allow for menus that differ.",
                $"Raise [estimation] exact_states, to {Words.Count(MostStates)} joint choices at most, or fit agents with "
                    + "one menu."
            );
        return (Exact(isSmall[true]), large.Length > 0 ? new UnseenPaths(system, panel, large, settings.Draws, seed) : null);
    }
}
