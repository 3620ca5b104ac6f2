using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// A response of the selection model: an agent's type, her own choice, and how many of her peers of each class are on each
/// alternative.
/// </summary>
internal sealed class SelectionResponses : IResponses
{
    private const int MostPeers = 1000;
    private const int Head = 2;

    private readonly SelectionSystem system;
    private readonly int alternatives;
    private readonly AgentTypes types;
    private readonly PeerClasses classes;
    private readonly TupleIndex index;
    private readonly long[] key;

    public SelectionResponses(SelectionSystem system)
    {
        (this.system, alternatives, types, classes) = (system, system.Community.Alternatives.Count, new(system), new(system));
        key = new long[Head + classes.Count * alternatives];
        index = new TupleIndex(key.Length);
    }

    public int Find(int agent, int[] choices, double time)
    {
        ReadOnlySpan<(int Peer, int Class)> peers = classes.Of(agent, time);
        Array.Clear(key);
        (key[0], key[1]) = (types.Of(agent, time), choices[agent]);
        foreach ((int peer, int peerClass) in peers)
            key[Head + peerClass * alternatives + choices[peer]]++;
        if (peers.Length > MostPeers || (classes.Count > 1 && LayeredPeerSum.Terms(key.AsSpan(Head)) > LayeredPeerSum.MostTerms))
            throw InputException.AtKey(
                "data.edges",
                $"With {Words.Count(peers.Length)} peers, {system.Community.NameOf(agent)} has "
                    + (
                        peers.Length > MostPeers
                            ? $"more than the limit of {Words.Count(MostPeers)}."
                            : "too many to sum over by layer."
                    ),
                "Keep her closest peers."
            );
        return index.Intern(key);
    }

    /// <summary>The response of an agent who has so many peers on each alternative, whatever the network says.</summary>
    public int Find(int agent, double time, int own, ReadOnlySpan<long> peers) =>
        index.Intern([types.Of(agent, time), own, .. peers]);

    public IResponder At(double[] parameters) => new Responder(this, new SelectionDecision(system, parameters));

    public void AddMoments(CrossProducts moments, double[] usage)
    {
        var decision = new SelectionDecision(system, new double[moments.Size]);
        var row = new double[moments.Size];
        var layered = new LayeredPeerSum(decision, alternatives, classes.Shares);
        double total = usage.Sum() * alternatives;
        void Add(double weight)
        {
            moments.Add(row, weight);
            Array.Clear(row);
        }

        for (int response = 0; response < usage.Length; response++)
        {
            Turn(decision, response);
            long[] peers = index[response][Head..].ToArray();
            for (int v = 0; v < alternatives && usage[response] > 0; v++)
            {
                // Computing an index first refuses a term that is not finite.
                decision.Attends(v);
                decision.AddSelection(v, Math.Min(1, peers.Where((_, cell) => cell % alternatives == v).Sum()), row);
                Add(usage[response] / total);
                double[][] shares =
                    !decision.IsOpen(v) ? []
                    : classes.Count > 1 ? [.. layered.TypicalShares(peers, v)]
                    : peers[v] == 0 ? [[0]]
                    : [[0], [1], [1.0 / (1 + peers.Sum() - peers[v])], [(double)peers[v] / peers.Sum()]];
                foreach (double[] share in shares)
                {
                    decision.SocialUtility(v, share);
                    decision.AddPrivate(v, 1, row);
                    decision.AddSocial(v, share, 1, row);
                    Add(usage[response] / total / shares.Length);
                }
            }
        }
    }

    /// <summary>The peers of a response, by class and then by alternative.</summary>
    public ReadOnlySpan<long> PeersOf(int response) => index[response][Head..];

    public void Turn(SelectionDecision decision, int response)
    {
        (int agent, double time) = types[index[response][0]];
        decision.Turn(agent, (int)index[response][1], time);
    }

    private sealed class Responder(SelectionResponses responses, SelectionDecision decision) : IResponder
    {
        private readonly TupleIndex index = responses.index;
        private readonly AttendedPeerSum peerSum = new(responses.alternatives);
        private readonly LayeredPeerSum? layered =
            responses.classes.Count > 1 ? new(decision, responses.alternatives, responses.classes.Shares) : null;

        public void Probabilities(int response, Span<double> probabilities)
        {
            responses.Turn(decision, response);
            if (layered is not null)
            {
                layered.Probabilities(index[response][Head..], probabilities);
                return;
            }
            Sum(response, []);
            peerSum.Probability.CopyTo(probabilities);
        }

        public void AddGradient(int response, ReadOnlySpan<double> weights, double[] gradient)
        {
            responses.Turn(decision, response);
            if (layered is not null)
            {
                layered.AddGradient(index[response][Head..], [.. weights], gradient);
                return;
            }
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
            peerSum.Load(decision, index[response][Head..]);
            if (CountEnumeration.Cost(peerSum) <= TotalRecursion.Cost(peerSum))
                CountEnumeration.Sum(peerSum, weights);
            else
                new TotalRecursion(peerSum).Sum(weights);
        }
    }
}
