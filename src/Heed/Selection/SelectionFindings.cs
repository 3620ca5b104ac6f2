using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Selection;

/// <summary>A fit of the selection model in probabilities: who is listened to, and how much it matters.</summary>
internal sealed class SelectionFindings(
    SelectionSystem system,
    IReadOnlyList<Parameter> parameters,
    FitResult fit,
    Workers workers
)
{
    private const int MostTypes = 6;
    private const int MostAveraged = 2000;

    // Log-odds beyond this come from a parameter on a boundary, which has no symmetric interval.
    private const double Saturated = 20;

    private readonly Uncertainty uncertainty = new(parameters, [.. fit.Parameters.Select(row => row.Estimate)], fit);
    private readonly Labels alternatives = system.Community.Alternatives;

    // Averages over a large population are taken over an evenly spaced part of it.
    private readonly int[] agents =
    [
        .. Enumerable
            .Range(0, system.Community.Agents.Count)
            .Where(agent => agent % (1 + system.Community.Agents.Count / MostAveraged) == 0),
    ];

    /// <summary>The fit with its findings, its table of attention and that table's chart.</summary>
    public FitResult Added()
    {
        if (
            fit.Parameters.Any(row =>
                row.Status == ParameterStatus.Unidentified && !row.Name.StartsWith("clock.", StringComparison.Ordinal)
            )
        )
            return fit with
            {
                Findings =
                [
                    "These data do not determine whom agents listen to, or how much it matters, in full.",
                    .. fit.Findings,
                ],
            };
        if (system.Selection is null)
            return fit with { Findings = [.. OfSway(), .. fit.Findings] };

        (string Name, int[] Members)[] types =
        [
            .. agents
                .GroupBy(system.Selection.Equation.TypeOf)
                .Select(type => (type.Key, type.ToArray()))
                .OrderBy(type => type.Key, StringComparer.Ordinal),
        ];
        types = types.Length > MostTypes ? [("", agents)] : types;
        var rows = (
            from type in types
            from own in alternatives.Index()
            from peer in alternatives.Index()
            select (Type: type.Name, Own: own.Item, Peer: peer.Item)
        ).ToArray();
        Interval[] chances = Chances(point => [.. types.SelectMany(type => Attention(type.Members, point))]);
        Table table = (types.Length > 1 ? new Table().With("type", rows.Select(row => row.Type)) : new Table())
            .With("own", rows.Select(row => row.Own))
            .With("peer", rows.Select(row => row.Peer))
            .With("probability", chances.Select(chance => chance.Value))
            .With("lower", chances.Select(chance => chance.Lower))
            .With("upper", chances.Select(chance => chance.Upper));
        var plot = new Plot.Intervals(
            "Who is listened to",
            "The chance that an agent on one alternative attends to a peer on another, with 95% intervals.",
            "Chance of attending",
            [
                .. rows.Zip(chances, (row, chance) =>
                        ($"{(types.Length > 1 ? row.Type + ": " : "")}{row.Own} hears {row.Peer}", chance)
                    )
                    .Take(60),
            ]
        );
        return fit with
        {
            Findings =
            [
                .. types.Select(type => OfLikeness(types.Length > 1 ? $"An agent with {type.Name}" : "An agent", type.Members)),
                .. OfSway(),
                .. fit.Findings,
            ],
            Parts = [new ResultTable("attention", "The chance of attending to a peer", table), .. fit.Parts],
            Plots = [plot, .. fit.Plots],
        };
    }

    private static string Percent(double chance) => Words.Decimals(100 * chance, 1) + "%";

    /// <summary>Intervals on the scale of log-odds, which keeps them between 0 and 1.</summary>
    private Interval[] Chances(Func<double[], double[]> chances)
    {
        static double LogOdds(double chance) => Math.Clamp(Math.Log(chance / Math.Max(0, 1 - chance)), -700, 700);
        return
        [
            .. uncertainty
                .Delta(point => [.. chances(point).Select(LogOdds)], workers)
                .Select(odds =>
                    odds.Upper > odds.Lower && Math.Abs(odds.Value) < Saturated
                        ? new Interval(Logistic.Of(odds.Value), Logistic.Of(odds.Lower), Logistic.Of(odds.Upper))
                        : new Interval(Logistic.Of(odds.Value))
                ),
        ];
    }

    /// <summary>The mean chance of attending, by own choice and then by the peer's.</summary>
    private double[] Attention(int[] members, double[] point)
    {
        var listener = new Listener(system, point);
        var mean = new double[alternatives.Count * alternatives.Count];
        foreach (int agent in members)
        {
            for (int cell = 0; cell < mean.Length; cell++)
            {
                listener.Turn(agent, cell / alternatives.Count);
                mean[cell] += listener.Attends(cell % alternatives.Count).Yes / members.Length;
            }
        }
        return mean;
    }

    private string OfLikeness(string subject, int[] members)
    {
        Interval[] found = uncertainty.Delta(
            point =>
            {
                ILookup<bool, double> isLike = Attention(members, point)
                    .Index()
                    .ToLookup(cell => cell.Index % (alternatives.Count + 1) == 0, cell => cell.Item);
                (double like, double unlike) = (isLike[true].Average(), isLike[false].Average());
                return [like, unlike, like - unlike];
            },
            workers
        );
        (string like, string unlike) = (Percent(found[0].Value), Percent(found[1].Value));
        return like == unlike
            ? $"{subject} attends to a peer with a chance of {like}."
            : $"{subject} attends to a peer on her own choice with a chance of {like}, and to any other with {unlike}: "
                + $"{Difference(found[2])}.";
    }

    private IEnumerable<string> OfSway()
    {
        if (system.Influence.Links == 0)
            yield break;
        Interval[] found = uncertainty.Delta(
            point =>
            {
                var listener = new Listener(system, point);
                (double alone, double swayed) = (
                    agents.Average(agent => ChanceOfSwitch(listener, agent, 0)),
                    agents.Average(agent => ChanceOfSwitch(listener, agent, 1))
                );
                return [alone, swayed, swayed - alone];
            },
            workers
        );
        yield return $"An agent switches to a given alternative with a chance of {Percent(found[1].Value)} when all the peers "
            + "she attends to are on it, "
            + $"against {Percent(found[0].Value)} when she attends to nobody: {Difference(found[2])}.";
    }

    /// <summary>The chance of picking another alternative that has this share, averaged over both alternatives.</summary>
    private double ChanceOfSwitch(Listener listener, int agent, double share)
    {
        double sum = 0;
        for (int own = 0; own < alternatives.Count; own++)
        {
            listener.Turn(agent, own);
            double[] alone = [.. alternatives.Select((_, v) => listener.PrivateUtility(v) + listener.SocialUtility(v, 0))];
            foreach (int target in Enumerable.Range(0, alone.Length).Where(v => v != own))
            {
                double utility = listener.PrivateUtility(target) + listener.SocialUtility(target, share);
                sum += 1 / alone.Select((other, v) => v == target ? 1 : Math.Exp(other - utility)).Sum();
            }
        }
        return sum / (alternatives.Count * (alternatives.Count - 1));
    }

    private string Difference(Interval gap)
    {
        string size = $"a difference of {Words.Decimals(100 * gap.Value, 1)} points";
        // With a parameter held on its boundary, the delta method leaves out the uncertainty that matters most.
        if (!(gap.Upper > gap.Lower) || fit.Parameters.Any(row => row.AtBoundary))
            return size;
        return $"{size} (95% interval {Words.Decimals(100 * gap.Lower, 1)} to {Words.Decimals(100 * gap.Upper, 1)})"
            + (gap.Lower < 0 && gap.Upper > 0 ? ", which is not distinguishable from zero" : "");
    }
}
