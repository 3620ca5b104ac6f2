using Heed.Data;
using Heed.Numerics;

namespace Heed.Simulation;

/// <summary>Gives a generated network its weights, layers and turnover.</summary>
internal sealed class LinkDesigner(NetworkDesign design, Window window, TimeScale scale, bool undirected, long seed)
{
    private const int MostTries = 50;

    private readonly RandomStream random = new(seed, "link changes");

    public (Table Edges, Dynamics Columns) Draw(Table agents, Table edges)
    {
        if (design is { Weight: null, Layers: null, Turnover: 0, Waves: null })
            return (edges, new Dynamics());
        Validate(edges.RowCount);
        Population population = Population.Read(agents);
        double[]? waves = design.Waves is { } count
            ? [.. Calendar.Of(Periods.Equal(count), window, scale).Bounds.SkipLast(1)]
            : null;
        DatedLink[] links = [.. WithTurnover(EdgeList.Read(edges, population, false, []), population, waves)];
        double[]? weights = design.Weight is null ? null : Weights(links.Length);
        Labels? layers = design.Layers is null ? null : new Labels(design.Layers);
        links =
        [
            .. links.Select((link, row) => link with { Weight = weights?[row] ?? 1, Layer = random.Below(layers?.Count ?? 1) }),
        ];
        if (waves is not null)
        {
            double[] bounds = [double.NegativeInfinity, .. waves[1..], double.PositiveInfinity];
            links =
            [
                .. from wave in Enumerable.Range(0, waves.Length)
                from link in links
                where link.HoldsAt(waves[wave])
                select link with { Start = bounds[wave], End = bounds[wave + 1] },
            ];
        }
        return new LinkTable(population.Count, links, weights is not null, layers, waves).Write(population.Labels, scale);
    }

    private void Validate(int links)
    {
        double most = Math.Floor(NetworkGenerator.MostLinks / (links + 1.0));
        NetworkGenerator.Demand(design.Turnover >= 0 && design.Turnover <= most, "turnover", $"from 0 to {Words.Number(most)}");
        most = Math.Min(most, scale.WholePeriods ? window.Length : 1000);
        NetworkGenerator.Demand(
            design.Waves is null || (design.Waves > 1 && design.Waves <= most),
            "waves",
            $"from 2 to {Words.Number(most)}"
        );
        NetworkGenerator.Demand(
            design.Layers is not { } names || (names.Count > 0 && !names.Contains("") && names.Distinct().Count() == names.Count),
            "layers",
            "a list of distinct names"
        );
    }

    private double[] Weights(int count)
    {
        var distribution = new Dictionary<string, string> { ["weight"] = design.Weight! };
        Column drawn = CovariateGenerator
            .Add(new Table().With("link", Enumerable.Range(0, count)), distribution, seed, "simulate.network")
            .Require("weight");
        NetworkGenerator.Demand(
            drawn.Values?.All(weight => weight >= 0) == true,
            "weight",
            "a distribution without negative values"
        );
        return drawn.Values!;
    }

    private IEnumerable<DatedLink> WithTurnover(Network network, Population agents, double[]? waves)
    {
        bool hasBlocks = design.Kind is NetworkKind.Blocks or NetworkKind.Classrooms or NetworkKind.Homophily;
        int[][] blocks = hasBlocks ? agents.Clusters("block") : [[.. Enumerable.Range(0, agents.Count)]];
        int[] blockOf = Components.Membership(blocks);
        // An undirected link is one link, with one weight and one spell, whichever end drew it.
        (int, int) Pair(int agent, int peer) => undirected && peer < agent ? (peer, agent) : (agent, peer);
        HashSet<(int, int)> taken = [];
        Edge[] firsts = [.. network.Edges.Where(edge => taken.Add(Pair(edge.Agent, edge.Peer)))];
        foreach (Edge first in firsts)
        {
            var link = new DatedLink(first);
            int[] block = blocks[blockOf[first.Peer]];
            foreach (double time in Replacements(waves))
            {
                int peer = Enumerable
                    .Range(0, MostTries)
                    .Select(_ => block[random.Below(block.Length)])
                    .FirstOrDefault(other => other != first.Agent && taken.Add(Pair(first.Agent, other)), -1);
                if (peer < 0)
                    break;
                yield return link with { End = time };
                link = new DatedLink(first with { Peer = peer }, Start: time);
            }
            yield return link;
        }
    }

    // Poisson times, each put off to the next wave or whole period where there are such.
    private double[] Replacements(double[]? waves)
    {
        List<double> times = [];
        for (double share = 0; (share += random.Exponential() / design.Turnover) < 1;)
            times.Add(window.Start + share * window.Length);
        double Delayed(double time) =>
            waves is not null ? waves.FirstOrDefault(wave => wave > time, window.End)
            : scale.WholePeriods ? Math.Ceiling(time)
            : time;
        return [.. times.Select(Delayed).Where(time => time < window.End).Distinct()];
    }
}
