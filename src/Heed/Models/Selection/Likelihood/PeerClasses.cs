using System.Runtime.InteropServices;
using Heed.Data;

namespace Heed.Selection;

/// <summary>
/// Sorts an agent's present peers by the layers of the formula that they are in. A class has one bit for each of those layers,
/// so without any there is one class.
/// </summary>
internal sealed class PeerClasses(SelectionSystem system)
{
    public const int MostLayers = 5;

    private readonly LinkSpells? spells =
        system.Community.Timeline.HasPlainPeers || system.Influence.Links == 0 ? null : system.Community.Timeline.Spells;
    private readonly IReadOnlyList<(int Layer, int Slot)> layers = system.Social.Equation.Layers;
    private readonly bool countsAll = system.Social.Equation.Design.Uses(system.Social.Equation.Share!);
    private readonly List<(int Peer, int Class)> found = [];

    public int Count => 1 << layers.Count;

    /// <summary>The number of shares: that of all peers, then one for each layer.</summary>
    public int Shares => 1 + layers.Count;

    public static bool IsIn(int peerClass, int share) => share == 0 || (peerClass >> (share - 1) & 1) == 1;

    /// <summary>The peers who can sway her at a time. The span is valid until the next call.</summary>
    public ReadOnlySpan<(int Peer, int Class)> Of(int agent, double time)
    {
        found.Clear();
        foreach (int peer in spells is null ? system.Influence.PeersOf(agent) : [])
            found.Add((peer, 0));
        foreach (LinkSpell spell in spells is null ? [] : spells.Around(agent, time))
        {
            int peerClass = 0;
            for (int k = 0; k < layers.Count; k++)
                peerClass |= spells!.Weight(spell.Kind, spells.ViewOf(Channels.Both, layers[k].Layer)) > 0 ? 1 << k : 0;
            if (spell.HoldsAt(time) && (countsAll || peerClass > 0))
                found.Add((spell.Peer, peerClass));
        }
        return CollectionsMarshal.AsSpan(found);
    }
}
