namespace Heed.Numerics;

internal static class Logistic
{
    public static double Of(double index) => 1 / (1 + Math.Exp(-index));

    /// <summary>Λ(x) and 1 - Λ(x), each to full relative precision.</summary>
    public static (double Yes, double No) Split(double index)
    {
        double odds = Math.Exp(-Math.Abs(index));
        double larger = 1 / (1 + odds);
        return index >= 0 ? (larger, odds * larger) : (odds * larger, larger);
    }
}
