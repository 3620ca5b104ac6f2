namespace Heed.Numerics;

internal static class Logistic
{
    /// <summary>The logarithm of the sum of the exponentials.</summary>
    public static double LogSumExp(ReadOnlySpan<double> logs)
    {
        (double best, double sum) = (double.NegativeInfinity, 0);
        foreach (double log in logs)
            best = Math.Max(best, log);
        foreach (double log in logs)
            sum += Math.Exp(log - best);
        return double.IsFinite(best) ? best + Math.Log(sum) : best;
    }

    public static double Of(double index) => 1 / (1 + Math.Exp(-index));

    /// <summary>Λ(x) and 1 - Λ(x), each to full relative precision.</summary>
    public static (double Yes, double No) Split(double index)
    {
        double odds = Math.Exp(-Math.Abs(index));
        double larger = 1 / (1 + odds);
        return index >= 0 ? (larger, odds * larger) : (odds * larger, larger);
    }
}
