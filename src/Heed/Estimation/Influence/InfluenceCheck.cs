using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Gives a fit its verdict on influence, and the wording that goes with it.</summary>
/// <param name="model">The model on its data.</param>
/// <param name="groups">The groups to hold constant.</param>
/// <param name="options">The settings of the fit.</param>
/// <param name="refit">Fits the model again with other settings, for the estimates only.</param>
internal sealed class InfluenceCheck(
    IInfluenceModel model,
    InfluenceGroups groups,
    FitOptions options,
    Func<FitOptions, FitResult> refit
)
{
    private const double Level = 0.05;
    private const int Batch = 20,
        MostSimulations = 100;

    private readonly Workers workers = new(options);

    /// <summary>The fit with its verdict first among the findings. Without support, they lose their causal words.</summary>
    public FitResult AddTo(FitResult fit)
    {
        var evidence = new FittedPeerEffect(fit, model.Terms);
        InfluenceResult? result = options.CheckInfluence && evidence.IsEstimated ? Judge(fit, evidence) : null;
        IEnumerable<Diagnostic> findings =
            result is { AllowsCausalWords: true } ? fit.CodedFindings : fit.CodedFindings.Select(one => one.AsAssociation);
        return fit with
        {
            Influence = result,
            CodedFindings = result is null ? [.. findings] : [InfluenceText.Finding(result), .. findings],
            CodedWarnings = [.. fit.CodedWarnings, .. InfluenceText.WarningsOf(result)],
        };
    }

    private InfluenceResult Judge(FitResult fit, FittedPeerEffect evidence)
    {
        if (options.LinksAreSearched)
            return evidence.IsUndetermined ? InfluenceText.NoEstimate : InfluenceText.Untested(InfluenceText.SearchedLinks, []);
        if (!fit.Converged)
            return InfluenceText.Untested(InfluenceText.NotConverged, []);
        double? fitted = evidence.WaldPValue(Level);
        if (fitted >= Level)
            return InfluenceText.NoEffect(fitted.Value);

        workers.Report("Checking influence");
        HeldComparison comparison = model.Compare(groups, [.. fit.Parameters.Select(row => row.Estimate)]);
        double observed = comparison.Obstacle is null ? comparison.Observed(workers) : double.NaN;
        double pValue = double.IsNaN(observed) ? 1 : comparison.PValueOf(observed);
        bool isSupported = observed > 0 && pValue < Level;
        if (fitted is null && !isSupported && evidence.RatioPValue(options, refit) is >= Level and var ratio)
            return evidence.IsUndetermined ? InfluenceText.NoEstimate : InfluenceText.NoEffect(ratio);

        Allowances allowances = model.Allowances(groups);
        if (double.IsNaN(observed))
            return InfluenceText.Untested(comparison.Obstacle ?? InfluenceText.NoVariation, allowances.All);
        (int simulations, int above) =
            !isSupported ? CountAbove(comparison, observed, mostBelow: (int)(Level * MostSimulations))
            : LooksOverstated(comparison, observed) ? CountAbove(comparison, observed, mostBelow: 0)
            : (0, 0);
        InfluenceVerdict verdict =
            isSupported ? InfluenceVerdict.Supported
            : simulations > 0 && above >= (1 - Level) * simulations ? InfluenceVerdict.Confounded
            : InfluenceVerdict.Inconclusive;
        var result = new InfluenceResult(verdict)
        {
            IsOverstated = isSupported && simulations > 0 && above == simulations,
            Statistic = observed,
            PValue = pValue,
            HeldConstant = comparison.HeldConstant,
            NotExcluded = comparison.NotExcluded,
            Method = comparison.Method,
            Group = groups.Column,
            Groups = groups.Count,
            Simulations = simulations,
            SimulationsAbove = above,
        };
        return InfluenceText.Tested(result, allowances.All);
    }

    // One sample, apart from those that are counted, spares a sound fit the rest.
    private bool LooksOverstated(HeldComparison comparison, double observed) =>
        comparison.Simulated?.Invoke(options.Seed, MostSimulations, workers) > observed + 1;

    /// <summary>Simulates until too many fall below the data's statistic, or it lies far below all of them.</summary>
    private (int Simulations, int Above) CountAbove(HeldComparison comparison, double observed, int mostBelow)
    {
        List<double> statistics = [];
        int above = 0;
        while (comparison.Simulated is { } simulate && statistics.Count < MostSimulations)
        {
            int done = statistics.Count;
            statistics.AddRange(workers.Map(Batch, run => simulate(options.Seed, done + run, workers.Serial)));
            above = statistics.Count(statistic => statistic > observed);
            double mean = statistics.Average(),
                spread = Math.Sqrt(statistics.Average(statistic => (statistic - mean) * (statistic - mean)));
            if (statistics.Count - above > mostBelow || (above == statistics.Count && observed < mean - 3 * spread))
                break;
        }

        return (statistics.Count, above);
    }
}
