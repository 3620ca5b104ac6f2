using Heed.Data;
using Heed.Numerics;

namespace Heed.Simulation;

/// <summary>Draws mutual links within groups of one size: all of them, or those between agents who are alike.</summary>
internal sealed class GroupNetworkGenerator
{
    private const string ColumnsKey = "simulate.network.similar_in";

    private readonly NetworkDesign design;
    private readonly RandomStream random;

    public GroupNetworkGenerator(NetworkDesign design, int agents, long seed)
    {
        (this.design, random) = (design, new RandomStream(seed, "network"));
        NetworkGenerator.Demand(design.Size >= 1 && design.Size <= agents, "size", "from 1 to the number of agents");
        NetworkGenerator.Demand(
            (long)design.Size * agents <= NetworkGenerator.MostLinks,
            "size",
            $"small enough for {Words.Count(NetworkGenerator.MostLinks)} links in all"
        );
        NetworkGenerator.Demand(
            design is { AttentionOnly: 0, PreferenceOnly: 0 },
            "kind",
            "another kind for links with one channel"
        );
    }

    /// <summary>The last group takes whoever is left over, and may be smaller.</summary>
    public int BlockOf(int agent) => agent / design.Size;

    public Network Draw(Table agents, IEnumerable<string> generatedColumns)
    {
        double[][] traits = design.Kind == NetworkKind.Homophily ? Traits(agents, [.. design.SimilarIn ?? generatedColumns]) : [];
        var edges = new List<Edge>();
        for (int agent = 0; agent < agents.RowCount; agent++)
        {
            for (int other = BlockOf(agent) * design.Size; other < agent; other++)
            {
                if (traits.Length == 0 || traits.Average(trait => Math.Abs(trait[agent] - trait[other])) < random.Uniform())
                    edges.AddRange(new Edge(agent, other), new Edge(other, agent));
            }
        }
        return new Network(agents.RowCount, edges);
    }

    private static double[][] Traits(Table agents, string[] names)
    {
        if (names.Length == 0)
            throw InputException.AtKey(
                ColumnsKey,
                "Homophily needs columns to compare agents in.",
                "List them, as in similar_in = [\"age\"]."
            );
        return Array.ConvertAll(names, name =>
        {
            Column column = agents.Named(name)
                ?? throw InputException.AtKey(
                    ColumnsKey,
                    $"The agents have no column {Words.Quote(name)}.",
                    Words.Choose(name, agents.ColumnNames)
                );
            double Read(int row) =>
                column.TryNumber(row, out double value)
                    ? value
                    : throw InputException.AtKey(
                        ColumnsKey,
                        $"Column {Words.Quote(name)} does not hold a number for every agent.",
                        "List only columns that do."
                    );
            return Enumerable.Range(0, agents.RowCount).Select(Read).ToArray();
        });
    }
}
