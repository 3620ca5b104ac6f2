using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>What a fit found out about a parameter.</summary>
public enum ParameterStatus
{
    /// <summary>An ordinary estimate.</summary>
    Estimated,

    /// <summary>Held at its value, not estimated.</summary>
    Fixed,

    /// <summary>The likelihood is highest on a finite bound, such as a probability of 1.</summary>
    AtBound,

    /// <summary>The likelihood rises toward plus infinity. The estimate is a large number that stands for it.</summary>
    PlusInfinity,

    /// <summary>The likelihood rises toward minus infinity. The estimate is a large negative number that stands for it.</summary>
    MinusInfinity,

    /// <summary>Other values fit as well. The estimate is one of them, and means nothing alone.</summary>
    Unidentified,
}

/// <summary>One row of the coefficient table.</summary>
public sealed record ParameterEstimate
{
    internal ParameterEstimate(string name, double estimate, ParameterStatus status) =>
        (Name, Estimate, Status) = (name, estimate, status);

    /// <summary>The name, as <c>equation.term</c>.</summary>
    public string Name { get; }

    /// <summary>The estimate; always finite. Read it together with <see cref="Status"/>.</summary>
    public double Estimate { get; }

    /// <summary>Whether this is an ordinary estimate, and if not, why.</summary>
    public ParameterStatus Status { get; }

    /// <summary>The standard error. Only an ordinary estimate of a converged fit has one.</summary>
    public double? StdError { get; internal init; }

    /// <summary>The lower end of the 95% interval; at a boundary, the one-sided 95% profile bound.</summary>
    public double? Lower { get; internal init; }

    /// <summary>The upper end of the 95% interval; at a boundary, the one-sided 95% profile bound.</summary>
    public double? Upper { get; internal init; }

    /// <summary>Whether the likelihood is highest at infinity or on a bound.</summary>
    public bool AtBoundary => Status is ParameterStatus.AtBound or ParameterStatus.PlusInfinity or ParameterStatus.MinusInfinity;

    /// <summary>Whether the estimate only stands for infinity, or for any of many values.</summary>
    internal bool IsStandIn => IsInfinite || Status == ParameterStatus.Unidentified;

    internal bool IsInfinite => Status is ParameterStatus.PlusInfinity or ParameterStatus.MinusInfinity;

    /// <summary>At infinity, whether the data settle at least the sign.</summary>
    internal bool BoundExcludesZero => InnerBound * Estimate > 0;

    /// <summary>The estimate with its interval, where that has two ends.</summary>
    internal Interval Interval => this is { Lower: { } lower, Upper: { } upper } ? new(Estimate, lower, upper) : new(Estimate);

    /// <summary>At a boundary, the one-sided bound on the side of the interior, if there is one.</summary>
    internal double? InnerBound =>
        Lower < Estimate ? Lower
        : Upper > Estimate ? Upper
        : null;

    /// <summary>Whether the parameter reaches its boundary by itself, and not offset by another that runs off too.</summary>
    internal bool MovesAlone { get; init; }

    /// <summary>Whether a bound was sought at a boundary, so that the lack of one says something about the data.</summary>
    internal bool IsProfiled { get; init; } = true;

    /// <summary>
    /// The likelihood ratio against 0, only where <see cref="WaldCheck"/> found the Wald test to fail or be lacking.
    /// </summary>
    internal double? RatioStatistic { get; init; }

    /// <summary>Whether 0 is the edge of its range, where its ratio to its standard error is no test.</summary>
    internal bool IsSpread { get; init; }

    /// <summary>The two-sided p-value of the hypothesis that the parameter is 0.</summary>
    internal double? PValue =>
        StdError > 0 && !IsSpread
            ? MathNet.Numerics.SpecialFunctions.Erfc(Math.Abs(Estimate / StdError.Value) / Math.Sqrt(2))
            : null;
}
