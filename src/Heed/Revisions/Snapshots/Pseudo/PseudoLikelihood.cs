using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// The sum of the log chances of each agent's choice given her peers', wherever she and all of them are seen: equation (E3) of
/// docs/cross-sections.md.
/// </summary>
internal sealed class PseudoLikelihood : ISegmentSet
{
    private const int Chunk = 128;

    private readonly IRevisionSystem system;
    private readonly Panel panel;
    private readonly Conditionals conditionals;
    private readonly int[][] groups;
    private readonly int[] groupOf;
    private readonly List<Cell> cells = [];

    // [conditional][choice]
    private readonly List<double[]> counts = [];

    public PseudoLikelihood(IRevisionSystem system, Panel panel, int[][] groups)
    {
        (this.system, this.panel, this.groups) = (system, panel, groups);
        (conditionals, groupOf) = (new Conditionals(system), Components.Membership(groups));
        foreach ((double time, int agent, int[] choices) in panel.Decisions(system))
        {
            int conditional = conditionals.Find(agent, choices);
            if (conditional == counts.Count)
                counts.Add(new double[conditionals.Alternatives]);
            counts[conditional][choices[agent]]++;
            cells.Add(new Cell(time, agent, conditional, choices[agent]));
        }
        if (cells.Count == 0)
            throw panel.Origin.Error(
                "No agent is seen together with all her peers, which the pseudo-likelihood needs.",
                "Fill in the missing choices, or remove the agents who are never seen from the network."
            );
    }

    /// <summary>The number of choices that it explains.</summary>
    public int Cells => cells.Count;

    public double Cost => 0.5 * counts.Count * conditionals.Alternatives;

    /// <summary>As many equal groups as the groups' waves are worth, some of which may be far larger than the others.</summary>
    public double EffectiveDraws =>
        Math.Pow(Cells, 2) / cells.CountBy(cell => (cell.Time, groupOf[cell.Agent])).Sum(draw => Math.Pow(draw.Value, 2));

    /// <summary>The choices, over the mean size of a circle of one agent and her peers.</summary>
    public double Circles => Cells / cells.Average(cell => 1.0 + system.Influence.Degree(cell.Agent));

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        var own = new double[gradient.Length];
        double value = workers.Sum(counts.Count, Chunk, own, (first, end, partial) =>
        {
            (Conditionals.Calculator calculator, double sum) = (conditionals.At(parameters), 0);
            for (int conditional = first; conditional < end; conditional++)
            {
                calculator.Load(conditional).AddGradient(counts[conditional], partial);
                for (int v = 0; v < counts[conditional].Length; v++)
                    sum += counts[conditional][v] > 0 ? counts[conditional][v] * Math.Log(calculator.Chances[v]) : 0;
            }
            return sum;
        });
        Dense.AddScaled(gradient, 1, own);
        return value;
    }

    /// <summary>Each choice's term, in order of time. The scores of linked agents in one wave are correlated.</summary>
    public IEnumerable<UnitTerm> ByAgent(double[] parameters) => cells.Select(new Terms(conditionals, parameters).Of);

    /// <summary>A term is one wave of one group.</summary>
    public IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers)
    {
        (var terms, var sum) = (new Terms(conditionals, parameters), new double[parameters.Length]);
        foreach (var draw in cells.GroupBy(cell => (cell.Time, Group: groupOf[cell.Agent])))
        {
            workers.StopIfCancelled();
            double value = 0;
            foreach (UnitTerm term in draw.Select(terms.Of))
            {
                value += term.Value;
                term.Score.AddTo(sum);
            }
            yield return new UnitTerm(groups[draw.Key.Group][0], value, Score.Take(sum));
        }
    }

    public IEnumerable<Score> Probes(double[] parameters, Workers workers)
    {
        Conditionals.Calculator calculator = conditionals.At(parameters);
        return from conditional in Enumerable.Range(0, counts.Count)
               from choice in Enumerable.Range(0, conditionals.Alternatives)
               select calculator.Load(conditional).ScoreOf(choice);
    }

    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    /// <summary>
    /// The variance of the gradient under the model: equation (E4). Given everyone else, a score has mean 0, so only those of
    /// linked agents are correlated. Each product is replaced by its mean given all but the one or two agents in it.
    /// </summary>
    public double[][] ScoreVariance(double[] parameters, Workers workers)
    {
        // Moving a peer leads to situations that the data do not hold, which must not join those of the likelihood.
        var others = new Conditionals(system);
        (var terms, int size) = (new Terms(others, parameters), others.Alternatives);
        HashSet<(double, int)> explained = [.. cells.Select(cell => (cell.Time, cell.Agent))];
        double[][] variance = Dense.Diagonal(parameters.Length, 0);
        void Add(double weight, Score first, Score second)
        {
            for (int i = 0; i < first.Parameters.Length; i++)
            {
                for (int j = 0; j < second.Parameters.Length; j++)
                    variance[first.Parameters[i]][second.Parameters[j]] += weight * first.Slopes[i] * second.Slopes[j];
            }
        }
        foreach ((double time, int agent, int[] choices) in panel.Decisions(system))
        {
            workers.StopIfCancelled();
            foreach ((double chance, Score score) in terms[others.Find(agent, choices)])
                Add(chance, score, score);
            foreach (int peer in system.Influence.PeersOf(agent).ToArray().Where(peer => explained.Contains((time, peer))))
            {
                var hers = Array.ConvertAll(others.AsPeerMoves(agent, peer, choices), conditional => terms[conditional]);
                var his = Array.ConvertAll(others.AsPeerMoves(peer, agent, choices), conditional => terms[conditional]);
                double Joint(int v, int w) => hers[0][v].Chance * his[v][w].Chance / his[v][0].Chance;
                double total = Enumerable.Range(0, size * size).Sum(both => Joint(both / size, both % size));
                for (int both = 0; both < size * size; both++)
                {
                    (int v, int w) = Math.DivRem(both, size);
                    Add(Joint(v, w) / total, hers[w][v].Score, his[v][w].Score);
                }
            }
        }
        return variance;
    }

    private readonly record struct Cell(double Time, int Agent, int Conditional, int Choice);

    /// <summary>Remembers the chance and the score of each choice in each conditional.</summary>
    private sealed class Terms(Conditionals conditionals, double[] parameters)
    {
        private readonly Conditionals.Calculator calculator = conditionals.At(parameters);
        private readonly Dictionary<int, (double Chance, Score Score)[]> known = [];

        public (double Chance, Score Score)[] this[int conditional] =>
            known.TryGetValue(conditional, out var terms)
                ? terms
                : known[conditional] =
                [
                    .. calculator.Load(conditional).Chances.Select((chance, v) => (chance, calculator.ScoreOf(v))),
                ];

        public UnitTerm Of(Cell cell)
        {
            (double chance, Score score) = this[cell.Conditional][cell.Choice];
            return new UnitTerm(cell.Agent, Math.Log(chance), score);
        }
    }
}
