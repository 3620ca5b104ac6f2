using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>Draws choices as the model describes them: first the peers attended to, then a pick. Use one per thread.</summary>
internal sealed class SelectionSimulator(SelectionSystem system, double[] parameters) : IReviser
{
    private readonly SelectionDecision decision = new(system, parameters);
    private readonly PeerClasses classes = new(system);

    // [alternative][share]: the attended peers, with their totals in the last row.
    private readonly int[][] attended =
    [
        .. Enumerable
            .Range(0, system.Community.Alternatives.Count + 1)
            .Select(_ => new int[1 + system.Social.Equation.Layers.Count]),
    ];
    private readonly double[] chances = new double[system.Community.Alternatives.Count];
    private readonly double[] weights = new double[system.Community.Alternatives.Count];

    public void Expect(ReadOnlySpan<int> agents) { }

    public int Revise(int agent, double time, History history, RandomStream random)
    {
        // Drawn first, so that scenarios with other links share it.
        double pick = random.Uniform();
        decision.Turn(agent, history.Choices[agent], time);
        Array.ForEach(attended, row => Array.Clear(row));
        for (int v = 0; v < chances.Length; v++)
            chances[v] = decision.Attends(v).Yes;
        Span<double> shares = stackalloc double[classes.Shares];
        foreach ((int peer, int peerClass) in classes.Of(agent, time))
        {
            bool isHeard = random.Uniform() < chances[history.Choices[peer]];
            for (int share = 0; share < shares.Length && isHeard; share++)
            {
                int count = PeerClasses.IsIn(peerClass, share) ? 1 : 0;
                attended[history.Choices[peer]][share] += count;
                attended[^1][share] += count;
            }
        }

        (double best, double sum) = (double.NegativeInfinity, 0);
        for (int v = 0; v < weights.Length; v++)
        {
            for (int share = 0; share < shares.Length; share++)
                shares[share] = AttendedPeerSum.Share(attended[v][share], attended[^1][share]);
            best = Math.Max(best, weights[v] = decision.PrivateUtility(v) + decision.SocialUtility(v, shares));
        }
        for (int v = 0; v < weights.Length; v++)
            weights[v] = sum += Math.Exp(weights[v] - best);
        int choice = 0;
        while (weights[choice] < pick * sum)
            choice++;
        return choice;
    }
}
