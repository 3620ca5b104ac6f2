using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Sums the units' scores by cluster, for every model.</summary>
internal static class UnitScores
{
    public static int CountClusters(ILikelihood likelihood, string cluster) =>
        likelihood.ClusterOfUnit(cluster).Where(number => number >= 0).Distinct().Count();

    /// <summary>One score for each cluster that has any terms.</summary>
    public static IEnumerable<Score> ByCluster(IEnumerable<UnitTerm> terms, int[] clusterOfUnit, int parameters)
    {
        var sum = new double[parameters];
        foreach (var cluster in terms.GroupBy(term => clusterOfUnit[term.Unit]).Where(cluster => cluster.Key >= 0))
        {
            foreach (UnitTerm term in cluster)
                term.Score.AddTo(sum);
            yield return Score.Take(sum);
        }
    }

    /// <summary>The outer products of the scores, one row a cluster; with no cluster, one row an observation.</summary>
    public static CrossProducts Products(ILikelihood likelihood, double[] point, string? cluster, Workers workers) =>
        Products(
            cluster is null
                ? likelihood.ByObservation(point, workers)
                : ByCluster(likelihood.ByUnit(point, workers), likelihood.ClusterOfUnit(cluster), point.Length),
            point.Length
        );

    public static CrossProducts Products(IEnumerable<Score> scores, int parameters)
    {
        var products = new CrossProducts(parameters);
        foreach (Score score in scores)
            products.Add(score.Parameters, score.Slopes, score.Copies);
        return products;
    }
}
