using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Whether agents' conditionals are those of one joint distribution. They are if the process looks the same run backward, and so
/// if every shortest round trip, by one agent or by two, is as likely in one direction as in the other.
/// </summary>
internal sealed class Compatibility
{
    private const double Tolerance = 1e-7;

    // Round trips are tried with these shares of the agents off the default.
    private static readonly double[] Shares = [0, 0.03, 0.15, 0.5, 1];

    private readonly IRevisionSystem system;
    private readonly Conditionals conditionals;
    private readonly Conditionals.Calculator calculator;
    private readonly Dictionary<int, double[]> logOdds = [];
    private readonly HashSet<int> tried = [];

    private Compatibility(IRevisionSystem system, double[] parameters)
    {
        (this.system, conditionals) = (system, new Conditionals(system));
        calculator = conditionals.At(parameters);
    }

    /// <summary>Values of the free parameters at which no coincidence makes the conditionals compatible.</summary>
    public static double[] ArbitraryPoint(Surface surface)
    {
        var random = new RandomStream(0, "compatibility");
        double Value(Parameter parameter, int index)
        {
            if (parameter.IsFixed)
                return parameter.Start;

            // Small steps keep the odds of an agent with thousands of peers finite.
            double reach = 0.2 * (double.IsFinite(surface.Reach(index)) ? surface.Reach(index) : 1);
            return random.Uniform(
                Math.Max(parameter.Lower, parameter.Start - reach),
                Math.Min(parameter.Upper, parameter.Start + reach)
            );
        }
        return [.. surface.Parameters.Select(Value)];
    }

    /// <summary>Why they are not compatible at a point, as a clause; null if they are.</summary>
    public static string? Obstacle(IRevisionSystem system, double[] parameters, Workers workers)
    {
        (var check, var random) = (new Compatibility(system, parameters), new RandomStream(0, "round trips"));
        Edge[] pairs =
        [
            .. system.Influence.Edges.Where(edge =>
                edge.Agent < edge.Peer || system.Influence.Between(edge.Peer, edge.Agent) == Channels.None
            ),
        ];
        int options = system.Community.Alternatives.Count - 1;
        foreach (double share in Shares)
        {
            workers.StopIfCancelled();
            int[] choices = [.. system.Community.Initial.Select(_ => random.Uniform() < share ? 1 + random.Below(options) : 0)];
            string? obstacle = choices
                .Select((_, agent) => check.OfAgent(agent, choices))
                .Concat(pairs.Select(pair => check.OfPair(pair.Agent, pair.Peer, choices)))
                .FirstOrDefault(reason => reason is not null);
            if (obstacle is not null)
                return obstacle;
        }
        return null;
    }

    private string? OfAgent(int agent, int[] choices)
    {
        int conditional = conditionals.Find(agent, choices);
        if (!tried.Add(conditional))
            return null;
        double[] odds = LogOdds(conditional);
        (double[][] rates, Labels names) = (calculator.Load(conditional).Rates, system.Community.Alternatives);
        for (int from = 0; from < odds.Length; from++)
        {
            for (int to = 0; to < odds.Length; to++)
            {
                if (from != to && !(rates[from][to] > 0))
                    return CrossSectionText.NoMove(system.Community.NameOf(agent), names[from], names[to]);
                if (from > to && Math.Abs(Math.Log(rates[from][to] / rates[to][from]) - odds[to] + odds[from]) > Tolerance)
                    return CrossSectionText.Cycles(system.Community.NameOf(agent));
            }
        }
        return null;
    }

    private string? OfPair(int agent, int peer, int[] choices)
    {
        double[][] hers = Array.ConvertAll(conditionals.AsPeerMoves(agent, peer, choices), LogOdds),
            his = Array.ConvertAll(conditionals.AsPeerMoves(peer, agent, choices), LogOdds);
        for (int v = 1; v < hers.Length; v++)
        {
            for (int w = 1; w < hers.Length; w++)
            {
                if (!(Math.Abs(hers[w][v] - hers[0][v] - (his[v][w] - his[0][w])) <= Tolerance))
                    return CrossSectionText.Unequal(
                        system.Community.NameOf(agent),
                        system.Community.NameOf(peer),
                        isMutual: system.Influence.Between(peer, agent) != Channels.None
                    );
            }
        }
        return null;
    }

    private double[] LogOdds(int conditional)
    {
        if (logOdds.TryGetValue(conditional, out double[]? known))
            return known;
        double[] chances = calculator.Load(conditional).Chances;
        return logOdds[conditional] = Array.ConvertAll(chances, chance => Math.Log(chance / chances[0]));
    }
}
