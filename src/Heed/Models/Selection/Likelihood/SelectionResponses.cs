using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// A response of the selection model: an agent's type, her own choice, and how many of her peers are on each alternative.
/// </summary>
internal sealed class SelectionResponses(SelectionSystem system) : IResponses
{
    private const int MostPeers = 1000;
    private const int Head = 2;

    private readonly TupleIndex index = new(Head + system.Community.Alternatives.Count);
    private readonly long[] key = new long[Head + system.Community.Alternatives.Count];

    public int Find(int agent, int[] choices)
    {
        if (system.Influence.Degree(agent) > MostPeers)
            throw InputException.AtKey(
                "data.edges",
                $"With {Words.Count(system.Influence.Degree(agent))} peers, {system.Community.NameOf(agent)} has more than "
                    + $"the limit of {Words.Count(MostPeers)}.",
                "Keep her closest peers."
            );
        Array.Clear(key);
        (key[0], key[1]) = (system.TypeOfAgent[agent], choices[agent]);
        foreach (int peer in system.Influence.PeersOf(agent))
            key[Head + choices[peer]]++;
        return index.Intern(key);
    }

    /// <summary>The response of an agent who has so many peers on each alternative, whatever the network says.</summary>
    public int Find(int agent, int own, ReadOnlySpan<long> peers) => index.Intern([system.TypeOfAgent[agent], own, .. peers]);

    public IResponder At(double[] parameters) =>
        new Responder(index, new SelectionDecision(system, parameters), new AttendedPeerSum(key.Length - Head));

    public void AddMoments(CrossProducts moments, double[] usage)
    {
        var decision = new SelectionDecision(system, new double[moments.Size]);
        var row = new double[moments.Size];
        double total = usage.Sum() * (key.Length - Head);
        void Add(double weight)
        {
            moments.Add(row, weight);
            Array.Clear(row);
        }

        for (int response = 0; response < usage.Length; response++)
        {
            decision.Turn((int)index[response][0], (int)index[response][1]);
            long[] peers = index[response][Head..].ToArray();
            for (int v = 0; v < peers.Length && usage[response] > 0; v++)
            {
                // Computing an index first refuses a term that is not finite.
                decision.Attends(v);
                decision.AddSelection(v, Math.Min(1, peers[v]), row);
                Add(usage[response] / total);
                double[] shares =
                    peers[v] == 0 ? [0] : [0, 1, 1.0 / (1 + peers.Sum() - peers[v]), (double)peers[v] / peers.Sum()];
                foreach (double share in shares)
                {
                    decision.SocialUtility(v, share);
                    decision.AddPrivate(v, 1, row);
                    decision.AddSocial(v, share, 1, row);
                    Add(usage[response] / total / shares.Length);
                }
            }
        }
    }

    private sealed class Responder(TupleIndex index, SelectionDecision decision, AttendedPeerSum peerSum) : IResponder
    {
        public void Probabilities(int response, Span<double> probabilities)
        {
            Sum(response, []);
            peerSum.Probability.CopyTo(probabilities);
        }

        public void AddGradient(int response, ReadOnlySpan<double> weights, double[] gradient)
        {
            Sum(response, weights);
            for (int v = 0; v < peerSum.Alternatives; v++)
            {
                (double yes, double no) = decision.Attends(v);
                (double selection, double utility) = (0, 0);
                for ((int k, int most) = peerSum.Range[v]; k <= most; k++)
                    selection += peerSum.ChanceSlope[v][k] * (k * no - (peerSum.Peers[v] - k) * yes);
                for (int total = peerSum.LeastTotal; total <= peerSum.MostTotal; total++)
                {
                    for ((int k, int most) = peerSum.Given(v, total); k <= most; k++)
                    {
                        double slope = peerSum.UtilitySlope[v][peerSum.At(k, total)];
                        decision.AddSocial(v, AttendedPeerSum.Share(k, total), slope, gradient);
                        utility += slope;
                    }
                }
                decision.AddSelection(v, selection, gradient);
                decision.AddPrivate(v, utility, gradient);
            }
        }

        private void Sum(int response, ReadOnlySpan<double> weights)
        {
            decision.Turn((int)index[response][0], (int)index[response][1]);
            peerSum.Load(decision, index[response][Head..]);
            if (CountEnumeration.Cost(peerSum) <= TotalRecursion.Cost(peerSum))
                CountEnumeration.Sum(peerSum, weights);
            else
                new TotalRecursion(peerSum).Sum(weights);
        }
    }
}
