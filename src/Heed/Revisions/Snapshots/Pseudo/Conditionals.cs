using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Numbers the distinct long-run distributions of one agent's choice given her peers'. Where they are compatible, the odds of v
/// against the default are her rate of moving from the default to v over that of moving back: equation (E2) of
/// docs/cross-sections.md. Where her own choice does not enter the model, these are her choice probabilities.
/// </summary>
internal sealed class Conditionals(IRevisionSystem system)
{
    // For each own choice, the situation that she would be in.
    private readonly TupleIndex index = new(system.Community.Alternatives.Count);
    private readonly long[] key = new long[system.Community.Alternatives.Count];

    public SituationIndex Situations { get; } = new(system);

    public int Alternatives => key.Length;

    /// <summary>An agent's conditional. Only her peers' choices are read. Not thread-safe.</summary>
    public int Find(int agent, int[] choices)
    {
        int own = choices[agent];
        for (choices[agent] = 0; choices[agent] < key.Length; choices[agent]++)
            key[choices[agent]] = Situations.Find(agent, choices, system.Community.Now);
        choices[agent] = own;
        return index.Intern(key);
    }

    /// <summary>Her conditional for each choice of one peer.</summary>
    public int[] AsPeerMoves(int agent, int peer, int[] choices)
    {
        (int own, var found) = (choices[peer], new int[Alternatives]);
        for (choices[peer] = 0; choices[peer] < found.Length; choices[peer]++)
            found[choices[peer]] = Find(agent, choices);
        choices[peer] = own;
        return found;
    }

    public Calculator At(double[] parameters) => new(this, parameters);

    /// <summary>Computes one conditional at a time. Use one per thread.</summary>
    public sealed class Calculator(Conditionals conditionals, double[] parameters)
    {
        private readonly SituationIndex.Rater rater = conditionals.Situations.At(parameters);
        private readonly double[] slopes = new double[conditionals.Alternatives];
        private readonly double[] gradient = new double[parameters.Length];
        private readonly double[] subtracted = new double[parameters.Length];
        private int loaded = -1;

        /// <summary>[from][to], in the conditional that was last loaded.</summary>
        public double[][] Rates { get; } = Dense.Diagonal(conditionals.Alternatives, 0);

        public double[] Chances { get; } = new double[conditionals.Alternatives];

        public Calculator Load(int conditional)
        {
            if (conditional == loaded)
                return this;
            loaded = conditional;
            double total = 0;
            for (int v = 0; v < Chances.Length; v++)
            {
                rater.Rates(SituationOf(v), Rates[v]);
                total += Chances[v] = v == 0 ? 1 : Rates[0][v] / Rates[v][0];
            }
            for (int v = 0; v < Chances.Length; v++)
                Chances[v] /= total;
            return this;
        }

        /// <summary>Adds the gradient of the sum of the log chances, each times its count.</summary>
        public void AddGradient(ReadOnlySpan<double> counts, double[] sum)
        {
            double total = 0;
            foreach (double count in counts)
                total += count;
            for (int v = 1; v < slopes.Length; v++)
            {
                AddLogRate(0, v, counts[v] - total * Chances[v], sum);
                AddLogRate(v, 0, total * Chances[v] - counts[v], sum);
            }
            Dense.AddScaled(sum, -1, subtracted);
            Array.Clear(subtracted);
        }

        /// <summary>The gradient of one choice's log chance.</summary>
        public Score ScoreOf(int choice)
        {
            AddGradient(Dense.Unit(Chances.Length, choice), gradient);
            return Score.Take(gradient);
        }

        // A negative slope would be shifted onto the other rates, where the digits of a tiny rate's gradient cancel.
        private void AddLogRate(int from, int to, double weight, double[] sum)
        {
            slopes[to] = Math.Abs(weight) / Rates[from][to];
            rater.AddGradient(SituationOf(from), Rates[from], slopes, weight < 0 ? subtracted : sum);
            slopes[to] = 0;
        }

        private int SituationOf(int own) => (int)conditionals.index[loaded][own];
    }
}
