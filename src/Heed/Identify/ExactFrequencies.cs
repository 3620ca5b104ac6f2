namespace Heed.Identify;

/// <summary>Exact choice probabilities, asked of a model one configuration at a time.</summary>
/// <param name="agents">The number of agents.</param>
/// <param name="alternatives">The number of alternatives.</param>
/// <param name="behaviourOf">Gives, for one thread, an agent's probabilities as a function of everyone's choices.</param>
/// <param name="rates">The agents' rates of revisions.</param>
internal sealed class ExactFrequencies(int agents, int alternatives, Func<int, Func<int[], double[]>> behaviourOf, double[] rates)
    : IFrequencies
{
    private const int MostCells = 100_000;

    public Noise Noise => Noise.None;

    public string Description { get; init; } = "the model's exact probabilities";

    public int MostTracked => (int)(Math.Log(MostCells) / Math.Log(alternatives));

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        Func<int[], double[]> behaviour = behaviourOf(agent);
        int configurations = (int)Math.Pow(alternatives, tracked.Length);
        var cells = new Cell[configurations * (byOwn ? alternatives : 1)];
        var choices = new int[agents];
        for (int number = 0; number < cells.Length; number++)
        {
            int rest = number;
            for (int k = tracked.Length - 1; k >= 0; k--)
                (rest, choices[tracked[k]]) = Math.DivRem(rest, alternatives);
            choices[agent] = rest;
            cells[number] = new Cell(
                rest,
                Array.ConvertAll(tracked, other => choices[other]),
                behaviour(choices),
                [.. Enumerable.Repeat(1.0, alternatives)]
            );
        }
        return cells;
    }

    public (double Rate, double Error) Rate(int agent, int[] peers) => (rates[agent], double.NaN);
}
