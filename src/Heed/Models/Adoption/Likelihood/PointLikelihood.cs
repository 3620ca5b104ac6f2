using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The likelihood for evaluating and checking, which look at single points: it draws afresh at each.</summary>
/// <param name="sample">The data.</param>
/// <param name="build">The likelihood with its draws centred on a point.</param>
internal sealed class PointLikelihood(AdoptionSample sample, Func<double[], AdoptionLikelihood> build) : ILikelihood
{
    private Centred? latest;

    public long Observations => sample.Outcomes.Exposed.Length;

    public bool IsConcave => false;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        At(parameters).Evaluate(parameters, gradient, workers);

    public double? SimulationError(double[] parameters, Workers workers) =>
        At(parameters).Noises(parameters, workers) is [_, ..] noises ? Math.Sqrt(noises.Sum(noise => noise.Variance)) : null;

    public CrossProducts DesignMoments() => sample.DesignMoments();

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => At(parameters).ByUnit(parameters, workers);

    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        At(parameters).ByObservation(parameters, workers);

    public int[] ClusterOfUnit(string cluster) => sample.ClusterOfPerson(cluster);

    // A check asks only which directions change nobody's score. One connected village is a single unit, but many people.
    public CrossProducts Sensitivity(double[] parameters, Workers workers) =>
        sample.IsOneCount
            ? UnitScores.Products(this, parameters, null, workers)
            : UnitScores.Products(
                UnitScores.ByCluster(
                    ByUnit(parameters, workers),
                    [.. Enumerable.Range(0, sample.Equation.Agents.Count)],
                    parameters.Length
                ),
                parameters.Length
            );

    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    private AdoptionLikelihood At(double[] point) =>
        (
            latest is { } known && known.Point.AsSpan().SequenceEqual(point)
                ? known
                : latest = new Centred([.. point], build(point))
        ).Likelihood;

    private sealed record Centred(double[] Point, AdoptionLikelihood Likelihood);
}
