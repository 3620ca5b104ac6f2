namespace Heed.Selection;

/// <summary>
/// The sum over whom an agent attends to, equation (S2) of docs/selection.md: what goes into it, and what comes out. Of her
/// Peers[v] peers on alternative v she attends to k, out of m in all. Use one per thread.
/// </summary>
internal sealed class AttendedPeerSum(int alternatives)
{
    private int capacity = -1;

    public int Alternatives => alternatives;

    public int[] Peers { get; } = new int[alternatives];

    public int Degree { get; private set; }

    /// <summary>The range of k that is not negligible, for each alternative.</summary>
    public (int Least, int Most)[] Range { get; } = new (int, int)[alternatives];

    /// <summary>[v][k]: the binomial chance of attending to k.</summary>
    public double[][] Chance { get; private set; } = [];

    /// <summary>[v][At(k, m)]: exp(utility), on a scale common to each m.</summary>
    public double[][] Weight { get; private set; } = [];

    /// <summary>The choice probabilities.</summary>
    public double[] Probability { get; } = new double[alternatives];

    /// <summary>[v][k]: the derivative of the weighted sum of probabilities in the log of <see cref="Chance"/>.</summary>
    public double[][] ChanceSlope { get; private set; } = [];

    /// <summary>[v][At(k, m)]: the derivative of that sum in the utility.</summary>
    public double[][] UtilitySlope { get; private set; } = [];

    public int LeastTotal { get; private set; }

    public int MostTotal { get; private set; }

    public int At(int k, int total) => total * (Degree + 1) + k;

    /// <summary>The values of k that can go with this total.</summary>
    public (int Least, int Most) Given(int v, int total) =>
        (
            Math.Max(Range[v].Least, total - (MostTotal - Range[v].Most)),
            Math.Min(Range[v].Most, total - (LeastTotal - Range[v].Least))
        );

    /// <summary>Fills the chances and the weights for the decision's decision with these peers, and clears the results.</summary>
    public void Load(SelectionDecision decision, ReadOnlySpan<long> peers)
    {
        Degree = 0;
        for (int v = 0; v < alternatives; v++)
            Degree += Peers[v] = (int)peers[v];
        Reserve();
        (LeastTotal, MostTotal) = (0, 0);
        Span<double> privateUtility = stackalloc double[alternatives];
        for (int v = 0; v < alternatives; v++)
        {
            Range[v] = FillBinomial(Chance[v].AsSpan(0, Peers[v] + 1), decision.Attends(v));
            (LeastTotal, MostTotal) = (LeastTotal + Range[v].Least, MostTotal + Range[v].Most);
            (privateUtility[v], Probability[v]) = (decision.PrivateUtility(v), 0);
            ChanceSlope[v].AsSpan(0, Peers[v] + 1).Clear();
        }
        for (int total = LeastTotal; total <= MostTotal; total++)
            FillWeights(decision, privateUtility, total);
    }

    public static double Share(int k, int total) => k == 0 ? 0 : (double)k / total;

    // Built outward from the mode, so that nothing overflows; terms far below rounding error are left out.
    private static (int Least, int Most) FillBinomial(Span<double> chances, (double Yes, double No) attends)
    {
        const double Negligible = 1e-20;
        int count = chances.Length - 1,
            mode = attends.Yes > 0 ? Math.Min(count, (int)((count + 1) * attends.Yes)) : 0;
        (int least, int most, double sum) = (mode, mode, chances[mode] = 1);
        for (; most < count && chances[most] * attends.Yes > Negligible * attends.No; most++)
            sum += chances[most + 1] = chances[most] * (count - most) / (most + 1) * attends.Yes / attends.No;
        for (; least > 0 && chances[least] * attends.No > Negligible * attends.Yes; least--)
            sum += chances[least - 1] = chances[least] * least / (count - least + 1) * attends.No / attends.Yes;
        for (int k = least; k <= most; k++)
            chances[k] /= double.IsNaN(attends.Yes) ? double.NaN : sum;
        return (least, most);
    }

    private void FillWeights(SelectionDecision decision, ReadOnlySpan<double> privateUtility, int total)
    {
        double best = double.NegativeInfinity;
        for (int v = 0; v < alternatives; v++)
        {
            for ((int k, int most) = Given(v, total); k <= most; k++)
                best = Math.Max(best, Weight[v][At(k, total)] = privateUtility[v] + decision.SocialUtility(v, Share(k, total)));
        }
        for (int v = 0; v < alternatives; v++)
        {
            for ((int k, int most) = Given(v, total); k <= most; k++)
                (Weight[v][At(k, total)], UtilitySlope[v][At(k, total)]) = (Math.Exp(Weight[v][At(k, total)] - best), 0);
        }
    }

    private void Reserve()
    {
        if (Degree <= capacity)
            return;
        capacity = Degree;
        double[][] Table(int length) => [.. Peers.Select(_ => new double[length])];
        (Chance, ChanceSlope) = (Table(capacity + 1), Table(capacity + 1));
        (Weight, UtilitySlope) = (Table((capacity + 1) * (capacity + 1)), Table((capacity + 1) * (capacity + 1)));
    }
}
