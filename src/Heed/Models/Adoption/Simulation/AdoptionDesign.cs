using Heed.Data;
using Heed.Simulation;

namespace Heed.Adoption;

/// <summary>Generates what the data of a simulation lack. All that is drawn belongs to a person, in all her diffusions.</summary>
internal static class AdoptionDesign
{
    private const string Key = "simulate.diffusions";
    private const int MostRows = 10_000_000;

    /// <summary>The data with all that the options generate, and with the agents under the standard headers.</summary>
    public static AdoptionData Complete(AdoptionModel model, AdoptionData data, SimulationOptions options)
    {
        Roster? roster = data.Agents is null ? null : Roster.Read(data.Agents, data.Dynamics.Covariates);
        bool hasSeveral = roster?.Diffusions is not null;
        Population known =
            roster is null ? Population.Read(null, data.Edges?.Require("agent"), data.Edges?.Require("peer"))
            : hasSeveral ? Population.Read(new Table().With("agent", roster.People.Labels))
            : roster.People;
        (Table people, Table? edges) = StudyDesign.Complete(known, data.Edges, options, TimeColumns.OutcomeRoles(model.Timing));
        TimeScale scale = AdoptionWorld.ScaleOf(model, data.Start);
        var generator = new ChangeGenerator(options, new Window(0, Outcomes.HorizonOf(model), scale.AreDates), scale)
        {
            Undirected = data.Undirected,
        };
        (people, edges, Dynamics dynamics) = generator.AddTo(people, edges, data.Dynamics, model.Alternatives);
        Table agents = hasSeveral ? Joined(roster!, people, model.Timing) : people;
        return data with
        {
            Agents = options.Diffusions is { } names ? Repeated(agents, names) : agents,
            Edges = edges,
            Dynamics = dynamics,
        };
    }

    /// <summary>The user's rows, each with the columns that were drawn for its person.</summary>
    private static Table Joined(Roster roster, Table people, AdoptionTiming timing)
    {
        Table rows = roster.ToTable(timing);
        int[] persons = [.. Enumerable.Range(0, roster.Agents.Count).Select(roster.PersonOf)];
        foreach (Column drawn in people.Columns.Skip(1))
            rows = rows.Named(drawn.Name) is null
                ? rows.With(drawn.Take(persons))
                : throw InputException.AtKey(
                    "simulate",
                    $"The agents already have a column {Words.Quote(drawn.Name)}.",
                    "Rename it, or do not generate it."
                );
        Origin origin = roster.Agents.Table!.Origin;
        return new Table(origin with { Lines = [.. roster.Agents.Rows.Select(origin.LineOf)] }, rows.Columns);
    }

    private static Table Repeated(Table people, IReadOnlyList<string> names)
    {
        if (people.Named(Roster.Role) is not null)
            throw InputException.AtKey(Key, $"The agents already have a column {Words.Quote(Roster.Role)}.", "Remove this key.");
        if (names.Count < 2 || names.Any(string.IsNullOrWhiteSpace) || names.Distinct().Count() < names.Count)
            throw InputException.AtKey(
                Key,
                "There must be two or more diffusions, with distinct names.",
                "For one, remove this key."
            );
        if ((long)names.Count * people.RowCount > MostRows)
            throw InputException.AtKey(Key, $"The agents would have more than {Words.Count(MostRows)} rows.", "Give fewer.");
        IEnumerable<int> rows = Enumerable.Range(0, people.RowCount);
        return people.Take([.. names.SelectMany(_ => rows)]).With(Roster.Role, names.SelectMany(name => rows.Select(_ => name)));
    }
}
