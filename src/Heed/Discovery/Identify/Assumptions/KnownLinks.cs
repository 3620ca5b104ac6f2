using Heed.Data;

namespace Heed.Identify;

/// <summary>The links that the user vouches for. An empty channel is left to be identified.</summary>
internal sealed class KnownLinks
{
    private readonly Dictionary<(int Agent, int Peer), Channels> channels = [];

    public KnownLinks(Table? table, Population agents)
    {
        table = table is null ? null : EdgeList.Links(table.Called("known"), []);
        Column? channel = table?.Find("channel");
        for (int row = 0; row < table?.RowCount; row++)
        {
            (int agent, int peer) = (agents.IndexOf(table.Require("agent"), row), agents.IndexOf(table.Require("peer"), row));
            if (agent == peer)
                throw table
                    .Require("peer")
                    .Error(row, "is the agent herself.", "Remove the row; condition_on_own allows for her own choice.");
            channels[(agent, peer)] =
                ChannelOf(agent, peer)
                | (channel is null || channel.IsMissing(row) ? Channels.None : EdgeList.ReadChannel(channel, row));
        }
        ILookup<int, int> byAgent = channels.Keys.ToLookup(link => link.Agent, link => link.Peer);
        Peers = [.. Enumerable.Range(0, agents.Count).Select(agent => byAgent[agent].Order().ToArray())];
    }

    public int[][] Peers { get; }

    /// <summary>None where the channel is not known.</summary>
    public Channels ChannelOf(int agent, int peer) => channels.GetValueOrDefault((agent, peer));
}
