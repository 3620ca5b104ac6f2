namespace Heed.Menu;

/// <summary>The menus with one column set to one value throughout, such as "minutes = 5".</summary>
internal sealed record Context(string Name, MenuSystem System)
{
    public const string AsObserved = "as observed";

    /// <summary>The menus as observed, and then at each value. The variables under study cannot be contexts.</summary>
    public static Context[] AllOf(
        MenuAverages averages,
        IReadOnlyDictionary<string, IReadOnlyList<string>> values,
        string key,
        IEnumerable<string> studied,
        string role
    )
    {
        if (values.Keys.Intersect(studied, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } twice)
            throw InputException.AtKey(key, $"{Words.Quote(twice)} is both a context and {role}.", "Keep it in one of the two.");
        return
        [
            new(AsObserved, averages.System),
            .. from column in values
            from value in column.Value
            let change = new Dictionary<string, string> { [column.Key] = value }
            let set = new MenuScenario($"{column.Key} = {value}") { Set = change }
            select new Context(set.Name, new ScenarioEditor(averages.System, set, key, averages.Warnings).Apply()),
        ];
    }
}
