namespace Heed.Identify;

/// <summary>One agent's choices under one configuration: how often she chose each alternative, out of how many chances.</summary>
/// <param name="Own">Her own current choice; 0 where it is not told apart.</param>
/// <param name="Others">The choices of the agents who are tracked.</param>
/// <param name="Count">How often each alternative was chosen.</param>
/// <param name="Chances">At how many revisions choosing it would have been seen.</param>
internal sealed record Cell(int Own, int[] Others, double[] Count, double[] Chances)
{
    /// <summary>The frequency of an alternative. The one that a log cannot show is what the others leave; else NaN.</summary>
    public double Probability(int choice) =>
        Chances[choice] > 0
            ? Count[choice] / Chances[choice]
            : 1 - Enumerable.Range(0, Count.Length).Where(other => other != choice).Sum(other => Count[other] / Chances[other]);

    /// <summary>The precision of <see cref="Probability"/>, as a number of revisions.</summary>
    public double Weight(int choice) =>
        Chances[choice] > 0 ? Chances[choice] : Chances.Where((_, other) => other != choice).Min();
}

/// <summary>How the counts in cells vary from sample to sample.</summary>
internal enum Noise
{
    /// <summary>Not at all: they are exact probabilities.</summary>
    None,

    /// <summary>Each revision is seen, so a cell's total is given.</summary>
    Multinomial,

    /// <summary>Only some revisions are seen, and the chances are time at risk.</summary>
    Poisson,
}

/// <summary>A source of conditional choice probabilities. It may be read from several threads, one for each agent.</summary>
internal interface IFrequencies
{
    Noise Noise { get; }

    /// <summary>The source, in words.</summary>
    string Description { get; }

    /// <summary>The most agents that one table can track.</summary>
    int MostTracked { get; }

    /// <summary>
    /// The agent's choices by the configuration of the tracked agents. Data pool over all others; exact probabilities hold them
    /// on the default.
    /// </summary>
    Cell[] Table(int agent, int[] tracked, bool byOwn);

    /// <summary>Her rate of revisions with its standard error, or NaN, given who her peers are.</summary>
    (double Rate, double Error) Rate(int agent, int[] peers);

    /// <summary>What the chances in her cells must be multiplied by to count revisions; 1 unless her rate is estimated.</summary>
    double Scale(int agent, int[] peers) => 1;
}
