using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Expansion;

/// <summary>Turns a scenario into the system that it describes. The parameters keep their places.</summary>
internal static class ScenarioSystem
{
    private const string Key = "scenario";

    /// <summary>The system, and the finding in place of results where it differs in nothing that the model reads.</summary>
    public static (ExpansionSystem System, string? Obstacle) Of(
        ExpansionProblem problem,
        ExpansionScenario scenario,
        ICollection<string> warnings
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
        if (scenario.Edges is not null || scenario.AddLinks.Count + scenario.CutLinks.Count > 0)
            edits.ChangesPeers(system.UsesNeighbors);
        if (scenario.Set.Count > 0)
        {
            var industry = new Industry(problem.Data with { Markets = Changed(system, scenario, edits, warnings) });
            var coding = new FitResult { Levels = problem.Description.Levels };
            system = ExpansionSystem.Bind(problem.Specification, industry, system.Network, new Description(), coding);
        }
        system = system with
        {
            Attention = scenario.FullAttention ? null : system.Attention,
            NeighborsInAttention = scenario.NeighborsInAttention,
            NeighborsInUtility = scenario.NeighborsInUtility,
            Network = Rewired(problem, scenario, warnings),
        };
        return (system, edits.Obstacle);
    }

    private static InputException Error(ExpansionScenario scenario, string problem, string remedy) =>
        InputException.AtKey(Key, $"In the scenario {Words.Quote(scenario.Name)}, {problem}", remedy);

    private static Network Rewired(ExpansionProblem problem, ExpansionScenario scenario, ICollection<string> warnings)
    {
        Roster markets = problem.System.Industry.Markets;
        int Find(string name) =>
            markets.Names.IndexOf(name) is var market and >= 0
                ? market
                : throw Error(scenario, $"there is no market {Words.Quote(name)}.", Words.Choose(name, markets.Names));
        IEnumerable<Edge> Read((string Market, string Neighbor) pair) =>
            pair.Market == pair.Neighbor
                ? throw Error(scenario, $"{Words.Quote(pair.Market)} is its own neighbour.", "Name two markets.")
            : problem.Data.Undirected ? [new(Find(pair.Market), Find(pair.Neighbor)), new(Find(pair.Neighbor), Find(pair.Market))]
            : [new(Find(pair.Market), Find(pair.Neighbor))];

        Network network = scenario.Edges is { } table
            ? MarketLinks.Read(table.Called("edges"), markets, problem.Data.Undirected, warnings)
            : problem.System.Network;
        foreach ((string market, string neighbor) in scenario.CutLinks)
        {
            if (Read((market, neighbor)).All(edge => network.Between(edge.Agent, edge.Peer) == Channels.None))
            {
                throw Error(
                    scenario,
                    $"{Words.Quote(neighbor)} is not a neighbour of {Words.Quote(market)}.",
                    "Cut links that exist, each written as [market, neighbor]."
                );
            }
        }
        return new Network(
            markets.Count,
            network.Edges.Except(scenario.CutLinks.SelectMany(Read)).Concat(scenario.AddLinks.SelectMany(Read))
        );
    }

    /// <summary>The markets with their new values. Every expression reads the old ones.</summary>
    private static Table Changed(
        ExpansionSystem system,
        ExpansionScenario scenario,
        ScenarioEdits edits,
        ICollection<string> warnings
    )
    {
        Table old = system.Industry.Markets.Table,
            table = old;
        foreach ((string name, string value) in scenario.Set)
        {
            Column column = MarketLinks.ColumnOf(system.Industry.Markets, name, Key);
            if (column == old.Find("market") || column == old.Find("date"))
                throw Error(scenario, $"{Words.Quote(name)} is not a covariate.", "Set a column that the model uses.");
            edits.Sets(column);
            IEnumerable<int> rows = Enumerable.Range(0, old.RowCount);
            table = rows.All(row => column.TryNumber(row, out _))
                ? table.With(column.Name, Computed(old, value, warnings))
                : table.With(column.Name, rows.Select(_ => value));
        }
        return table;
    }

    private static double[] Computed(Table markets, string expression, ICollection<string> warnings)
    {
        var scope = new Scope(Key, warnings);
        Covariates columns = scope.AddTable(markets);
        Evaluator evaluate = new Arithmetic(scope).Compile(FormulaParser.Parse(expression, Key));
        var variables = new double[scope.Slots];
        var values = new double[markets.RowCount];
        for (int row = 0; row < values.Length; row++)
        {
            columns.Load(row, variables);
            if (!double.IsFinite(values[row] = evaluate(variables)))
                throw markets.Origin.Error(
                    row,
                    $"A scenario's {Words.Quote(expression)} has no finite value here.",
                    "Change the expression."
                );
        }
        return values;
    }
}
