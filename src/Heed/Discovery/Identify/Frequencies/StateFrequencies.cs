namespace Heed.Identify;

/// <summary>Choice probabilities from sums over the joint choices of all agents, as snapshots give them.</summary>
/// <param name="states">The joint choices.</param>
/// <param name="alternatives">The number of alternatives.</param>
/// <param name="tally">Adds what an agent did in a state, given by its position, to the configuration that the state has for
/// her.</param>
internal sealed class StateFrequencies(int[][] states, int alternatives, StateFrequencies.Tally tally) : IFrequencies
{
    public delegate void Tally(CellCounter counter, int configuration, int agent, int state);

    public required Noise Noise { get; init; }

    public required string Description { get; init; }

    /// <summary>False where her own choice is the outcome, and so cannot also be held.</summary>
    public required bool SeesOwn { get; init; }

    public double? FixedRate { get; init; }

    public int MostTracked => CellCounter.MostTracked(alternatives);

    public bool CountsTime => Noise == Noise.Poisson && FixedRate is null;

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        var counter = new CellCounter(alternatives, tracked.Length, byOwn && SeesOwn);
        for (int state = 0; state < states.Length; state++)
            tally(counter, counter.Configuration(states[state][agent], tracked, states[state]), agent, state);
        return counter.Cells;
    }

    public (double Rate, double Error) Rate(int agent, int[] peers) =>
        CountsTime ? Cell.RateFromChanges(Table(agent, peers, byOwn: false)) : (FixedRate ?? double.NaN, double.NaN);
}
