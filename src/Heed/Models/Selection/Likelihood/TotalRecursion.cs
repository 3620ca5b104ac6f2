using Heed.Numerics;

namespace Heed.Selection;

/// <summary>
/// The same sum in time polynomial in the degree, for many peers spread over many alternatives. Given the total m, writing
/// 1 / Σ w as the integral of exp(-t Σ w) makes the alternatives independent, so the sum over counts with that total is one
/// coefficient of a product of polynomials. Each polynomial has a second part, which carries the weighted numerator.
/// </summary>
internal sealed class TotalRecursion(AttendedPeerSum peerSum)
{
    private const double Step = 0.3;
    private const double FirstNode = -3.6;
    private const double DiedOut = 38;
    private const int TypicalNodes = 30;

    private readonly Polynomial[] factors = Polynomials(peerSum, peerSum.Alternatives);

    // The products of the factors before each alternative, and from it onward.
    private readonly Polynomial[] before = Polynomials(peerSum, peerSum.Alternatives + 1);
    private readonly Polynomial[] onward = Polynomials(peerSum, peerSum.Alternatives + 1);

    public static double Cost(AttendedPeerSum peerSum) =>
        TypicalNodes * Math.Pow(peerSum.MostTotal - peerSum.LeastTotal + 8, 3) / 2;

    /// <inheritdoc cref="CountEnumeration.Sum"/>
    public void Sum(ReadOnlySpan<double> importance)
    {
        before[0].Plain[0] = onward[^1].Plain[0] = 1;
        for (int total = peerSum.LeastTotal; total <= peerSum.MostTotal; total++)
        {
            (double smallest, double largest) = (0, 0);
            for (int v = 0; v < peerSum.Alternatives; v++)
            {
                (int least, int most) = peerSum.Given(v, total);
                double[] weights = peerSum.Weight[v][peerSum.At(least, total)..(peerSum.At(most, total) + 1)];
                (smallest, largest) = (smallest + weights.Min(), largest + weights.Max());
            }
            if (!(smallest > 1e-280))
            {
                Array.Fill(peerSum.Probability, double.NaN);
                return;
            }
            for (double x = FirstNode, t; (t = Math.Exp(x - Math.Exp(-x)) / largest) * smallest < DiedOut; x += Step)
                AddNode(total, t, Step * t * (1 + Math.Exp(-x)), importance);
        }
    }

    private static Polynomial[] Polynomials(AttendedPeerSum peerSum, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => new Polynomial(new double[peerSum.Degree + 1], new double[peerSum.Degree + 1])),
        ];

    private void AddNode(int total, double t, double width, ReadOnlySpan<double> importance)
    {
        int alternatives = peerSum.Alternatives;
        for (int v = 0; v < alternatives; v++)
        {
            for ((int k, int most) = peerSum.Given(v, total); k <= most; k++)
            {
                double weight = peerSum.Weight[v][peerSum.At(k, total)];
                factors[v].Plain[k] = peerSum.Chance[v][k] * Math.Exp(-t * weight);
                factors[v].Marked[k] = importance.IsEmpty ? 0 : importance[v] * weight * factors[v].Plain[k];
            }
        }
        for (int v = 0, back = alternatives - 1; back > 0; v++, back--)
        {
            Multiply(before[v], v, total, before[v + 1], !importance.IsEmpty);
            Multiply(onward[back + 1], back, total, onward[back], !importance.IsEmpty);
        }
        for (int v = 0; v < alternatives; v++)
        {
            for ((int k, int most) = peerSum.Given(v, total); k <= most; k++)
            {
                (double plain, double marked) = Coefficient(before[v], onward[v + 1], total - k);
                (double weight, double mass) = (peerSum.Weight[v][peerSum.At(k, total)], width * factors[v].Plain[k]);
                peerSum.Probability[v] += mass * weight * plain;
                if (importance.IsEmpty)
                    continue;
                double own = importance[v] * weight * plain;
                peerSum.ChanceSlope[v][k] += mass * (own + marked);
                peerSum.UtilitySlope[v][peerSum.At(k, total)] += mass * (own - t * weight * (own + marked));
            }
        }
    }

    private void Multiply(Polynomial source, int v, int total, Polynomial product, bool withMarked)
    {
        Array.Clear(product.Plain);
        Array.Clear(product.Marked);
        for ((int k, int most) = peerSum.Given(v, total); k <= most; k++)
        {
            int length = total - k + 1;
            Dense.AddScaled(product.Plain.AsSpan(k, length), factors[v].Plain[k], source.Plain.AsSpan(0, length));
            if (!withMarked)
                continue;
            Dense.AddScaled(product.Marked.AsSpan(k, length), factors[v].Plain[k], source.Marked.AsSpan(0, length));
            Dense.AddScaled(product.Marked.AsSpan(k, length), factors[v].Marked[k], source.Plain.AsSpan(0, length));
        }
    }

    private static (double Plain, double Marked) Coefficient(Polynomial left, Polynomial right, int power)
    {
        (double plain, double marked) = (0, 0);
        for (int i = 0; i <= power; i++)
        {
            plain += left.Plain[i] * right.Plain[power - i];
            marked += left.Plain[i] * right.Marked[power - i] + left.Marked[i] * right.Plain[power - i];
        }
        return (plain, marked);
    }

    private sealed record Polynomial(double[] Plain, double[] Marked);
}
