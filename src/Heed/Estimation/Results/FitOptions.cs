namespace Heed.Estimation;

/// <summary>How standard errors are computed.</summary>
public enum StandardErrors
{
    /// <summary>The inverse of the observed information.</summary>
    Hessian,

    /// <summary>The sandwich, with one score an observation.</summary>
    Robust,

    /// <summary>The sandwich, with one score for each of G clusters and the factor G / (G - 1).</summary>
    Cluster,

    /// <summary>No standard errors.</summary>
    None,

    /// <summary>
    /// From refits on new data. <see cref="Resampling.Bootstrap.Run"/> gives a fit these; a fit cannot be asked for them.
    /// </summary>
    Bootstrap,
}

/// <summary>The settings of a fit. Parameters are named <c>equation.term</c>.</summary>
public sealed record FitOptions : RunOptions
{
    /// <summary>
    /// The kind of standard errors. When null: clustered if <see cref="Cluster"/> is set, else from the Hessian.
    /// </summary>
    public StandardErrors? Errors { get; init; }

    /// <summary>The column to cluster by.</summary>
    public string? Cluster { get; init; }

    /// <summary>
    /// How many starts to try. When null: 1 if the likelihood is concave, else until new maxima stop appearing.
    /// </summary>
    public int? Starts { get; init; }

    /// <summary>Whether intervals come from the profile likelihood, in place of the estimate ± 1.96 standard errors.</summary>
    public bool ProfileIntervals { get; init; }

    /// <summary>Values for the first start.</summary>
    public IReadOnlyDictionary<string, double> Start { get; init; } = new Dictionary<string, double>();

    /// <summary>Parameters held at these values.</summary>
    public IReadOnlyDictionary<string, double> Fixed { get; init; } = new Dictionary<string, double>();

    /// <summary>Parameters kept within these limits, either of which may be infinite.</summary>
    public IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds { get; init; } =
        new Dictionary<string, (double Lower, double Upper)>();

    /// <summary>
    /// Functions of the parameters to estimate and test against 0, by name, such as <c>utility.time / utility.price</c>. An
    /// equation stands for the difference of its sides. Several under one name are tested together.
    /// </summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Tests { get; init; } =
        new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>Whether a fit with peer terms gets a verdict on influence.</summary>
    public bool CheckInfluence { get; init; } = true;

    /// <summary>
    /// The column of the groups that the verdict holds constant. When null: <see cref="Cluster"/>, else connected components.
    /// </summary>
    public string? InfluenceGroup { get; init; }

    /// <summary>Whether the links were chosen from the same choices, so that they cannot be checked against them.</summary>
    internal bool LinksAreSearched { get; init; }

    /// <summary>For one fit among many: the values after whose latent classes it numbers its own.</summary>
    internal IReadOnlyDictionary<string, double>? NumberedLike { get; init; }

    /// <summary>Whether to leave out charts and side analyses, as for one fit among many.</summary>
    internal bool EstimatesOnly { get; init; }

    /// <summary>Whether estimates on a boundary go without confidence bounds and tests, as on a searched network.</summary>
    internal bool OmitsBounds { get; init; }

    /// <summary>The cluster that side analyses respect. The fit behind a bootstrap by cluster has one, but no errors.</summary>
    internal string? ClusterInUse => ErrorKind is StandardErrors.Cluster or StandardErrors.None ? Cluster : null;

    internal StandardErrors ErrorKind => Errors ?? (Cluster is null ? StandardErrors.Hessian : StandardErrors.Cluster);
}
