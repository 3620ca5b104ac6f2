using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>All that the data of an adoption model hold beside the adoptions.</summary>
/// <param name="Roster">The people and their diffusions.</param>
/// <param name="Timeline">What the roster's agents live through. Its time runs from 0.</param>
/// <param name="Links">The links among people, which all diffusions share.</param>
/// <param name="Data">The tables as given.</param>
internal sealed record AdoptionWorld(Roster Roster, Timeline Timeline, LinkTable Links, AdoptionData Data)
{
    private const int MostNaturalPeriods = 100_000;

    private Timeline OfPeople =>
        Timeline with
        {
            Agents = Roster.People,
            Presence = Presence.Always(Roster.People.Count),
            Links = Links,
            Covariates = [],
        };

    private IEnumerable<DiffusionCovariates> GivenCovariates =>
        Data.Dynamics.Covariates.Select(table => new DiffusionCovariates(table, Roster));

    public static AdoptionWorld Read(AdoptionModel model, AdoptionData data, Description description)
    {
        Dynamics dynamics = data.Dynamics;
        Roster roster = Roster.Read(
            data.Agents
                ?? throw InputException.AtKey(
                    "data.agents",
                    "There are no people.",
                    "Give [data] agents, or make some with heed simulate."
                ),
            dynamics.Covariates
        );
        if (roster.Diffusions is not null)
        {
            RefuseLinksByDiffusion(data);
            dynamics = dynamics with
            {
                Covariates = [.. dynamics.Covariates.Select(table => new DiffusionCovariates(table, roster).ByAgent())],
            };
        }
        else if (
            dynamics.Covariates.Select(table => table.Find(Roster.Role)).FirstOrDefault(one => one is { IsOrdinary: false }) is
            { } stray
        )
            throw stray.Origin.Error(
                $"Column {Words.Quote(stray.Name)} names diffusions, but the agents have no such column.",
                $"Give the agents one row for each person and diffusion, or {stray.AsOrdinary}."
            );
        (TimeScale scale, double horizon) = (ScaleOf(model, data.Start), Outcomes.HorizonOf(model));
        LinkTable links = new LinkReader(roster.People, dynamics, scale, description.Warnings).Read(data.Edges, data.Undirected);
        var reader = new TimelineReader(dynamics.ForPlainLinks(), description.Warnings)
        {
            Window = new Window(0, horizon, scale.AreDates),
            Scale = scale,
            NaturalCalendar =
                scale.WholePeriods && horizon <= MostNaturalPeriods
                    ? new Calendar([.. Enumerable.Range(0, (int)horizon + 1).Select(bound => (double)bound)])
                    : null,
            EarlierCalendar = scale.Absence is null ? description.EarlierCalendar : null,
            FormulaNames = [.. Formula.NamesIn(("rate", model.Rate)), .. RandomEffects.ColumnsOf(model.RateRandom)],
        };
        Timeline timeline = reader.Read(roster.Agents, model.Alternatives is { } names ? new Labels(names) : null, null, false);
        timeline = timeline with { Links = roster.InEachDiffusion(links) };
        Population agents = NetworkColumns.AddTo(timeline, reader.FormulaNames);
        return new AdoptionWorld(roster.With(agents), timeline with { Agents = agents }, links, data);
    }

    public static TimeScale ScaleOf(AdoptionModel model, Moment? start) =>
        new(start?.IsDate ?? false, start?.Value ?? 0, model.Timing == AdoptionTiming.Periods)
        {
            Absence = model.IsDated
                ? null
                : (
                    $"With timing = \"{(model.Timing == AdoptionTiming.Order ? "order" : "unknown")}\" adoptions have no dates, so "
                        + "nothing says which came before a change and which after.",
                    "Use timing = \"periods\" or \"exact\", or leave out what changes over time."
                ),
        };

    /// <summary>Adds the people, their links and whatever changes to the description of the data.</summary>
    public void Describe(IDictionary<string, string> facts)
    {
        facts["agents"] = Words.Count(Roster.People.Count);
        if (Roster.Diffusions is { } names)
            facts["diffusions"] =
                $"{Words.Count(names.Count)} in {Words.Count(Roster.Agents.Count, "row")}, by which adopters and shares are "
                + "counted"
                + (
                    Roster.Agents.Count < (long)names.Count * Roster.People.Count
                        ? "; without a row in one, a person is nobody's peer there"
                        : ""
                );
        (Timeline with { Links = Links }).Describe(facts);
        if (Roster.Diffusions is not null && Timeline.Covariates.Count > 0)
            facts["covariates"] = string.Join("; ", GivenCovariates.Select(table => table.Describe()));
    }

    /// <summary>The world with a scenario's links and covariates.</summary>
    public AdoptionWorld Under(AdoptionScenario scenario, ScenarioEdits edits, AdoptionTiming timing)
    {
        LinkTable links = TimelineEdits
            .Relink(
                OfPeople,
                scenario.Edges?.Called("the scenario's edges"),
                new LinkEdits(null, scenario.AddLinks, scenario.CutLinks),
                Data.Dynamics,
                Data.Undirected,
                edits
            )
            .Links;
        if (Roster.Diffusions is not null && scenario.Set.Keys.Contains(Roster.Role, StringComparer.OrdinalIgnoreCase))
            throw ColumnEdits.NoCovariate(Roster.Role, edits);
        Timeline changed = TimelineEdits.Set(
            Timeline,
            scenario.Set,
            scenario.From,
            edits,
            [.. Roster.Identifiers, .. TimeColumns.OutcomeRoles(timing)]
        );
        return this with { Timeline = changed with { Links = Roster.InEachDiffusion(links) }, Links = links };
    }

    /// <summary>Data that read back as this world, given the table of its agents in their own order.</summary>
    public AdoptionData Write(Table agents)
    {
        (agents, Table edges, Dynamics dynamics) = (
            Roster.Diffusions is null ? Timeline : OfPeople with { Presence = Timeline.Presence }
        ).Write(agents, Data.Dynamics.Periods);
        if (Roster.Diffusions is not null)
        {
            agents = new Table(agents.Origin, agents.Take([.. Roster.InOrder]).Columns);
            dynamics = dynamics with { Covariates = [.. GivenCovariates.Select(table => table.Write(Timeline.Scale))] };
        }
        return Data with { Agents = agents, Edges = edges, Dynamics = dynamics, Undirected = false };
    }

    private static void RefuseLinksByDiffusion(AdoptionData data)
    {
        if (
            data.Edges?.Find(Roster.Role) is { IsOrdinary: false } column
            && !data.Dynamics.LinkColumns.Any(named => column.Name.Equals(named.Header, StringComparison.OrdinalIgnoreCase))
        )
            throw column.Origin.Error(
                $"The edges have a column {Words.Quote(column.Name)}, but all diffusions share one network.",
                $"Remove the column, or tell the links apart with [network] layer = \"{column.Name}\"."
            );
    }
}
