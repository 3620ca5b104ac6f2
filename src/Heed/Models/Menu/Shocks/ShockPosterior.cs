using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// The normal approximation to the shocks' posterior at some parameters, (M6) of docs/menu-shocks.md. The shocks are u = S z for
/// standard normal z, H is the information in u, and A = I + S H S is the posterior's precision in z.
/// </summary>
internal sealed class ShockPosterior
{
    // Below this a pivot of A stands for 0: the point is no peak.
    private const double LeastPivot = 1e-10;

    private readonly ConditionalLikelihood model;
    private readonly double[][] root;

    /// <summary>The approximation around standard values, with the information that it is to use.</summary>
    public ShockPosterior(ConditionalLikelihood model, double[] parameters, double[] standard, double[][] information)
    {
        (this.model, Standard, Information) = (model, standard, information);
        Spreads = Array.ConvertAll(model.Shocks, shock => shock.SpreadAt(parameters));
        root = [.. information.Select((row, i) => Dense.Step(Dense.Unit(row.Length, i), Spreads[i], Scale(row)))];
        Cholesky.Factor(root, LeastPivot);
    }

    /// <summary>z.</summary>
    public double[] Standard { get; }

    /// <summary>H.</summary>
    public double[][] Information { get; }

    /// <summary>The diagonal of S.</summary>
    public double[] Spreads { get; }

    /// <summary>Half the log of A's determinant; NaN where A is not positive definite.</summary>
    public double HalfLogDeterminant =>
        root.Select((row, i) => row[i] > Math.Sqrt(LeastPivot) ? Math.Log(row[i]) : double.NaN).Sum();

    /// <summary>The inverse of A.</summary>
    public double[][] StandardCovariance => field ??= [.. root.Select((_, k) => Solve(Dense.Unit(root.Length, k)))];

    /// <summary>The covariance matrix of u.</summary>
    public double[][] Covariance => [.. StandardCovariance.Select((row, k) => Dense.Scaled(Scale(row), Spreads[k]))];

    /// <summary>H, from <see cref="ConditionalLikelihood.SecondDerivatives"/>.</summary>
    public static double[][] InformationFrom(ConditionalLikelihood model, double[][] second)
    {
        double[][] rows = Array.ConvertAll(second, model.InShocks);
        return [.. rows.Select((row, i) => row.Select((entry, j) => -(entry + rows[j][i]) / 2).ToArray())];
    }

    /// <summary>S times a vector.</summary>
    public double[] Scale(double[] vector) => [.. vector.Zip(Spreads, (entry, spread) => entry * spread)];

    /// <summary>The inverse of A times a vector.</summary>
    public double[] Solve(double[] vector)
    {
        double[] solved = [.. vector];
        Cholesky.Solve(root, solved);
        return solved;
    }

    /// <summary>Turns independent standard normal values into a deviation of z from its mode.</summary>
    public double[] Deviation(double[] normals) =>
        Solve([.. root.Select((row, i) => Dense.Dot(row.AsSpan(..(i + 1)), normals.AsSpan(..(i + 1))))]);

    /// <summary>A gradient in the parameters at fixed u, with slopes in each shock's spread added to it.</summary>
    public double[] WithSpreads(double[] gradient, Func<int, double> slopeInSpread)
    {
        foreach ((int k, Shock shock) in model.Shocks.Index().Where(one => one.Item.Spread >= 0))
            gradient[shock.Spread] += slopeInSpread(k);
        return gradient;
    }

    /// <summary>
    /// The gradient of a linear function of the mode in the parameters, by the implicit function theorem.
    /// </summary>
    /// <param name="weights">The function's slopes in z.</param>
    /// <param name="at">The conditional likelihood at the mode.</param>
    /// <param name="second">Its second derivatives there.</param>
    public double[] ThroughMode(double[] weights, EvaluatedPoint at, double[][] second)
    {
        (double[] solved, double[] slopes) = (Solve(weights), model.InShocks(at.Gradient));
        double[] mixed = Dense.Combine(second, Scale(solved), at.Point.Length), inShocks = model.InShocks(mixed);
        return WithSpreads(model.InParameters(mixed), k => solved[k] * slopes[k] + inShocks[k] * Standard[k]);
    }
}
