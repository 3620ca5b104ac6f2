using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Internal coordinates for a set of free parameters. A unit step along any axis moves the model's indices by 1 in root mean
/// square, and the axes move them in uncorrelated ways, so neither the units nor the origins of covariates matter. A bounded
/// parameter moves along its own axis only, which keeps its bounds a box.
/// </summary>
internal sealed class Coordinates
{
    private const double Collinear = 1e-9;

    private readonly IReadOnlyList<Parameter> parameters;
    private readonly List<int> owners = [];
    private readonly List<double[]> axes = [];
    private readonly List<SparseDirection> dependencies = [];

    public Coordinates(IReadOnlyList<Parameter> parameters, double[][] momentRoot, IEnumerable<int> free)
    {
        this.parameters = parameters;
        var orthogonalizer = new Orthogonalizer(momentRoot, Collinear);
        foreach (int index in free.OrderBy(index => parameters[index].IsBounded))
        {
            Parameter parameter = parameters[index];
            (double length, double[] combination) = orthogonalizer.Residual(index, keep: !parameter.IsBounded);
            if (length == 0)
            {
                int[] involved = orthogonalizer.Involved(index, combination);
                dependencies.Add(
                    new SparseDirection(index, [.. combination.Select((entry, i) => involved.Contains(i) ? entry : 0)])
                );
                continue;
            }
            owners.Add(index);
            axes.Add(Dense.Scaled(combination, Math.Min(1 / length, (parameter.Upper - parameter.Lower) / 4)));
        }
    }

    public int Count => axes.Count;

    /// <summary>The parameter behind each axis. One that is collinear with those before it has no axis.</summary>
    public IReadOnlyList<int> Owners => owners;

    /// <summary>The change of the parameters for a unit step along each axis.</summary>
    public IReadOnlyList<double[]> Axes => axes;

    /// <summary>The changes that collinear terms leave without effect, one for each parameter without an axis.</summary>
    public IReadOnlyList<SparseDirection> Dependencies => dependencies;

    /// <summary>How far each coordinate may go from the origin.</summary>
    public (double[] Lower, double[] Upper) Box(double[] origin) =>
        (
            [.. owners.Select((index, axis) => (parameters[index].Lower - origin[index]) / axes[axis][index])],
            [.. owners.Select((index, axis) => (parameters[index].Upper - origin[index]) / axes[axis][index])]
        );

    /// <summary>
    /// The parameters at a step from the origin. A step to the edge of the box, or past it, lands exactly on the bound.
    /// </summary>
    public double[] Move(double[] origin, double[] step)
    {
        double[] moved = Dense.Step(origin, 1, Direction(step));
        (double[] lower, double[] upper) = Box(origin);
        foreach ((int axis, int index) in owners.Index())
        {
            Parameter parameter = parameters[index];
            moved[index] =
                step[axis] <= lower[axis] ? parameter.Lower
                : step[axis] >= upper[axis] ? parameter.Upper
                : Math.Clamp(moved[index], parameter.Lower, parameter.Upper);
        }
        return moved;
    }

    /// <summary>A step, as a change of the parameters.</summary>
    public double[] Direction(double[] step) => Dense.Combine(axes, step, parameters.Count);

    /// <summary>A gradient in the parameters, as slopes along the axes.</summary>
    public double[] Slopes(double[] gradient) => Dense.Apply(axes, gradient);

    /// <summary>How far a parameter can move in a step of length 1.</summary>
    public double Spread(int index) => Dense.Norm([.. axes.Select(axis => axis[index])]);
}
