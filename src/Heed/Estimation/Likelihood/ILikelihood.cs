using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// All that estimation knows of a model: a sum over units. Every member may be called from several threads at once.
/// </summary>
internal interface ILikelihood
{
    /// <summary>The sample size, for BIC and for the scale of rounding errors.</summary>
    long Observations { get; }

    /// <summary>Whether one start is enough.</summary>
    bool IsConcave { get; }

    /// <summary>
    /// The rough time of an evaluation on one core, in microseconds. It is reckoned from the size of the data and never
    /// measured, so that the effort of a search is the same on every machine.
    /// </summary>
    double Cost => Observations;

    /// <summary>
    /// False where a fall far from the maximum gives no confidence bound: on another scale than a log-likelihood's, or in a
    /// simulation that holds only near one point.
    /// </summary>
    bool HasProfileBounds => true;

    /// <summary>The log-likelihood, which may be non-finite. Overwrites the gradient.</summary>
    double Evaluate(double[] parameters, double[] gradient, Workers workers);

    /// <summary>
    /// A matrix M such that d'Md is the mean squared change of the model's indices when the parameters move by d: each
    /// equation's design moments, as a block. It sets the internal scale and reveals collinear terms.
    /// </summary>
    CrossProducts DesignMoments();

    /// <summary>
    /// The same sum as <see cref="Evaluate"/>, split by unit. A factor that ties units together, such as a shared clock or an
    /// unknown order, has its value spread evenly over them; its gradient is split exactly.
    /// </summary>
    IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers);

    /// <summary>The gradient split into uncorrelated parts, for robust errors. They need not be the units.</summary>
    IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        ByUnit(parameters, workers).Select(term => term.Score);

    /// <summary>
    /// The number of each unit's cluster, or -1 for a unit with nothing to explain. Throws an <see cref="InputException"/> where
    /// the name gives no clusters, or they split what must stay together.
    /// </summary>
    int[] ClusterOfUnit(string cluster);

    /// <summary>A matrix whose null space holds the changes that move no observation's probability.</summary>
    CrossProducts Sensitivity(double[] parameters, Workers workers) => UnitScores.Products(this, parameters, null, workers);

    /// <summary>The error that names an observation which cannot happen at these parameters, if there is one.</summary>
    InputException? FindImpossible(double[] parameters, Workers workers);

    /// <summary>A point as users know it, where the search moves some parameters on another scale.</summary>
    double[] AsReported(double[] point) => point;

    /// <summary>The same model on a part of large data, on which to try the starts; null where all of it is cheap.</summary>
    ILikelihood? Pilot(Workers workers) => null;

    /// <summary>
    /// The standard error of a simulated log-likelihood at these parameters; null where it is exact or not measured.
    /// </summary>
    double? SimulationError(double[] parameters, Workers workers) => null;
}
