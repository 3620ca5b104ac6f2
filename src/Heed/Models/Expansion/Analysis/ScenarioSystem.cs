using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Scenarios;

namespace Heed.Expansion;

/// <summary>Turns a scenario into the system that it describes. The parameters keep their places.</summary>
internal static class ScenarioSystem
{
    /// <summary>The system, and the finding in place of results where it differs in nothing that the model reads.</summary>
    public static (ExpansionSystem System, Diagnostic? Obstacle) Of(
        ExpansionProblem problem,
        ExpansionScenario scenario,
        ICollection<Diagnostic> warnings
    )
    {
        ExpansionSystem system = problem.System;
        var edits = new ScenarioEdits(scenario.Name, problem.Description, warnings);
        if (scenario.FullAttention)
            edits.MakesAttentive(system.Attention is not null);
        if (!scenario.NeighborsInAttention || !scenario.NeighborsInUtility)
            edits.ChangesPeers(
                (!scenario.NeighborsInAttention && system.AttentionUsesNeighbors)
                    || (!scenario.NeighborsInUtility && system.UtilityUsesNeighbors)
            );
        if (scenario.Edges is not null || scenario.AddLinks.Count + scenario.CutLinks.Count > 0)
        {
            edits.ChangesPeers(system.UsesNeighbors);
            LinkTable links = Relinked(problem, scenario, edits);
            system = system with { Timeline = system.Timeline with { Links = links }, Network = links.Network };
        }
        if (scenario.Set.Count > 0 || scenario.From is not null)
        {
            Timeline changed = TimelineEdits.Set(system.Timeline, scenario.Set, scenario.From, edits, ["market", "date"]);
            Description description = problem.Description.ForChangedData();
            system = ExpansionSystem.Bind(problem.Specification, system.Industry, changed, system.Network, description);
        }
        system = system with
        {
            Attention = scenario.FullAttention ? null : system.Attention,
            NeighborsInAttention = scenario.NeighborsInAttention,
            NeighborsInUtility = scenario.NeighborsInUtility,
            Unknown = problem.System.Unknown,
        };
        return (system, edits.Obstacle);
    }

    private static LinkTable Relinked(ExpansionProblem problem, ExpansionScenario scenario, ScenarioEdits edits)
    {
        (ExpansionSystem system, ExpansionData data) = (problem.System, problem.Data);
        Table? other = scenario.Edges?.Called("edges");
        LinkTable links = MarketLinks.Among(system.Timeline.Links, system.Network);
        if (other is not null && !data.Dynamics.LinkColumns.Any())
        {
            links = new LinkTable(MarketLinks.Read(other, system.Industry.Markets, data.Undirected, edits.Warnings));
            other = null;
        }
        var changes = new LinkEdits(null, scenario.AddLinks, scenario.CutLinks);
        Timeline timeline = system.Timeline with { Links = links };
        return TimelineEdits.Relink(timeline, other, changes, data.Dynamics, data.Undirected, edits).Links;
    }
}
