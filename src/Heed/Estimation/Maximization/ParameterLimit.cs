using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A parameter whose best value is infinite, or a finite bound.</summary>
/// <param name="Index">The parameter's position.</param>
/// <param name="Sign">1 for the upper end, -1 for the lower.</param>
/// <param name="IsInfinite">False for a finite bound.</param>
/// <param name="Inward">A change of the parameters that leads back to the interior.</param>
internal sealed record ParameterLimit(int Index, int Sign, bool IsInfinite, double[] Inward)
{
    /// <summary>A change of the log-likelihood that is more than the residue of a climb.</summary>
    public const double RealChange = 1e-3;

    // In units of the index: where a probability may be saturating, and how much further it is then pushed.
    private const double Large = 2;
    private const double Push = 30;

    /// <summary>The parameters that rest on a finite bound.</summary>
    public static ParameterLimit[] OnBounds(Surface surface, double[] point) =>
        [
            .. from index in surface.Free.Owners
            let parameter = surface.Parameters[index]
            where point[index] <= parameter.Lower || point[index] >= parameter.Upper
            let sign = point[index] >= parameter.Upper ? 1 : -1
            let length = Math.Min(surface.Reach(index), parameter.Upper - parameter.Lower)
            select new ParameterLimit(index, sign, false, Dense.Scaled(Dense.Unit(point.Length, index), -sign * length)),
        ];

    /// <summary>
    /// Tests whether a part of the point is running off to infinity: much more of it costs no more than the allowance, while
    /// taking it away costs something. Gives the point pushed far out if so; or, where taking the part away gains, the better
    /// point, for the search had merely strayed onto a plateau.
    /// </summary>
    public static (EvaluatedPoint? PushedOut, EvaluatedPoint? Better) Test(
        Surface surface,
        EvaluatedPoint at,
        double[] part,
        double allowance
    )
    {
        double size = part.Select((entry, index) => Math.Abs(entry) / surface.Reach(index)).Max();
        bool Blocked(double entry, int index) =>
            entry != 0 && double.IsFinite(entry > 0 ? surface.Parameters[index].Upper : surface.Parameters[index].Lower);
        if (size < Large || part.Where(Blocked).Any())
            return default;
        EvaluatedPoint outward = surface.At(Dense.Step(at.Point, Push / size, part));
        if (!outward.IsFinite || outward.Value < at.Value - allowance)
            return default;
        EvaluatedPoint inward = surface.At(surface.Clamp(Dense.Step(at.Point, -1, part)));
        double gain = inward.IsFinite ? inward.Value - outward.Value : double.NegativeInfinity;
        return (gain < -RealChange ? outward : null, gain > RealChange ? inward : null);
    }

    /// <summary>The limits of the parameters that make up a part which runs off.</summary>
    public static IEnumerable<ParameterLimit> Along(double[] part) =>
        part.Index()
            .Where(entry => entry.Item != 0)
            .Select(entry => new ParameterLimit(entry.Index, Math.Sign(entry.Item), true, Dense.Scaled(part, -1)));
}
