using Heed.Data;

namespace Heed.Revisions;

/// <summary>
/// What a peer does to the chance of each alternative: the log of its ratio with all of an agent's peers on it and with all on
/// the default, divided by their number, in the mean over the agents who have peers at the end.
/// </summary>
internal sealed class PeerContrast
{
    private readonly IResponses responses;
    private readonly int alternatives;
    private readonly Dictionary<(int Without, int With), double>[] pairs;

    public PeerContrast(IRevisionSystem system)
    {
        Community community = system.Community;
        (responses, alternatives) = (system.NewResponses(peersJustChose: true), community.Alternatives.Count);
        pairs = new Dictionary<(int, int), double>[alternatives];
        (var nobody, var everybody) = (new int[community.Agents.Count], new int[community.Agents.Count]);
        int[] agents = [.. system.AgentsNow().Where(agent => PeersOf(system, agent) > 0)];
        for (int v = 0; v < alternatives; v++)
        {
            pairs[v] = [];
            Array.Fill(everybody, v);
            int own = 0;
            while (own < alternatives && (own == v || community.Forbidden.Forbids(own, v)))
                own++;
            int[] able =
                v == 0 || own == alternatives ? [] : [.. agents.Where(one => community.IsOpen(one, own, v, community.Now))];
            foreach (int agent in able)
            {
                nobody[agent] = everybody[agent] = own;
                (int, int) pair = (responses.Find(agent, nobody, community.Now), responses.Find(agent, everybody, community.Now));
                pairs[v][pair] = pairs[v].GetValueOrDefault(pair) + 1.0 / PeersOf(system, agent) / able.Length;
                (nobody[agent], everybody[agent]) = (0, v);
            }
        }
    }

    /// <summary>By alternative, with 0 for the default.</summary>
    public double[] LogRatios(double[] parameters)
    {
        (IResponder responder, var chances, var ratios) = (
            responses.At(parameters),
            new double[alternatives],
            new double[alternatives]
        );
        double LogChance(int response, int alternative)
        {
            responder.Probabilities(response, chances);
            return Math.Log(Math.Max(1e-300, chances[alternative]));
        }

        for (int v = 1; v < alternatives; v++)
        {
            foreach (((int without, int with), double weight) in pairs[v])
                ratios[v] += weight * (LogChance(with, v) - LogChance(without, v));
        }

        return ratios;
    }

    private static int PeersOf(IRevisionSystem system, int agent)
    {
        if (system.Community.Timeline.HasPlainPeers)
            return system.Influence.Degree(agent);
        (LinkSpells spells, double now, int peers) = (system.Community.Timeline.Spells, system.Community.Now, 0);
        foreach (LinkSpell spell in spells.Around(agent, now))
        {
            bool Counts(PeerView view) => spells.Weight(spell.Kind, spells.ViewOf(view.Channel, view.Layer)) > 0;
            peers += spell.HoldsAt(now) && system.PeerVariables.Views.Any(Counts) ? 1 : 0;
        }

        return peers;
    }
}
