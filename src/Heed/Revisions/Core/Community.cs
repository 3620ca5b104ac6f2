using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Revisions;

/// <summary>Who chooses, among what, on which network, and from which first choices. Alternative 0 is the default.</summary>
internal sealed class Community
{
    public Community(IReadOnlyList<string> alternatives, RevisionData data, ICollection<Diagnostic> warnings)
    {
        if (alternatives.Count < 2 || alternatives.Any(string.IsNullOrWhiteSpace))
            throw InputException.AtKey(
                "alternatives",
                "There must be two or more alternatives, each with a name.",
                "List the default first."
            );
        if (alternatives.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw InputException.AtKey(
                "alternatives",
                $"{Words.Quote(repeated)} is listed twice.",
                "List each alternative once."
            );
        Alternatives = new Labels(alternatives);
        Agents = data.ReadPopulation();
        if (Agents.Count == 0)
            throw InputException.AtKey(
                "data",
                "There are no agents.",
                "Give events, snapshots, edges or agents under [data], or make some with heed simulate."
            );
        Network = EdgeList.Read(data.Edges, Agents, data.Undirected, warnings);
        Column? initial = data.Agents?.Find("initial");
        Initial = [.. Agents.Rows.Select(row => initial is null || initial.Text(row) == "" ? 0 : ReadAlternative(initial, row))];
    }

    public Labels Alternatives { get; }

    public Population Agents { get; }

    public Network Network { get; private set; }

    /// <summary>Each agent's choice before the log begins.</summary>
    public int[] Initial { get; }

    /// <summary>The same community on another network.</summary>
    public Community With(Network network)
    {
        var copy = (Community)MemberwiseClone();
        copy.Network = network;
        return copy;
    }

    public int ReadAlternative(Column column, int row) =>
        Alternatives.IndexOf(column.Label(row)) is var position and >= 0
            ? position
            : throw column.Error(
                row,
                "is not among the model's alternatives.",
                Words.Choose(column.Text(row), Alternatives) + column.CodeHint(row)
            );

    public string NameOf(int agent) => $"agent {Words.Quote(Agents.Labels[agent])}";

    public void Describe(IDictionary<string, string> facts)
    {
        facts["alternatives"] = Words.List(Alternatives.Select((name, index) => index == 0 ? $"{name} (the default)" : name));
        facts["agents"] = Words.Count(Agents.Count);
        facts["links"] = EdgeList.Describe(Network);
    }
}
