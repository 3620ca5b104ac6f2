using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>Draws choices as the model describes them: first the peers attended to, then a pick. Use one per thread.</summary>
internal sealed class SelectionSimulator(SelectionSystem system, double[] parameters) : IReviser
{
    private readonly SelectionDecision decision = new(system, parameters);
    private readonly int[] attended = new int[system.Community.Alternatives.Count];
    private readonly double[] chances = new double[system.Community.Alternatives.Count];
    private readonly double[] weights = new double[system.Community.Alternatives.Count];

    public void Expect(ReadOnlySpan<int> agents) { }

    public int Revise(int agent, double time, History history, RandomStream random)
    {
        // Drawn first, so that scenarios with other links share it.
        double pick = random.Uniform();
        decision.Turn(agent, history.Choices[agent]);
        for (int v = 0; v < attended.Length; v++)
            (attended[v], chances[v]) = (0, decision.Attends(v).Yes);
        int total = 0;
        foreach (int peer in system.Influence.PeersOf(agent))
        {
            int heard = random.Uniform() < chances[history.Choices[peer]] ? 1 : 0;
            attended[history.Choices[peer]] += heard;
            total += heard;
        }

        (double best, double sum) = (double.NegativeInfinity, 0);
        for (int v = 0; v < weights.Length; v++)
            best = Math.Max(
                best,
                weights[v] = decision.PrivateUtility(v) + decision.SocialUtility(v, AttendedPeerSum.Share(attended[v], total))
            );
        for (int v = 0; v < weights.Length; v++)
            weights[v] = sum += Math.Exp(weights[v] - best);
        int choice = 0;
        while (weights[choice] < pick * sum)
            choice++;
        return choice;
    }
}
