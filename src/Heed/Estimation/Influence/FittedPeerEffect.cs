namespace Heed.Estimation;

/// <summary>Whether a fit, taken at its word, finds that peers matter.</summary>
internal sealed class FittedPeerEffect(FitResult fit, IReadOnlyList<PeerTerms> terms)
{
    private readonly int[] free =
    [
        .. terms.SelectMany(one => one.Parameters).Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed),
    ];

    public bool IsEstimated => free.Length > 0;

    /// <summary>The peer terms that are not fixed.</summary>
    public string[] Names => Array.ConvertAll(free, index => fit.Parameters[index].Name);

    /// <summary>Whether no term has an estimate, as where there are no links.</summary>
    public bool IsUndetermined => Array.TrueForAll(free, index => fit.Parameters[index].Status == ParameterStatus.Unidentified);

    /// <summary>
    /// The p-value of all terms together, or of one equation's if only that is below the level. Null where some term has no
    /// standard error and the others settle nothing.
    /// </summary>
    public double? WaldPValue(double level)
    {
        if (
            free.Any(index => fit.Parameters[index] is { IsInfinite: true, BoundExcludesZero: true })
            && !terms.Any(one => one.IsTable)
        )
            return 0;
        double?[] each = [.. terms.Where(one => one.Parameters.Intersect(free).Any()).Select(PValueOf)];
        double? joint = terms.Any(one => one.IsTable) ? (each.Contains(null) ? null : each.Min()) : JointTest.PValue(fit, free);
        return joint < level || !(each.Min() < level) ? joint : each.Min();
    }

    /// <summary>The p-value of the likelihood ratio against no peer terms; null where that cannot be had.</summary>
    public double? RatioPValue(FitOptions options, Func<FitOptions, FitResult> refit)
    {
        string[] names = Names;
        if (terms.Any(one => one.IsTable) || names.Any(options.Bounds.ContainsKey) || double.IsNaN(fit.LogLikelihood))
            return null;
        var held = new Dictionary<string, double>(options.Fixed);
        Array.ForEach(names, name => held[name] = 0);
        FitResult without = refit(
            options with
            {
                Fixed = held,
                Start = fit.StartsFor(name => !held.ContainsKey(name)),
                Errors = StandardErrors.None,
                ProfileIntervals = false,
                EstimatesOnly = true,
            }
        );
        return JointTest.Tail(2 * (fit.LogLikelihood - without.LogLikelihood), free.Length);
    }

    private double? PValueOf(PeerTerms equation) =>
        equation.IsTable ? OfDifferences(equation.Parameters) : JointTest.PValue(fit, [.. equation.Parameters.Intersect(free)]);

    // The largest difference between two entries, with Bonferroni's allowance for the number of pairs.
    private double? OfDifferences(int[] entries)
    {
        int[] known = Array.FindAll(entries, index => fit.Parameters[index].Status != ParameterStatus.Unidentified);
        if (fit.Covariance is not { } covariance || known.Length < 2 || known.Any(index => fit.Parameters[index].AtBoundary))
            return null;
        double[] pValues =
        [
            .. from i in known
            from j in known
            let variance = covariance[i][i] + covariance[j][j] - 2 * covariance[i][j]
            where i < j && variance > 0
            select JointTest.Tail(Math.Pow(fit.Parameters[i].Estimate - fit.Parameters[j].Estimate, 2) / variance, 1),
        ];
        return pValues.Length == 0 ? null : Math.Min(1, pValues.Min() * pValues.Length);
    }
}
