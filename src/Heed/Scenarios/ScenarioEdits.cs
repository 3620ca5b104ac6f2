using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Scenarios;

/// <summary>
/// The one rule for a scenario that changes what the model leaves out. No effect follows from that whatever the real one is, so
/// each such change gets a warning, and a scenario with no other gets no numbers.
/// </summary>
internal sealed class ScenarioEdits(string scenario, Description description, ICollection<Diagnostic> warnings)
{
    public const string Key = "scenario";

    private readonly List<UnreadChange> unread = [];
    private bool anyIsRead;

    /// <summary>The finding in place of the scenario's results; null if it changes something that the model has.</summary>
    public Diagnostic? Obstacle => anyIsRead || unread.Count == 0 ? null : ScenarioText.WithoutResult(scenario, unread);

    public ICollection<Diagnostic> Warnings => warnings;

    /// <summary>Refuses names that would not tell the scenarios apart in the results.</summary>
    public static void CheckNames(IEnumerable<string> names)
    {
        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1 || name.Key == "").Key is { } taken)
            throw InputException.AtKey(
                Key,
                taken == "" ? "A scenario has an empty name." : $"The name {Words.Quote(taken)} is taken.",
                "Give each scenario a name of its own."
            );
    }

    /// <summary>An error in this scenario. The problem is a clause, such as "there is no agent 'ann'."</summary>
    public InputException Error(string problem, string remedy) =>
        InputException.AtKey(Key, $"In the scenario {Words.Quote(scenario)}, {problem}", remedy);

    /// <summary>The position of an agent, a market, an alternative or a product that the scenario names.</summary>
    public int Find(Labels labels, string name, string noun) =>
        labels.IndexOf(name) is var position and >= 0
            ? position
            : throw Error($"there is no {noun} {Words.Quote(name)}.", Words.Choose(name, labels));

    /// <summary>Notes a column that is set. Some columns count without being in a formula.</summary>
    public void Sets(Column column, bool hasRole = false) =>
        Note(hasRole || description.Reads(column.Name), UnreadChange.OfColumn(column.Name));

    public void ChangesPeers(bool isRead) => Note(isRead, UnreadChange.OfLinks);

    public void MakesAttentive(bool isLimited) => Note(isLimited, UnreadChange.OfAttention);

    /// <summary>Notes a change that every model responds to, such as a removed alternative.</summary>
    public void ChangesMore(bool holds) => anyIsRead |= holds;

    private void Note(bool isRead, UnreadChange change)
    {
        anyIsRead |= isRead;
        if (isRead || unread.Contains(change))
            return;
        unread.Add(change);
        warnings.Add(ScenarioText.Unread(scenario, change));
    }
}
