using Heed.Data;
using Heed.Estimation;

namespace Heed.Adoption;

/// <summary>
/// Who takes part in which diffusion. The model's agents are the rows of the agents table: with several diffusions, a person is
/// one agent in each, and is linked only to those of the same diffusion.
/// </summary>
internal sealed class Roster
{
    public const string Role = "diffusion";

    // The identifier of a row, and the role under which its person's stays at hand.
    private const string RowHeader = "agent and diffusion",
        PersonRole = "agent across diffusions";

    private readonly ILookup<int, int>? agentsOfPerson;
    private readonly int[]? personOf,
        diffusionOf;

    private Roster(Population people) => Agents = People = people;

    private Roster(Table table, Column ids, Column names)
    {
        Diffusions = Labels.Sorted(names.Rows.Select(names.Group));
        People = Population.Read(table.Take([.. ids.Rows.DistinctBy(ids.Label)]));
        var firstRows = new Dictionary<(string, string), int>();
        foreach (int row in ids.Rows.Where(row => !firstRows.TryAdd((ids.Label(row), names.Label(row)), row)))
            throw ids.Error(
                row,
                $"already stands on line {table.Origin.LineOf(firstRows[(ids.Label(row), names.Label(row))])} for the diffusion "
                    + $"{Words.Quote(names.Label(row))}.",
                "Keep one row for each agent and diffusion."
            );
        Dictionary<string, string> headers = new[]
        {
            "adopted",
            "time",
            TimeColumns.EarliestRole,
            TimeColumns.LatestRole,
            Presence.EntersRole,
            Presence.ExitsRole,
            Role,
        }.ToDictionary(role => role, table.HeaderOf);
        (headers["agent"], headers[PersonRole]) = (RowHeader, ids.Name);
        Agents = Population.Read(
            table.With(RowHeader, ids.Rows.Select(row => $"{ids.Label(row)} ({names.Label(row)})")).WithHeaders(headers)
        );
        personOf = Array.ConvertAll(Agents.Rows, row => People.IndexOf(ids, row));
        diffusionOf = Array.ConvertAll(Agents.Rows, row => Diffusions.IndexOf(names.Label(row)));
        agentsOfPerson = Enumerable.Range(0, Agents.Count).ToLookup(PersonOf);
    }

    /// <summary>One for each person and diffusion.</summary>
    public Population Agents { get; private set; }

    public Population People { get; }

    /// <summary>Null where there is only one.</summary>
    public Labels? Diffusions { get; }

    public int DiffusionCount => Diffusions?.Count ?? 1;

    /// <summary>The agents as results list them: by diffusion, and then by person.</summary>
    public IEnumerable<int> InOrder => Enumerable.Range(0, Agents.Count).OrderBy(agent => (DiffusionOf(agent), PersonOf(agent)));

    /// <summary>The roles of the columns that say whose row it is.</summary>
    public string[] Identifiers => Diffusions is null ? ["agent", "id"] : ["agent", PersonRole, Role];

    /// <summary>
    /// A column called diffusion is an ordinary covariate, unless identifiers repeat, [columns] names it, or a table of
    /// covariates has it too.
    /// </summary>
    public static Roster Read(Table agents, IReadOnlyList<Table> covariates)
    {
        Column ids = agents.Require("agent", "id");
        if (ids.Length == 0 || agents.Find(Role) is not { IsOrdinary: false } names)
            return new Roster(Population.Read(agents));
        bool isRenamed = !names.Name.Equals(Role, StringComparison.OrdinalIgnoreCase);
        if (isRenamed && agents.Named(Role) is { } other)
            throw agents.Origin.Error(
                $"Column {Words.Quote(names.Name)} names the diffusions, but another is called {Words.Quote(other.Name)}.",
                "Rename that one."
            );
        return
            isRenamed || Labels.In(ids).Distinct().Count() < ids.Length || covariates.Any(table => table.Find(Role) is not null)
            ? new Roster(agents, ids, names)
            : new Roster(Population.Read(agents));
    }

    /// <summary>The same roster, whose agents have further columns.</summary>
    public Roster With(Population agents)
    {
        var copy = (Roster)MemberwiseClone();
        copy.Agents = agents;
        return copy;
    }

    public int PersonOf(int agent) => personOf?[agent] ?? agent;

    public int DiffusionOf(int agent) => diffusionOf?[agent] ?? 0;

    /// <summary>A person's agents: in one diffusion, or with null in all.</summary>
    public IEnumerable<int> AgentsOf(int person, int? diffusion = null) =>
        (agentsOfPerson?[person] ?? [person]).Where(agent => diffusion is null || DiffusionOf(agent) == diffusion);

    /// <summary>The agents of each cluster. One by agent holds a person in all her diffusions.</summary>
    public int[][] Clusters(string? name) =>
        Agents.Clusters(Diffusions is not null && name is null or "agent" ? PersonRole : name);

    /// <summary>Who shares random effects. A person has the same in all her diffusions.</summary>
    public EffectUnits UnitsBy(string? column, string key) =>
        column is null or "agent"
            ? EffectUnits.Named("agent", Enumerable.Range(0, Agents.Count).Select(agent => People.Labels[PersonOf(agent)]))
            : EffectUnits.Among(Agents, column, key);

    /// <summary>The links among people, repeated in each diffusion that has both of their ends.</summary>
    public LinkTable InEachDiffusion(LinkTable links)
    {
        if (Diffusions is null)
            return links;
        Dictionary<(int, int), int> agentAt = Enumerable
            .Range(0, Agents.Count)
            .ToDictionary(one => (PersonOf(one), DiffusionOf(one)));
        return links.With(
            from link in links.Rows
            from agent in AgentsOf(link.Edge.Agent)
            let peer = agentAt.GetValueOrDefault((link.Edge.Peer, DiffusionOf(agent)), -1)
            where peer >= 0
            select link with { Edge = new Edge(agent, peer) },
            Agents.Count
        );
    }

    /// <summary>The table with a column that names these agents' people.</summary>
    public Table WithPeople(Table table, string header, IEnumerable<int> agents) =>
        table.With(header, agents.Select(agent => People.Labels[PersonOf(agent)]));

    /// <summary>The table with a column that names their diffusions, where there are several.</summary>
    public Table WithDiffusions(Table table, IEnumerable<int> agents, string header = Role) =>
        Diffusions is null ? table : table.With(header, agents.Select(agent => Diffusions[DiffusionOf(agent)]));

    /// <summary>The agents in their own order, as a table with the standard headers.</summary>
    public Table ToTable(AdoptionTiming timing)
    {
        Table table = Agents.ToTable(TimeColumns.OutcomeRoles(timing));
        if (Diffusions is null)
            return table;
        IEnumerable<int> all = Enumerable.Range(0, Agents.Count);
        string[] replaced = ["agent", Role, Agents.Table!.Require(PersonRole).Name];
        return table
            .Columns.Where(column => !replaced.Contains(column.Name, StringComparer.OrdinalIgnoreCase))
            .Aggregate(
                WithDiffusions(WithPeople(new Table().Declaring(table.Origin.Declared), "agent", all), all),
                (sum, next) => sum.With(next)
            );
    }
}
