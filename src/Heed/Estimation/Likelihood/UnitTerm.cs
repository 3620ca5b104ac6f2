namespace Heed.Estimation;

/// <summary>A gradient that is zero but for a few parameters.</summary>
/// <param name="Parameters">Their positions.</param>
/// <param name="Slopes">The derivative in each.</param>
/// <param name="Copies">How many independent observations share it.</param>
internal readonly record struct Score(int[] Parameters, double[] Slopes, double Copies = 1)
{
    /// <summary>Takes a gradient out of a buffer, and clears that for the next.</summary>
    public static Score Take(double[] gradient)
    {
        int count = gradient.Length - gradient.AsSpan().Count(0.0);
        var score = new Score(new int[count], new double[count]);
        for (int index = 0, at = 0; at < count; index++)
        {
            if (gradient[index] != 0)
                (score.Parameters[at], score.Slopes[at++]) = (index, gradient[index]);
        }
        Array.Clear(gradient);
        return score;
    }

    /// <summary>Adds the gradient of all the copies.</summary>
    public void AddTo(double[] gradient)
    {
        for (int k = 0; k < Parameters.Length; k++)
            gradient[Parameters[k]] += Copies * Slopes[k];
    }
}

/// <summary>A part of the log-likelihood that belongs to one unit: an agent, a consumer, a firm in a market or a group.</summary>
/// <param name="Unit">The unit's number.</param>
/// <param name="Value">The part's value, with all its copies.</param>
/// <param name="Score">Its gradient.</param>
internal readonly record struct UnitTerm(int Unit, double Value, Score Score);
