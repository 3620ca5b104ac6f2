using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>The covariance matrix of the estimates, with boundaries held and flat directions left out.</summary>
internal static class Covariance
{
    private const int FewClusters = 30;

    /// <summary>
    /// Refuses settings that cannot give standard errors, before any time is spent. Returns the number of clusters.
    /// </summary>
    public static int? Validate(ILikelihood likelihood, FitOptions options, ICollection<Diagnostic> warnings)
    {
        if (options.ErrorKind != StandardErrors.Cluster)
        {
            if (options.Cluster is not null && options.ErrorKind is StandardErrors.Hessian or StandardErrors.Robust)
                warnings.Add(FitText.ClusterUnused);
            return null;
        }
        if (options.Cluster is null)
            throw InputException.AtKey(
                "estimation.errors",
                "Clustered errors need a cluster.",
                "Name a column, as in cluster = \"village\"."
            );
        int clusters = UnitScores.CountClusters(likelihood, options.Cluster);
        if (clusters < 2)
        {
            throw InputException.AtKey(
                "estimation.cluster",
                $"All the data are in one cluster of {Words.Quote(options.Cluster)}.",
                "Cluster by a finer column, or use errors = \"robust\"."
            );
        }
        foreach (Diagnostic doubt in WarningsOfClusters(clusters))
            warnings.Add(doubt);
        return clusters;
    }

    public static IEnumerable<Diagnostic> WarningsOfClusters(int clusters) =>
        clusters < FewClusters ? [FitText.FewClusters(clusters)] : [];

    public static double[][] Compute(Surface surface, Curvature curvature, double[] point, FitOptions options)
    {
        double[][] inverseRoot = curvature.InverseRoot;
        if (options.ErrorKind == StandardErrors.Hessian)
            return Dense.OuterSum(inverseRoot.Select(curvature.Coordinates.Direction), point.Length);

        surface.Workers.Report("Scores");
        bool clustered = options.ErrorKind == StandardErrors.Cluster;
        string? cluster = clustered ? options.Cluster : null;
        CrossProducts scores = UnitScores.Products(surface.Likelihood, point, cluster, surface.Workers);
        double factor = clustered ? Math.Sqrt(scores.Rows / (scores.Rows - 1.0)) : 1;

        // Each row of the scores' root goes through the inverse in internal coordinates, where no digits cancel.
        double[][] root = scores.Root();
        double[] Sandwiched(int row)
        {
            double[] slopes = curvature.Coordinates.Slopes([.. root.Select(column => factor * column[row])]);
            return curvature.Coordinates.Direction(Dense.Combine(inverseRoot, Dense.Apply(inverseRoot, slopes), slopes.Length));
        }
        return Dense.OuterSum(Enumerable.Range(0, point.Length).Select(Sandwiched), point.Length);
    }
}
