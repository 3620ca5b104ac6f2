using System.Numerics.Tensors;

namespace Heed.Numerics;

/// <summary>
/// Anderson's (1965) acceleration of a fixed-point iteration: the next point is the mixture of past images whose changes cancel
/// best. The remembered changes are kept orthonormal, so that mixture is a set of dot products. A full memory starts afresh.
/// </summary>
internal sealed class AndersonMixer(int size, int depth)
{
    private readonly List<(double[] Direction, double[] Effect)> memory = [];
    private readonly double[] lastChange = new double[size];
    private readonly double[] lastImage = new double[size];
    private int used = -1;

    /// <summary>Replaces the point, whose image is given, by the next one. Returns the sum of |image - point|.</summary>
    public double Mix(double[] point, double[] image)
    {
        TensorPrimitives.Subtract(image, point, point);
        used = used < 0 ? 0 : Remember(point, image, used == depth ? 0 : used);
        point.CopyTo(lastChange, 0);
        image.CopyTo(lastImage, 0);
        image.CopyTo(point, 0);
        foreach ((double[] direction, double[] effect) in memory.Take(used))
            Dense.AddScaled(point, -Dense.Dot(direction, lastChange), effect);
        return TensorPrimitives.SumOfMagnitudes(lastChange);
    }

    private int Remember(double[] change, double[] image, int slot)
    {
        if (slot == memory.Count)
            memory.Add((new double[size], new double[size]));
        (double[] direction, double[] effect) = memory[slot];
        TensorPrimitives.Subtract(change, lastChange, direction);
        TensorPrimitives.Subtract(image, lastImage, effect);
        double length = Dense.Norm(direction);
        foreach ((double[] earlier, double[] itsEffect) in memory.Take(slot))
        {
            double overlap = Dense.Dot(earlier, direction);
            Dense.AddScaled(direction, -overlap, earlier);
            Dense.AddScaled(effect, -overlap, itsEffect);
        }
        double rest = Dense.Norm(direction);
        if (!(rest > 1e-10 * length))
            return 0;
        TensorPrimitives.Divide(direction, rest, direction);
        TensorPrimitives.Divide(effect, rest, effect);
        return slot + 1;
    }
}
