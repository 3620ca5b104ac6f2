using Heed.Data;

namespace Heed.Simulation;

/// <summary>Generates the agents, their covariates and their network, where the data do not give them.</summary>
internal static class StudyDesign
{
    private const int MostAgents = 10_000_000;

    /// <summary>The agents table and the edges to simulate on.</summary>
    /// <param name="known">The agents of the data; there may be none.</param>
    /// <param name="edges">The edges of the data, if any.</param>
    /// <param name="options">What to generate.</param>
    /// <param name="roles">Columns of the agents table that the model looks for by role, such as "initial".</param>
    public static (Table Agents, Table? Edges) Complete(
        Population known,
        Table? edges,
        SimulationOptions options,
        params string[] roles
    )
    {
        if (options.Agents is not null && known.Count > 0)
            throw InputException.AtKey(
                "simulate.agents",
                "The data already say who the agents are.",
                "Remove this key, or the files under [data]."
            );
        if (known.Count == 0 && options.Agents is not (>= 1 and <= MostAgents))
        {
            throw InputException.AtKey(
                "simulate.agents",
                "There are no agents to simulate.",
                $"Give files under [data], or [simulate] agents from 1 to {Words.Count(MostAgents)}."
            );
        }
        Table agents = options.Agents is { } count ? new Table().With("agent", Enumerable.Range(1, count)) : known.ToTable(roles);
        if (options.Network is not null && edges is not null)
            throw InputException.AtKey(
                "simulate.network",
                "The data already have edges.",
                "Remove [simulate.network], or [data] edges."
            );
        if (options.Network is { Kind: NetworkKind.Classrooms or NetworkKind.Homophily } grouped)
        {
            var generator = new GroupNetworkGenerator(grouped, agents.RowCount, options.Seed);
            agents = CovariateGenerator.Add(WithBlocks(agents, generator.BlockOf), options.Covariates, options.Seed);
            edges = EdgeList.Write(generator.Draw(agents, options.Covariates.Keys), new Labels(agents.Text("agent")));
        }
        else
        {
            if (options.Network is { } design)
            {
                var generator = new NetworkGenerator(design, agents.RowCount, options.Seed);
                edges = EdgeList.Write(generator.Draw(), new Labels(agents.Text("agent")));
                agents = design.Kind == NetworkKind.Blocks ? WithBlocks(agents, generator.BlockOf) : agents;
            }
            agents = CovariateGenerator.Add(agents, options.Covariates, options.Seed);
        }

        // Errors in the user's own columns must still point at the user's file.
        if (known.Table is { } original)
            agents = new Table(original.Origin with { Lines = [.. known.Rows.Select(original.Origin.LineOf)] }, agents.Columns);
        return (agents, edges);
    }

    private static Table WithBlocks(Table agents, Func<int, int> blockOf) =>
        agents.Named("block") is null
            ? agents.With("block", Enumerable.Range(0, agents.RowCount).Select(agent => blockOf(agent) + 1))
            : throw InputException.AtKey(
                "simulate.network.kind",
                "The agents already have a column 'block'.",
                "Rename that column."
            );
}
