using Heed.Data;

namespace Heed.Identify;

/// <summary>Exact choice probabilities, asked of a model one configuration at a time.</summary>
/// <param name="agents">The number of agents.</param>
/// <param name="alternatives">The number of alternatives.</param>
/// <param name="behaviourOf">Gives, for one thread, an agent's probabilities as a function of everyone's choices.</param>
/// <param name="rates">The agents' rates of revisions.</param>
internal sealed class ExactFrequencies(int agents, int alternatives, Func<int, Func<int[], double[]>> behaviourOf, double[] rates)
    : IFrequencies
{
    public const int MostCells = 100_000;

    public Noise Noise => Noise.None;

    public string Description { get; init; } = "the model's exact probabilities";

    public required Network Influence { get; init; }

    /// <summary>Whether nobody is ever on the default, as in all but the beginning of a log that never shows it.</summary>
    public bool HidesDefault { get; init; }

    public int MostTracked => (int)(Math.Log(MostCells) / Math.Log(alternatives));

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        Func<int[], double[]> behaviour = behaviourOf(agent);
        int first = HidesDefault ? 1 : 0,
            seen = alternatives - first;
        var cells = new Cell[(int)Math.Pow(seen, tracked.Length) * (byOwn ? seen : 1)];
        var choices = new int[agents];
        Array.Fill(choices, first);
        for (int number = 0; number < cells.Length; number++)
        {
            int rest = number;
            for (int k = tracked.Length - 1; k >= 0; k--)
                (rest, choices[tracked[k]]) = (rest / seen, first + rest % seen);
            choices[agent] = first + rest;
            cells[number] = new Cell(
                byOwn ? choices[agent] : 0,
                Array.ConvertAll(tracked, other => choices[other]),
                behaviour(choices),
                [.. Enumerable.Repeat(1.0, alternatives)]
            );
        }
        return cells;
    }

    public int[] Inputs(int agent) => Influence.PeersOf(agent).ToArray();

    public (double Rate, double Error) Rate(int agent, int[] peers) => (rates[agent], double.NaN);
}
