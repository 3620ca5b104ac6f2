using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>A fit of the selection model in probabilities: who is listened to, and how much it matters.</summary>
/// <remarks>The chances are means over a mixture: the system at each node of its random effects.</remarks>
internal sealed class SelectionFindings(
    SelectionSystem system,
    (SelectionSystem System, double Weight)[] mixture,
    Uncertainty uncertainty,
    Workers workers
)
{
    private const int MostTypes = 6;
    private const int MostCharted = 60;

    private readonly Labels alternatives = system.Community.Alternatives;

    // The agents who have peers: one for each set of traits that the formulas read, with how many she stands for.
    private readonly Kind[] kinds =
    [
        .. ((IRevisionSystem)system)
            .AgentsNow()
            .Where(agent => HasPeers(system.Community, agent))
            .CountBy(agent => system.TypeOfAgent[agent])
            .Select(kind => new Kind(kind.Key, kind.Value)),
    ];

    /// <summary>The fit with its findings, its table of attention and that table's chart.</summary>
    public FitResult AddTo(FitResult fit)
    {
        if (kinds.Length == 0)
            return fit;
        if (system.Selection is null)
            return fit with { CodedFindings = [.. OfSway(), .. fit.CodedFindings] };

        (string Name, Kind[] Members)[] types =
        [
            .. kinds
                .GroupBy(kind => system.Selection.Equation.TypeOf(kind.Agent))
                .Select(type => (type.Key, type.ToArray()))
                .OrderBy(type => type.Key, StringComparer.Ordinal),
        ];
        bool isPooled = types.Length > MostTypes;
        types = isPooled ? [("", kinds)] : types;
        var rows = (
            from type in types
            from own in alternatives.Index()
            from peer in alternatives.Index()
            select (Type: type.Name, Own: own.Item, Peer: peer.Item)
        ).ToArray();
        Interval[] chances = uncertainty.OfChances(
            point => [.. types.SelectMany(type => Attention(type.Members, point))],
            workers
        );
        Table table = (types.Length > 1 ? new Table().With("type", rows.Select(row => row.Type)) : new Table())
            .With("own", rows.Select(row => row.Own))
            .With("peer", rows.Select(row => row.Peer))
            .With("probability", chances.Select(chance => chance.Value))
            .With("lower", chances.Select(chance => chance.Lower))
            .With("upper", chances.Select(chance => chance.Upper));
        var plot = new Plot.Intervals(
            "Who is listened to",
            "The chance that an agent on one alternative attends to a peer on another"
                + (uncertainty.IsKnown ? ", with 95% intervals." : ".")
                + (rows.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
            "Chance of attending",
            [
                .. rows.Zip(chances, (row, chance) =>
                        ($"{(types.Length > 1 ? row.Type + ": " : "")}{row.Own} hears {row.Peer}", chance)
                    )
                    .Take(MostCharted),
            ]
        );
        return fit with
        {
            CodedFindings =
            [
                .. types.Select(type => OfLikeness(new Listener(types.Length > 1 ? type.Name : null, isPooled), type.Members)),
                .. OfSway(),
                .. fit.CodedFindings,
            ],
            Parts = [new ResultTable("attention", "The chance of attending to a peer", table), .. fit.Parts],
            Plots = [plot, .. fit.Plots],
        };
    }

    private static bool HasPeers(Community community, int agent) =>
        community.Timeline is { HasPlainPeers: false, Spells: var spells }
            ? spells.Total(agent, spells.ViewOf(Channels.Both), community.Now).Peers > 0
            : community.Network.Degree(agent) > 0;

    private double Mean(Kind[] members, double[] point, Func<SelectionDecision, int, double> ofAgent) =>
        mixture.Sum(one =>
        {
            var decision = new SelectionDecision(one.System, point);
            return one.Weight * members.Sum(kind => kind.Count * ofAgent(decision, kind.Agent)) / members.Sum(kind => kind.Count);
        });

    /// <summary>The mean chance of attending, by own choice and then by the peer's.</summary>
    private double[] Attention(Kind[] members, double[] point)
    {
        double Chance(SelectionDecision decision, int agent, int own, int peer)
        {
            decision.Turn(agent, own, system.Community.Now);
            return decision.Attends(peer).Yes;
        }
        return
        [
            .. from own in Enumerable.Range(0, alternatives.Count)
            from peer in Enumerable.Range(0, alternatives.Count)
            select Mean(members, point, (decision, agent) => Chance(decision, agent, own, peer)),
        ];
    }

    private Diagnostic OfLikeness(Listener listener, Kind[] members)
    {
        double[] LikeAndUnlike(double[] point)
        {
            ILookup<bool, double> isLike = Attention(members, point)
                .Index()
                .ToLookup(cell => cell.Index % (alternatives.Count + 1) == 0, cell => cell.Item);
            return [isLike[true].Average(), isLike[false].Average()];
        }

        Interval[] chances = uncertainty.OfChances(LikeAndUnlike, workers);
        if (!Array.TrueForAll(chances, chance => chance.IsDetermined))
            return SelectionText.AttentionUndetermined(listener);

        // Unless the formula sees both choices, the means over like and unlike pairs are equal by construction.
        SelectionEquation equation = system.Selection!.Equation;
        bool readsChoice = equation.Design.Uses(equation.Own) || equation.Design.Uses(equation.Target);
        if (!equation.ComparesChoices)
            return SelectionText.Attention(listener, chances[0], readsChoice);
        Interval gap = uncertainty.Delta(point => [Dense.Dot(LikeAndUnlike(point), [1, -1])], workers)[0];
        return SelectionText.Likeness(listener, chances[0].Value, chances[1].Value, gap.Within(-1, 1));
    }

    private IEnumerable<Diagnostic> OfSway()
    {
        if (system.Influence.Links == 0)
            yield break;
        double[] Switches(double[] point)
        {
            double alone = Mean(kinds, point, (decision, agent) => ChanceOfSwitch(decision, agent, 0)),
                swayed = Mean(kinds, point, (decision, agent) => ChanceOfSwitch(decision, agent, 1));
            return [alone, swayed, swayed - alone];
        }

        Interval[] found = uncertainty.Delta(Switches, workers);
        yield return Array.TrueForAll(found, one => one.IsDetermined)
            ? SelectionText
                .Sway(found[0].Value, found[1].Value, found[2].Within(-1, 1))
                .Followed(system.Social.Equation.Layers.Count > 0 ? SelectionText.InEveryLayer : null)
                .Followed(system.Community.Forbidden.AreAny ? SelectionText.AllowedMovesOnly : null)
                .Followed(system.Community.Menus is null ? null : RevisionText.AvailableOnly)
            : SelectionText.SwayUndetermined;
    }

    /// <summary>The chance of picking another alternative that has this share, averaged over the allowed moves.</summary>
    private double ChanceOfSwitch(SelectionDecision decision, int agent, double share)
    {
        (double sum, int moves) = (0, 0);
        for (int own = 0; own < alternatives.Count; own++)
        {
            decision.Turn(agent, own, system.Community.Now);
            double[] alone = [.. alternatives.Select((_, v) => decision.PrivateUtility(v) + decision.SocialUtility(v, 0))];
            foreach (int target in Enumerable.Range(0, alone.Length).Where(v => v != own && double.IsFinite(alone[v])))
            {
                moves++;
                double utility = decision.PrivateUtility(target) + decision.SocialUtility(target, share);
                sum += 1 / alone.Select((other, v) => v == target ? 1 : Math.Exp(other - utility)).Sum();
            }
        }
        return sum / moves;
    }

    private readonly record struct Kind(int Agent, int Count);
}
