using System.Numerics;

namespace Heed.Adoption;

/// <summary>A connected group of people, each with her peers as bits of their positions in it.</summary>
internal sealed record SmallBlock(int[] Members, ulong[] Peers)
{
    public int MostPeers { get; } = Peers.Max(BitOperations.PopCount);

    public bool IsComplete => Array.TrueForAll(Peers, peers => BitOperations.PopCount(peers) == Members.Length - 1);

    public int AdoptingPeers(int person, ulong adopters) => BitOperations.PopCount(Peers[person] & adopters);
}

/// <summary>Blocks in which everyone is taken to have the same rate for each number of adopting peers.</summary>
/// <param name="Type">Their people's values in the columns that make a type; empty without any.</param>
/// <param name="Degree">Their people's number of peers; null where it is taken not to matter.</param>
/// <param name="Blocks">The blocks.</param>
internal sealed record LikeBlocks(string Type, int? Degree, SmallBlock[] Blocks);
