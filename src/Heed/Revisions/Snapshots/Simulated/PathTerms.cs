using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// A part of a path's log-density: an amount of one cell of a situation's row. The cell of the own choice counts time spent,
/// and any other cell counts changes to that alternative.
/// </summary>
internal readonly record struct SufficientStatistic(int Cell, double Amount);

/// <summary>
/// What one unit of each cell adds to a path's log-density: minus the rate of leaving, or the log of a rate of change. Rows are
/// computed as the sampler meets them. The rates may be mixed with those of a reference, as g^(1 - β) q^β.
/// </summary>
internal sealed class PathTerms(SituationIndex situations, double[] parameters, double[][]? reference = null, double beta = 1)
{
    /// <summary>Stands for a rate of 0, so that a chain which starts on an impossible path can tell better from worse.</summary>
    public const double Never = 1e-300;

    private const double LowestLogRatio = -30;

    private readonly SituationIndex.Rater rater = situations.At(parameters);
    private readonly int size = situations.Alternatives;
    private bool[] isKnown = [];
    private double[] rates = [];
    private double[] terms = [];
    private double[] betaSlopes = [];

    public double this[int cell] => terms[cell];

    /// <summary>The derivative of a term in β.</summary>
    public double BetaSlope(int cell) => betaSlopes[cell];

    public double Rate(int cell) => rates[cell];

    /// <summary>Turns a situation's rates into its terms.</summary>
    public static void Fill(ReadOnlySpan<double> rates, int own, Span<double> terms)
    {
        terms[own] = 0;
        for (int v = 0; v < rates.Length; v++)
        {
            if (v != own)
                (terms[v], terms[own]) = (Math.Log(Math.Max(Never, rates[v])), terms[own] - rates[v]);
        }
    }

    /// <summary>The first cell of an agent's situation, which is computed if it is new.</summary>
    public int RowOf(int agent, int[] choices, double time) => RowOf(situations.Find(agent, choices, time));

    public int RowOf(int situation)
    {
        if (situation >= isKnown.Length || !isKnown[situation])
            Compute(situation);
        return situation * size;
    }

    private void Compute(int situation)
    {
        if (situation >= isKnown.Length)
        {
            Array.Resize(ref isKnown, 2 * situations.Count);
            Array.Resize(ref rates, isKnown.Length * size);
            Array.Resize(ref terms, rates.Length);
            Array.Resize(ref betaSlopes, reference is null ? 0 : rates.Length);
        }
        (int row, int own, isKnown[situation]) = (situation * size, situations.OwnChoice(situation), true);
        rater.Rates(situation, rates.AsSpan(row, size));
        for (int v = 0; v < size; v++)
        {
            if (!double.IsFinite(rates[row + v]))
                throw Panel.TooFast();
            if (reference is null || v == own || reference[own][v] == 0)
                continue;
            double logRatio = Math.Max(LowestLogRatio, Math.Log(rates[row + v] / reference[own][v]));
            rates[row + v] = reference[own][v] * Math.Exp(beta * logRatio);
            (betaSlopes[row + v], betaSlopes[row + own]) = (logRatio, betaSlopes[row + own] - rates[row + v] * logRatio);
        }
        Fill(rates.AsSpan(row, size), own, terms.AsSpan(row, size));
    }
}
