using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Adoption;

/// <summary>One person's wait for one option. The first of her clocks to ring decides what she adopts.</summary>
internal readonly record struct AdoptionClock(int Agent, int Option);

/// <summary>
/// The log rate, bound to people and their network. All that a clock knows of peers is its tally: the number who have adopted
/// its option, then their sum of x for each peer_mean(x).
/// </summary>
internal sealed class RateEquation : BoundEquation
{
    public const string Key = "rate.formula";

    private readonly Covariates covariates;
    private readonly Variable peers,
        peerShare;
    private readonly Variable? alternative;
    private readonly List<(int Slot, double[] Values)> means = [];

    public RateEquation(AdoptionModel model, Population agents, Network network, Description description)
        : base("rate", 0, description)
    {
        (Agents, Network) = (agents, network);
        Followers = new Network(agents.Count, network.Edges.Select(edge => new Edge(edge.Peer, edge.Agent)));
        Options = new Labels(model.Alternatives?.Skip(1) ?? ["adopted"]);
        alternative = model.Alternatives is null ? null : Scope.DefineCategory("alternative", Options);
        peers = Scope.DefineNumber("peers", Enumerable.Range(0, network.LargestDegree + 1).Select(count => (double)count));
        peerShare = Scope.DefineNumber("peer_share");
        Scope.DefineFunction("peer_mean", (argument, slot) =>
        {
            var own = new Scope(Key, description.Warnings);
            double[] byRow = ColumnExpression.Evaluate(argument, agents.Table!, own, OutcomesOf(agents));
            means.Add((slot, Array.ConvertAll(agents.Rows, row => byRow[row])));
        });
        covariates = Scope.AddTable(agents.Table, OutcomesOf(agents));
        Bind(model.Rate);
    }

    public Population Agents { get; }

    public Network Network { get; }

    /// <summary>The network in reverse: whom each person influences.</summary>
    public Network Followers { get; }

    public Labels Options { get; }

    public int TallyLength => 1 + means.Count;

    /// <summary>Whether a rate depends on how many peers have adopted, and not on which.</summary>
    public bool CountsOnly => means.Count == 0;

    /// <summary>Counts a peer in, or with the sign -1 out again.</summary>
    public void CountPeer(Span<double> tally, int peer, int sign = 1)
    {
        tally[0] += sign;
        for (int k = 1; k < tally.Length; k++)
            tally[k] += sign * means[k - 1].Values[peer];
    }

    /// <summary>The tally of the peers who had adopted the clock's option at the start.</summary>
    public double[] InitialTally(AdoptionClock clock, Outcomes outcomes)
    {
        var tally = new double[TallyLength];
        foreach (int peer in Network.PeersOf(clock.Agent))
        {
            if (outcomes.HadAdopted(peer) && outcomes.Option[peer] == clock.Option)
                CountPeer(tally, peer);
        }
        return tally;
    }

    public IEnumerable<AdoptionClock> ClocksOf(int agent) =>
        Enumerable.Range(0, Options.Count).Select(option => new AdoptionClock(agent, option));

    public double Index(AdoptionClock clock, ReadOnlySpan<double> tally, double[] parameters)
    {
        Span<double> variables = stackalloc double[Slots];
        Load(clock, tally, variables);
        double index = Design.Index(variables, parameters);
        return double.IsFinite(index) ? index : throw NotFinite(clock, variables);
    }

    public void Fill(AdoptionClock clock, ReadOnlySpan<double> tally, Span<int> columns, Span<double> values)
    {
        Span<double> variables = stackalloc double[Slots];
        Load(clock, tally, variables);
        if (!Design.Fill(variables, columns, values))
            throw NotFinite(clock, variables);
    }

    protected override bool IsPeerVariable(Variable variable) =>
        variable == peers || variable == peerShare || means.Exists(mean => mean.Slot == variable.Slot);

    private static Column?[] OutcomesOf(Population agents) => [agents.Table?.Find("adopted"), agents.Table?.Find("time")];

    private InputException NotFinite(AdoptionClock clock, ReadOnlySpan<double> variables) =>
        Design.NotFinite([.. variables], $"agent {Words.Quote(Agents.Labels[clock.Agent])}", Agents.Rows[clock.Agent]);

    private void Load(AdoptionClock clock, ReadOnlySpan<double> tally, Span<double> variables)
    {
        covariates.Load(Agents.Rows[clock.Agent], variables);
        double count = tally[0];
        variables[peers.Slot] = count;
        variables[peerShare.Slot] = count == 0 ? 0 : count / Network.Degree(clock.Agent);
        for (int k = 0; k < means.Count; k++)
            variables[means[k].Slot] = count == 0 ? 0 : tally[k + 1] / count;
        if (alternative is not null)
            variables[alternative.Slot] = clock.Option;
    }
}
