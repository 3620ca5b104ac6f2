using System.Numerics.Tensors;
using Heed.Numerics;

namespace Heed.LongRun;

/// <summary>
/// The elimination of Grassmann, Taksar and Heyman (1985), which never subtracts. A recurrent state is left for last.
/// </summary>
internal sealed class Elimination
{
    // A state's row holds its rates to earlier states as it was eliminated, and to later ones over their rates of leaving.
    private readonly double[][] rates;
    private readonly int recurrent;

    /// <summary>Overwrites the generator.</summary>
    public Elimination(double[][] generator, int recurrent, Workers workers)
    {
        this.recurrent = recurrent;
        rates = Swapped(generator);
        foreach (double[] row in rates)
            Swapped(row);
        for (int last = rates.Length - 1; last > 0; last--)
        {
            workers.StopIfCancelled();
            ReadOnlySpan<double> exits = rates[last].AsSpan(0, last);
            double leaving = TensorPrimitives.Sum(exits);
            for (int state = 0; state < last; state++)
            {
                if (rates[state][last] > 0)
                    Dense.AddScaled(rates[state].AsSpan(0, last), rates[state][last] /= leaving, exits);
            }
        }
    }

    /// <summary>The solution of μ W = 0.</summary>
    public double[] Distribution()
    {
        double[] mass = Dense.Unit(rates.Length, 0);
        for (int state = 1; state < mass.Length; state++)
        {
            for (int earlier = 0; earlier < state; earlier++)
                mass[state] += mass[earlier] * rates[earlier][state];
            if (mass[state] > 1e100)
                TensorPrimitives.Divide(mass, TensorPrimitives.Sum(mass), mass);
        }
        TensorPrimitives.Divide(mass, TensorPrimitives.Sum(Swapped(mass)), mass);
        return mass;
    }

    /// <summary>A solution of W h = -gains, for gains whose mean under μ is 0.</summary>
    public double[] Totals(double[] gains)
    {
        double[] totals = Swapped<double>([.. gains]);
        for (int state = totals.Length - 2; state > 0; state--)
            totals[state] += Dense.Dot(rates[state].AsSpan(state + 1), totals.AsSpan(state + 1));
        totals[0] = 0;
        for (int state = 1; state < totals.Length; state++)
        {
            ReadOnlySpan<double> exits = rates[state].AsSpan(0, state);
            totals[state] = (totals[state] + Dense.Dot(exits, totals.AsSpan(0, state))) / TensorPrimitives.Sum(exits);
        }
        return Swapped(totals);
    }

    private T[] Swapped<T>(T[] byState)
    {
        (byState[0], byState[recurrent]) = (byState[recurrent], byState[0]);
        return byState;
    }
}
