namespace Heed.Identify;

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
    /// on one alternative.
    /// </summary>
    Cell[] Table(int agent, int[] tracked, bool byOwn);

    /// <summary>Her rate of revisions with its standard error, or NaN, given who her peers are.</summary>
    (double Rate, double Error) Rate(int agent, int[] peers);

    /// <summary>For exact probabilities: the agents whose choices the model lets enter hers.</summary>
    int[] Inputs(int agent) => [];

    /// <summary>Whether chances are units of time, which only her estimated rate turns into revisions.</summary>
    bool CountsTime => false;
}
