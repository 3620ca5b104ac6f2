using System.Numerics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The first few adoptions in small blocks, as one Markov chain. Sets of adopters with the same future share a state, within a
/// block and across blocks, so a complete block has one state for each count.
/// </summary>
/// <param name="depth">The most adopters whose chance is wanted.</param>
internal sealed class CountChain(int depth)
{
    private const int Beyond = -1;

    private readonly Dictionary<string, int> known = [];
    private readonly List<Move[]> moves = [];
    private readonly List<int>[] byCount = [.. Enumerable.Range(0, depth + 1).Select(_ => new List<int>())];

    /// <summary>Adds a block, and gives the state in which it starts.</summary>
    /// <param name="people">Its size.</param>
    /// <param name="areExchangeable">Whether it makes no difference which of them have adopted.</param>
    /// <param name="rateOf">The position of a person's rate among the rates, given the adopters as bits.</param>
    public int Add(int people, bool areExchangeable, Func<int, ulong, int> rateOf)
    {
        Dictionary<ulong, int> stateOf = [];
        int StateOf(ulong adopters)
        {
            int count = BitOperations.PopCount(adopters);
            if (count > depth)
                return Beyond;
            if (stateOf.TryGetValue(adopters, out int state))
                return state;
            Move[] own =
            [
                .. Enumerable
                    .Range(0, people)
                    .Where(person => (adopters >> person & 1) == 0)
                    .CountBy(person =>
                        (Rate: rateOf(person, adopters), Next: StateOf(adopters | 1UL << (areExchangeable ? count : person)))
                    )
                    .OrderBy(entry => entry.Key)
                    .Select(entry => new Move(entry.Key.Rate, entry.Key.Next, entry.Value)),
            ];
            string signature = $"{count}:{string.Join(' ', own.Select(move => (move.Rate, move.Next, move.People)))}";
            if (known.TryAdd(signature, moves.Count))
            {
                byCount[count].Add(moves.Count);
                moves.Add(own);
            }
            return stateOf[adopters] = known[signature];
        }
        return StateOf(0);
    }

    /// <summary>
    /// From each start, the chance of no more than so many adopters after one unit of time, to about 12 decimals.
    /// </summary>
    public double[] AtMost(int count, IReadOnlyList<double> rates, int[] starts)
    {
        (InversionContour contour, int nodes) = InversionContour.ForAnyPath(1, count);
        var transforms = new ComplexVector[moves.Count];
        var chances = new double[starts.Length];
        for (int first = 0; first < nodes; first += ComplexVector.Lanes)
        {
            (ComplexVector arguments, ComplexVector weights) = contour.Batch(first, 1);
            for (int level = count; level >= 0; level--)
            {
                foreach (int state in byCount[level])
                {
                    (Vector<double> real, Vector<double> imaginary, double exit) = (Vector<double>.One, default, 0);
                    foreach (Move move in moves[state])
                    {
                        double rate = move.People * rates[move.Rate];
                        ComplexVector onward = level < count ? transforms[move.Next] * rate : default;
                        (real, imaginary, exit) = (real + onward.Real, imaginary + onward.Imaginary, exit + rate);
                    }
                    transforms[state] = new ComplexVector(real, imaginary) * arguments.Inverse(1, exit);
                }
            }
            for (int block = 0; block < starts.Length; block++)
                chances[block] += Vector.Sum(ComplexVector.RealOfProduct(weights, transforms[starts[block]]));
        }
        return Dense.Scaled(chances, Math.Exp(contour.Apex));
    }

    private readonly record struct Move(int Rate, int Next, int People);
}
