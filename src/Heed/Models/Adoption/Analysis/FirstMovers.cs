using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>For each pair of linked adopters, the chance given the data that one moved before the other.</summary>
internal static class FirstMovers
{
    private const int UsualDraws = 2048;

    /// <summary>The pairs, those whose order the data leave open first; and how they were computed.</summary>
    public static (ResultTable Table, string Method) Of(
        AdoptionModel model,
        AdoptionSample sample,
        Uncertainty uncertainty,
        long seed,
        Workers workers
    )
    {
        (RateEquation equation, Outcomes outcomes) = (sample.Equation, sample.Outcomes);

        // Linked adopters must share a block, also where no rate depends on peers.
        FactorBuilder builder = equation.HasPeerEffects
            ? sample.Builder
            : new FactorBuilder(new Factorization(equation, outcomes, equation.Followers, sample.RankGroups));
        DrawPlan plan = DrawPlan.For(builder.Factors, model.ExactLimit, model.Draws, UsualDraws);
        (BlockFactor[] factors, plan) = builder.BuildAt(plan, uncertainty.Point, seed, workers);
        workers.Report("Who moved first");

        var places = new Dictionary<int, (int Factor, int Tier, int Position)>();
        foreach ((int factor, BlockFactor part) in factors.Index())
        {
            foreach ((int tier, Tier tied) in part.Block.Tiers.Index())
            {
                foreach ((int position, int adopter) in tied.Adopters.Index())
                    places[adopter] = (factor, tier, position);
            }
        }
        bool IsOpen(Edge pair) =>
            outcomes.RangeOf(pair.Agent) == outcomes.RangeOf(pair.Peer)
            || outcomes.RangeOf(pair.Agent).Overlaps(outcomes.RangeOf(pair.Peer));

        // Two windows may overlap only while their link does not hold.
        bool IsCoupled(Edge pair) =>
            places.TryGetValue(pair.Agent, out var one) && places.TryGetValue(pair.Peer, out var other)
                ? one.Factor == other.Factor
                : places.ContainsKey(pair.Agent) || places.ContainsKey(pair.Peer);
        Edge[] pairs =
        [
            .. LinkedAdopters(equation, outcomes).Where(pair => !IsOpen(pair) || IsCoupled(pair)).OrderByDescending(IsOpen),
        ];
        double[] Chances(double[] parameters)
        {
            Func<int, int, double>[][] precedes = Array.ConvertAll(factors, factor =>
                factor.Precedence(parameters, workers.Serial)
            );
            Func<int, double, double>[] adopted = outcomes.HasWindows
                ? Array.ConvertAll(factors, factor => factor.AdoptedBy(parameters, workers.Serial))
                : [];
            double BeforeDated(int undated, int dated) =>
                adopted[places[undated].Factor](places[undated].Position, outcomes.Time[dated]);
            double Order(int agent) =>
                outcomes.IsInWindow(agent) ? Math.BitDecrement(outcomes.Time[agent]) : outcomes.Time[agent];
            return Array.ConvertAll(
                pairs,
                pair =>
                    !IsOpen(pair) ? (Order(pair.Agent) < Order(pair.Peer) ? 1 : 0)
                    : !places.TryGetValue(pair.Peer, out var other) ? BeforeDated(pair.Agent, pair.Peer)
                    : !places.TryGetValue(pair.Agent, out var place) ? 1 - BeforeDated(pair.Peer, pair.Agent)
                    : precedes[place.Factor][place.Tier](place.Position, other.Position)
            );
        }
        Roster roster = equation.Roster;
        Table table = roster.WithPeople(new Table(), "agent", pairs.Select(pair => pair.Agent));
        table = roster
            .WithDiffusions(roster.WithPeople(table, "peer", pairs.Select(pair => pair.Peer)), pairs.Select(pair => pair.Agent))
            .WithIntervals("agent_first", uncertainty.Delta(Chances, workers).Select(chance => chance.Within(0, 1)));
        SimulationNoise[] noises = [.. factors.OfType<SimulatedBlockFactor>().Select(factor => factor.Noise(uncertainty.Point))];
        return (
            new ResultTable("first_movers", "The chance that the agent adopted before her peer", table) { Shown = 5 },
            noises.Length == 0
                ? "exact"
                : $"exact in small groups, and else from draws ({plan}) with errors of up to about "
                    + $"{Words.Number(0.5 / Math.Sqrt(noises.Min(noise => noise.EffectiveDraws)), 1)}"
        );
    }

    /// <summary>Each pair once, in which one counted as the other's peer when that other adopted, or may have.</summary>
    private static IEnumerable<Edge> LinkedAdopters(RateEquation equation, Outcomes outcomes)
    {
        bool Holds(int agent, int peer) =>
            equation.Network.Between(agent, peer) != Channels.None
            && equation.WorldsOf(agent, outcomes).Any(at => equation.Peers.Sways(new AdoptionClock(agent, 0, at), peer));
        return equation.Network.Edges.Where(edge =>
            outcomes.Option[edge.Agent] != Outcomes.None
            && outcomes.Option[edge.Peer] != Outcomes.None
            && Holds(edge.Agent, edge.Peer)
            && (edge.Agent < edge.Peer || !Holds(edge.Peer, edge.Agent))
        );
    }
}
