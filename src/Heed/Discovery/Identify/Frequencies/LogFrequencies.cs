using Heed.Data;
using Heed.Revisions;

namespace Heed.Identify;

/// <summary>Choice probabilities as frequencies in an event log.</summary>
internal sealed class LogFrequencies(Community community, EventLog log, double? fixedRate) : IFrequencies
{
    private readonly int alternatives = community.Alternatives.Count;
    private readonly Track[] choices = [.. community.Initial.Select((initial, agent) => log.ChoicesOf(agent, initial))];
    private readonly AgentHistory[] own = [.. community.Initial.Select((_, agent) => AgentHistory.Of(community, log, agent))];

    public Noise Noise => log.Observed == Observed.Revisions ? Noise.Multinomial : Noise.Poisson;

    public string Description => $"frequencies in {Words.Count(own.Sum(agentHistory => agentHistory.Times.Length), "event")}";

    public int MostTracked => CellCounter.MostTracked(alternatives);

    public bool CountsTime => log.Observed == Observed.Changes && fixedRate is null;

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        AgentHistory agentHistory = tracked.Aggregate(own[agent], (sofar, other) =>
            sofar.With(choices[other], (state, choice) => state * alternatives + choice)
        );
        var counter = new CellCounter(alternatives, tracked.Length, byOwn);
        for (int e = 0; e < agentHistory.States.Length; e++)
            counter.AddChoices(agentHistory.States[e], agentHistory.Choices[e], 1);
        if (agentHistory.Waiting is null)
            return
            [
                .. counter.Cells.Select(cell => cell with { Chances = [.. Enumerable.Repeat(cell.Count.Sum(), alternatives)] }),
            ];
        foreach ((int state, _, _, double length) in agentHistory.Waits)
            counter.AddChances(state, length * (fixedRate ?? 1), log.Observed == Observed.Changes ? counter.OwnChoice(state) : 0);
        return counter.Cells;
    }

    public (double Rate, double Error) Rate(int agent, int[] peers) =>
        log.Observed == Observed.Revisions
            ? (own[agent].Times.Length / log.Window.Length, Math.Sqrt(own[agent].Times.Length) / log.Window.Length)
        : fixedRate is { } rate ? (rate, double.NaN)
        : Cell.RateFromChanges(Table(agent, peers, byOwn: false));
}
