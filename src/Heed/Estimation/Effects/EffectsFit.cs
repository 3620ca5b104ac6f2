using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Maximum likelihood with random effects, by a rule that a finer one confirms at the estimates.</summary>
internal sealed class EffectsFit(
    IConditionalLikelihood model,
    IReadOnlyList<Parameter> declared,
    FitOptions options,
    Workers workers
)
{
    private const int StartsWithoutEffects = 12;

    // In standard errors: how far a finer rule may move the estimates, as an aim and before a warning.
    private const double Aim = 0.03;
    private const double Tolerable = 0.1;

    // In the log-likelihood.
    private const double Decisive = 0.5;

    private readonly EffectSet effects = model.Effects;
    private readonly Parameter[] parameters = ParameterSettings.Restrict(declared, options);

    // What a finer rule may change in the log-likelihood. The errors of draws cancel between units, and the others add up.
    private double Allowance =>
        effects.Dimensions > 2
            ? 0.1 * Math.Max(1, Math.Sqrt(effects.Units.Count / 100.0))
            : 0.004 * Math.Max(1, effects.Units.Count / 1000.0);

    public FitResult Run()
    {
        int level = FirstLevel();
        FitResult fit = Estimator.Fit(At(level), declared, options, workers);
        (double gap, double shift) = Against(level, PointOf(fit), fit);
        while ((gap > 2 * Allowance || shift > Aim) && level + 1 < EffectRules.Finest)
        {
            // Where the rule's error could have decided between maxima, the whole search is repeated.
            bool searchesAgain = gap > Decisive || !fit.Converged || fit.Tables.ContainsKey("maxima");
            FitResult finer = Estimator.Fit(At(++level), declared, searchesAgain ? options : From(fit), workers);
            fit = searchesAgain ? finer : MaximaReport.Refined(fit, finer);
            (gap, shift) = Against(level, PointOf(fit), fit);
        }
        (IntegratedLikelihood likelihood, double[] point) = (At(level), PointOf(fit));
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (options.ErrorKind == StandardErrors.Robust)
            warnings.AddRange(Covariance.WarningsOfClusters(effects.Units.Count));
        if (!(gap <= 25 * Allowance) || shift > Tolerable)
            warnings.Add(EffectsText.Imprecise(gap, shift));
        string method = EffectsText.Method(likelihood.Rules.AreDraws, likelihood.Rules.Size, effects.Dimensions, gap);
        fit = fit with
        {
            Details = new OrderedDictionary<string, string>(fit.Details) { ["integration"] = method },
            SimulationError = options.EstimatesOnly ? null : likelihood.SimulationError(point, workers),
            CodedWarnings = warnings,
        };
        if (!fit.Converged || options.EstimatesOnly)
            return fit;
        return fit with
        {
            Parts = [.. fit.Parts, new Posterior(model, point, workers).ToTable()],
            CodedFindings = [.. fit.CodedFindings, .. TestOfNone(fit, point)],
        };
    }

    private static double[] PointOf(FitResult fit) => [.. fit.Parameters.Select(row => row.Estimate)];

    private FitOptions From(FitResult fit) => options with { Start = fit.Values, Starts = 1 };

    private IntegratedLikelihood At(int level) => new(model, level, options.Seed);

    /// <summary>
    /// The first level that suffices at the end of one rough climb. A search that has to be repeated costs more.
    /// </summary>
    private int FirstLevel()
    {
        var surface = new Surface(At(EffectRules.Usual).Pilot(workers), parameters, workers);
        double[] start = new StartingPoints(surface, options.Seed)
            .Plain(ParameterSettings.Partial(declared, options.Start))
            .First()
            .Point;
        if (!surface.At(start).IsFinite)
            return EffectRules.Usual;
        double[] point = surface.Climb(surface.Free, start, 0.1, "Choosing the nodes", leastGain: 0.1).Top.Point;
        int level = EffectRules.Usual;
        while (level + 1 < EffectRules.Finest && Against(level, point, null).Gap > Allowance)
            level++;
        return level;
    }

    /// <summary>What the next finer rule changes: in the log-likelihood, and in any estimate, in its standard errors.</summary>
    private (double Gap, double Shift) Against(int level, double[] point, FitResult? fit)
    {
        (var slopes, var finer) = (new double[point.Length], new double[point.Length]);
        double gap = Math.Abs(At(level).Evaluate(point, slopes, workers) - At(level + 1).Evaluate(point, finer, workers));
        if (fit is not { Covariance: { } covariance, Errors: StandardErrors.Hessian })
            return (gap, 0);
        double[] change = Dense.Step(finer, -1, slopes);
        double ShiftOf(ParameterEstimate row, int index) =>
            row.StdError > 0 ? Math.Abs(Dense.Dot([.. covariance[index]], change)) / row.StdError.Value : 0;
        return (gap, fit.Parameters.Select(ShiftOf).Max());
    }

    /// <summary>
    /// The likelihood ratio against no effects at all, where that is a restriction and the errors are the model's own.
    /// </summary>
    private IEnumerable<Diagnostic> TestOfNone(FitResult fit, double[] point)
    {
        bool areFree = Array.TrueForAll(effects.Spreads, index => parameters[index] is { IsFixed: false, Lower: 0 });
        if (!areFree || options.ErrorKind is StandardErrors.Robust or StandardErrors.Cluster || options.Cluster is not null)
            return [];
        Parameter[] without = [.. parameters.Select(one => one.IsSpread ? one with { IsFixed = true, Start = 0 } : one)];
        var surface = new Surface(model.Common, without, workers);
        int starts = model.Common.IsConcave ? 1 : StartsWithoutEffects;
        double best = MultiStart.Search(surface, [.. point.Cast<double?>()], starts, options.Seed).Best.Top.Value;
        double statistic = fit.LogLikelihood - best < 1e-6 ? 0 : 2 * (fit.LogLikelihood - best);
        return
        [
            EffectsText.TestOfNone(
                effects.Units.Noun,
                effects.Names,
                statistic,
                JointTest.TailOnBoundary(statistic, effects.Dimensions)
            ),
        ];
    }
}
