using System.Numerics.Tensors;
using Heed.Numerics;

namespace Heed.Selection;

/// <summary>
/// The sum over whom an agent attends to, where utility reads her layers apart. Peers of one class on one alternative are a
/// cell; the attended counts of the cells are independent binomials, and every combination of them is one term.
/// </summary>
internal sealed class LayeredPeerSum(SelectionDecision decision, int alternatives, int shareCount)
{
    public const double MostTerms = 1 << 18;

    private readonly double[][] shares = [.. Enumerable.Range(0, alternatives).Select(_ => new double[shareCount])];
    private readonly double[] totals = new double[shareCount];
    private readonly double[] logit = new double[alternatives];

    /// <summary>The number of terms, given the peers by class and then by alternative.</summary>
    public static double Terms(ReadOnlySpan<long> peers) => peers.ToArray().Aggregate(1.0, (terms, count) => terms * (count + 1));

    public void Probabilities(ReadOnlySpan<long> peers, Span<double> probabilities)
    {
        var sum = new double[alternatives];
        ForEachTerm(CellsOf(peers), (chance, _) => Dense.AddScaled(sum, chance, logit));
        sum.CopyTo(probabilities);
    }

    /// <summary>Adds the gradient of the weighted sum of the probabilities.</summary>
    public void AddGradient(ReadOnlySpan<long> peers, double[] weights, double[] gradient)
    {
        Cell[] cells = CellsOf(peers);
        (var bySelection, var byUtility) = (new double[alternatives], new double[alternatives]);
        ForEachTerm(cells, (chance, attended) =>
        {
            double mean = Dense.Dot(weights, logit);
            foreach ((Cell cell, int k) in cells.Zip(attended))
                bySelection[cell.Choice] += chance * mean * (k * cell.Attends.No - (cell.Peers - k) * cell.Attends.Yes);
            for (int v = 0; v < alternatives; v++)
            {
                double slope = chance * logit[v] * (weights[v] - mean);
                decision.AddSocial(v, shares[v], slope, gradient);
                byUtility[v] += slope;
            }
        });
        for (int v = 0; v < alternatives; v++)
        {
            decision.AddSelection(v, bySelection[v], gradient);
            decision.AddPrivate(v, byUtility[v], gradient);
        }
    }

    /// <summary>An alternative's shares if she attends to nobody, to each cell alone, and to everyone.</summary>
    public IEnumerable<double[]> TypicalShares(ReadOnlySpan<long> peers, int alternative)
    {
        Cell[] cells = CellsOf(peers);
        return Enumerable.Range(-1, cells.Length + 2).Select(only =>
        {
            FillShares(cells, [.. cells.Select((cell, i) => i == only || only == cells.Length ? cell.Peers : 0)]);
            return shares[alternative].ToArray();
        });
    }

    private Cell[] CellsOf(ReadOnlySpan<long> peers) =>
        [
            .. from cell in peers.ToArray().Index()
            where cell.Item > 0
            select new Cell(
                cell.Index / alternatives,
                cell.Index % alternatives,
                (int)cell.Item,
                decision.Attends(cell.Index % alternatives)
            ),
        ];

    // Each call finds the term's shares and logit probabilities in their fields.
    private void ForEachTerm(Cell[] cells, Action<double, int[]> add)
    {
        double[] privateUtility = [.. Enumerable.Range(0, alternatives).Select(decision.PrivateUtility)];
        double[][] chances = [.. cells.Select(cell => Enumerable.Range(0, cell.Peers + 1).Select(cell.ChanceOf).ToArray())];
        var attended = new int[cells.Length];
        for (int next = -1; next < cells.Length;)
        {
            FillShares(cells, attended);
            for (int v = 0; v < alternatives; v++)
                logit[v] = privateUtility[v] + decision.SocialUtility(v, shares[v]);
            TensorPrimitives.Subtract(logit, TensorPrimitives.Max(logit), logit);
            for (int v = 0; v < alternatives; v++)
                logit[v] = Math.Exp(logit[v]);
            TensorPrimitives.Divide(logit, TensorPrimitives.Sum(logit), logit);
            double chance = 1;
            for (int i = 0; i < cells.Length; i++)
                chance *= chances[i][attended[i]];
            add(chance, attended);
            for (next = 0; next < cells.Length && ++attended[next] > cells[next].Peers; next++)
                attended[next] = 0;
        }
    }

    private void FillShares(Cell[] cells, int[] attended)
    {
        Array.Clear(totals);
        Array.ForEach(shares, row => Array.Clear(row));
        for (int i = 0; i < cells.Length; i++)
        {
            for (int share = 0; share < shareCount; share++)
            {
                int count = PeerClasses.IsIn(cells[i].Class, share) ? attended[i] : 0;
                shares[cells[i].Choice][share] += count;
                totals[share] += count;
            }
        }
        foreach (double[] row in shares)
        {
            for (int share = 0; share < shareCount; share++)
                row[share] /= Math.Max(1, totals[share]);
        }
    }

    private readonly record struct Cell(int Class, int Choice, int Peers, (double Yes, double No) Attends)
    {
        public double ChanceOf(int attended) =>
            MathNet.Numerics.SpecialFunctions.Binomial(Peers, attended)
            * Math.Pow(Attends.Yes, attended)
            * Math.Pow(Attends.No, Peers - attended);
    }
}
