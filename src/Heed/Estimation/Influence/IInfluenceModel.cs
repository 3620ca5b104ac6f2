using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The positions of one equation's peer terms. A table has an effect if its entries differ, not if they are not 0.
/// </summary>
internal sealed record PeerTerms(string Equation, int[] Parameters, bool IsTable = false);

/// <summary>What a model with peer variables gives the check of influence.</summary>
internal interface IInfluenceModel
{
    IReadOnlyList<PeerTerms> Terms { get; }

    /// <summary>Those whom the links join: people, or markets.</summary>
    Population Agents { get; }

    Network Network { get; }

    /// <summary>What can be added to the model to allow for the look-alikes.</summary>
    Allowances Allowances(InfluenceGroups groups);

    /// <summary>The links as the data give them, to be drawn anew.</summary>
    PlaceboNetworks Placebos(InfluenceGroups groups);

    /// <summary>The comparisons, which take their direction from these parameters.</summary>
    HeldComparison Compare(InfluenceGroups groups, double[] parameters);

    /// <summary>
    /// For each thing that a peer can do: the log of what one peer multiplies its chance or rate by, on average.
    /// </summary>
    (string[] Names, Func<double[], double[]> LogRatios) PerPeer();
}

/// <summary>Comparisons of choices under more and less exposure to peers, with the look-alikes held constant.</summary>
internal sealed record HeldComparison
{
    /// <summary>Why the data allow none, as a clause.</summary>
    public string? Obstacle { get; init; }

    public string? Method { get; init; }

    public string[] HeldConstant { get; init; } = [];

    public string[] NotExcluded { get; init; } = [];

    /// <summary>The z of the data; NaN where exposure does not vary among the comparisons.</summary>
    public Func<Workers, double> Observed { get; init; } = _ => double.NaN;

    /// <summary>The same for a numbered sample from the fit, with a seed. Null where the fit cannot be simulated.</summary>
    public Func<long, int, Workers, double>? Simulated { get; init; }

    /// <summary>The two-sided p-value of a z.</summary>
    public Func<double, double> PValueOf { get; init; } = z => JointTest.Tail(z * z, 1);
}
