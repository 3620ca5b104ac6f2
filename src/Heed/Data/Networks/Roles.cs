namespace Heed.Data;

/// <summary>What a model calls the parts of its world, in the headers of tables and in messages.</summary>
/// <param name="Agent">A node of the network.</param>
/// <param name="Peer">The node whose doings count for it.</param>
/// <param name="Alternative">The other thing by which covariates may differ.</param>
internal sealed record Roles(string Agent, string Peer, string Alternative)
{
    public static Roles OfAgents { get; } = new("agent", "peer", "alternative");

    public static Roles OfMarkets { get; } = new("market", "neighbor", "firm");

    public bool AreOfAgents => this == OfAgents;

    /// <summary>The roles of the column that names an agent.</summary>
    public string[] Identifiers => AreOfAgents ? [Agent, "id"] : [Agent];

    /// <summary>The usual header of times.</summary>
    public string Time => AreOfAgents ? "time" : "date";

    /// <summary>The key in [data] of the links.</summary>
    public string LinksKey => AreOfAgents ? "edges" : "neighbors";
}
