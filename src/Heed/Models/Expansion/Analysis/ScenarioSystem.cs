using Heed.Data;
using Heed.Diagnostics;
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
        if (!scenario.NeighborsInAttention)
            edits.ChangesPeers(system.AttentionUsesNeighbors);
        if (!scenario.NeighborsInUtility)
            edits.ChangesPeers(system.UtilityUsesNeighbors);
        Roster markets = system.Industry.Markets;
        Network? replacement = scenario.Edges is { } table
            ? MarketLinks.Read(table.Called("edges"), markets, problem.Data.Undirected, warnings)
            : null;
        var links = new LinkEdits(replacement, scenario.AddLinks, scenario.CutLinks);
        if (links.AreAny)
            edits.ChangesPeers(system.UsesNeighbors);
        if (scenario.Set.Count > 0)
        {
            Table changed = ColumnEdits.Apply(markets.Table, scenario.Set, edits, ["market", "date"]);
            var industry = new Industry(problem.Data with { Markets = changed });
            system = ExpansionSystem.Bind(problem.Specification, industry, system.Network, problem.Description.ForChangedData());
        }
        system = system with
        {
            Attention = scenario.FullAttention ? null : system.Attention,
            NeighborsInAttention = scenario.NeighborsInAttention,
            NeighborsInUtility = scenario.NeighborsInUtility,
            Network = links.Apply(system.Network, markets.Names, "market", problem.Data.Undirected, edits),
        };
        return (system, edits.Obstacle);
    }
}
