namespace Heed.Peers;

/// <summary>
/// What one agent sees through one equation: tallies of her peers by alternative, and from them the formula's variables.
/// Whoever follows the peers keeps the tallies up to date. One count serves many agents in turn, on one thread.
/// </summary>
internal sealed class PeerCounts(PeerEquation equation)
{
    /// <summary>The tally of peers who are on each alternative.</summary>
    public const int On = 0;

    /// <summary>The tally of peers' choices at the last time in the log.</summary>
    public const int Latest = 1;

    /// <summary>The tally for the first recent(span); the others follow.</summary>
    public const int FirstRecent = 2;

    private readonly int alternatives = equation.Community.Alternatives.Count;
    private readonly int[] tallies = new int[(FirstRecent + equation.Recent.Count) * equation.Community.Alternatives.Count];
    private readonly double[] variables = new double[equation.Scope.Slots];
    private int agent;

    public PeerEquation Equation => equation;

    /// <summary>The number of peers whom the tallies count.</summary>
    public int Degree { get; set; }

    public int States => 4 * alternatives * (equation.Network.LargestDegree + 1);

    /// <summary>Turns to an agent, with her peers on the given choices and no history.</summary>
    public void Begin(int next, int[] choices)
    {
        ReadOnlySpan<int> peers = equation.Network.PeersOf(next);
        (agent, Degree) = (next, peers.Length);
        Array.Clear(tallies);
        foreach (int peer in peers)
            tallies[choices[peer]]++;
        variables[equation.Agent.Slot] = agent;
        if (!equation.Covariates.IsEmpty)
            equation.Covariates.Load(equation.Community.Agents.Rows[agent], variables);
    }

    /// <summary>Reads the agents' data only to bring them into the cache. <see cref="Begin"/> must follow.</summary>
    public void Preload(ReadOnlySpan<int> agents)
    {
        foreach (int next in agents)
        {
            if (equation.Network.PeersOf(next) is [var first, .., var last])
                Degree += first + last;
            equation.Covariates.Load(equation.Community.Agents.Rows[next], variables);
        }
    }

    public ref int Tally(int kind, int alternative) => ref tallies[kind * alternatives + alternative];

    /// <summary>
    /// A number below <see cref="States"/> that fixes one agent's variables; -1 where recent() makes them too many.
    /// </summary>
    public int State(int alternative, int current) =>
        equation.Recent.Count > 0
            ? -1
            : ((tallies[alternative] * alternatives + alternative) * 2 + (alternative == current ? 1 : 0)) * 2
                + Math.Min(1, Tally(Latest, alternative));

    /// <summary>The formula's variables for a non-default alternative. The array is reused by the next call.</summary>
    public double[] Variables(int alternative, int current)
    {
        int peers = tallies[alternative];
        variables[equation.Alternative.Slot] = alternative - 1;
        variables[equation.Peers.Slot] = peers;
        variables[equation.PeerShare.Slot] = peers == 0 ? 0 : (double)peers / Degree;
        variables[equation.Current.Slot] = alternative == current ? 1 : 0;
        variables[equation.Latest.Slot] = Math.Min(1, Tally(Latest, alternative));
        for (int span = 0; span < equation.Recent.Count; span++)
            variables[equation.Recent[span].Slot] = Tally(FirstRecent + span, alternative);
        return variables;
    }

    public double Index(int alternative, int current, double[] parameters)
    {
        double index = equation.Design.Index(Variables(alternative, current), parameters.AsSpan(equation.FirstParameter));
        return double.IsFinite(index) ? index : throw NotFinite();
    }

    /// <summary>The error for the variables last computed.</summary>
    public InputException NotFinite() =>
        equation.Design.NotFinite(variables, equation.Community.NameOf(agent), equation.Community.Agents.Rows[agent]);
}
