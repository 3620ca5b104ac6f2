using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Identify;

internal enum SelectionKind
{
    /// <summary>The chance of attending to a peer.</summary>
    Attending,

    /// <summary>The chance of choosing, given the attended peers.</summary>
    Rule,

    /// <summary>Under logit: an alternative's utility with no peer attended to, less the default's.</summary>
    Intercept,

    /// <summary>Under logit: the coefficient of the share of attended peers on an alternative.</summary>
    PeerShare,
}

/// <summary>Names one identified number of one type of agent, on one own choice, in the selection model.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Choice">The alternative that the peer is on, or that the number is about.</param>
/// <param name="Attended">For a rule: the attended peers on each alternative, as a key of <see cref="DegreeVariation"/>.</param>
internal readonly record struct SelectionQuantity(SelectionKind Kind, int Choice, long Attended = 0);

/// <summary>
/// Selection and choice rules from agents of one type with different numbers of peers (Kashaev and Lazzati 2025). With all N
/// peers on one alternative, P = R_all + (R_none - R_all) (1 - q)^N, so three degrees give q and both rules. The rule for any
/// attended counts is then the only unknown in P for an agent with just those peers.
/// </summary>
internal static class DegreeVariation
{
    public const int MostAlternatives = 10;

    private const int Bits = 6;

    /// <summary>Packs the number of peers on each alternative into one number.</summary>
    public static long KeyOf(IEnumerable<int> choices) => choices.Sum(choice => 1L << (Bits * choice));

    public static int CountIn(long key, int choice) => (int)(key >> (Bits * choice)) & ((1 << Bits) - 1);

    /// <summary>All that the cells, keyed by <see cref="KeyOf"/>, identify.</summary>
    public static Dictionary<SelectionQuantity, double> Identify(IReadOnlyDictionary<long, Cell> allCells, int alternatives)
    {
        int[] choices = [.. Enumerable.Range(0, alternatives)];
        var cells = allCells
            .Select(entry =>
                (entry.Key, Shares: Array.ConvertAll(choices, entry.Value.Probability), Weight: choices.Min(entry.Value.Weight))
            )
            .Where(cell => cell.Shares.All(double.IsFinite))
            .OrderBy(cell => choices.Sum(choice => CountIn(cell.Key, choice)))
            .ToArray();
        var curves = choices
            .Select(peer =>
                Curve([
                    .. cells
                        .Where(cell => cell.Key == CountIn(cell.Key, peer) * KeyOf([peer]))
                        .Select(cell => (CountIn(cell.Key, peer), cell.Shares, cell.Weight)),
                ])
            )
            .ToArray();
        var found = new Dictionary<SelectionQuantity, double>();
        var rules = new Dictionary<long, double[]>();
        foreach ((int peer, var curve) in curves.Index().Where(entry => entry.Item is not null))
            (found[new(SelectionKind.Attending, peer)], rules[KeyOf([peer])]) = (curve!.Value.Attends, curve.Value.All);
        if (found.Count == 0)
            return found;
        rules[0] = Dense.Combine(
            [.. curves.Where(curve => curve is not null).Select(curve => curve!.Value.None)],
            [.. found.Select(_ => 1.0 / found.Count)],
            alternatives
        );

        // Only shares matter, so any number of attended peers on one alternative act as one does.
        double[]? RuleOf(long key) =>
            rules.GetValueOrDefault(
                choices.Where(choice => CountIn(key, choice) > 0).ToArray() is [var only] ? KeyOf([only]) : key
            );
        foreach (
            (long key, double[] shares, _) in cells.Where(cell => choices.Count(choice => CountIn(cell.Key, choice) > 0) > 1)
        )
        {
            (long Key, double Chance)[] subsets = Subsets(key, [.. curves.Select(curve => curve?.Attends ?? double.NaN)]);
            if (subsets[^1].Chance > 1e-6 && subsets[..^1].All(subset => RuleOf(subset.Key) is not null))
                rules[key] = Dense.Scaled(
                    subsets[..^1].Aggregate(shares, (rest, subset) => Dense.Step(rest, -subset.Chance, RuleOf(subset.Key)!)),
                    1 / subsets[^1].Chance
                );
        }
        foreach ((long key, double[] rule) in rules)
        {
            foreach (int choice in choices)
                found[new(SelectionKind.Rule, choice, key)] = rule[choice];
        }
        foreach ((SelectionQuantity quantity, double value) in UnderLogit(rules).Where(entry => !double.IsNaN(entry.Value)))
            found[quantity] = value;
        return found;
    }

    private static IEnumerable<(SelectionQuantity Quantity, double Value)> UnderLogit(Dictionary<long, double[]> rules)
    {
        // A rule that noise has carried past 0 or 1 means a coefficient without limit.
        static double Log(double share) => Math.Log(Math.Max(0, share));
        static double LogOdds(double share) => Log(share) - Log(1 - share);
        foreach ((int choice, double alone) in rules[0].Index())
        {
            yield return (new(SelectionKind.Intercept, choice), Log(alone) - Log(rules[0][0]));
            if (rules.TryGetValue(KeyOf([choice]), out double[]? swayed))
                yield return (new(SelectionKind.PeerShare, choice), LogOdds(swayed[choice]) - LogOdds(alone));
        }
    }

    /// <summary>The counts that may be attended to, each with its chance; the last is all of them.</summary>
    private static (long Key, double Chance)[] Subsets(long key, double[] attends) =>
        attends
            .Index()
            .Where(entry => CountIn(key, entry.Index) > 0)
            .Aggregate(new[] { (Key: 0L, Chance: 1.0) }, (sofar, peer) =>
                [
                    .. from earlier in sofar
                    let peers = CountIn(key, peer.Index)
                    from count in Enumerable.Range(0, peers + 1)
                    select (
                        earlier.Key + count * KeyOf([peer.Index]),
                        earlier.Chance
                            * SpecialFunctions.Binomial(peers, count)
                            * Math.Pow(peer.Item, count)
                            * Math.Pow(1 - peer.Item, peers - count)
                    ),
                ]
            );

    /// <summary>Weighted least squares, which is linear once q is given; null where the degrees do not determine q.</summary>
    private static (double Attends, double[] None, double[] All)? Curve((int Degree, double[] Shares, double Weight)[] points)
    {
        if (points.Length < 3 || points.All(point => Dense.Largest(Dense.Step(point.Shares, -1, points[0].Shares)) < 1e-9))
            return null;
        double[] weights = [.. points.Select(point => point.Weight / points.Sum(other => other.Weight))];
        double[][] shares = [.. points.Select(point => point.Shares)];
        (double Loss, double[] None, double[] All) Given(double attends)
        {
            double[] missed = [.. points.Select(point => Math.Pow(1 - attends, point.Degree))];
            double mean = Dense.Dot(weights, missed),
                spread = weights.Zip(missed, (weight, x) => weight * (x - mean) * (x - mean)).Sum();
            double[] slope = Dense.Combine(
                shares,
                [.. weights.Zip(missed, (weight, x) => weight * (x - mean) / spread)],
                shares[0].Length
            );
            double[] all = Dense.Step(Dense.Combine(shares, weights, slope.Length), -mean, slope);
            double loss = shares
                .Select(
                    (share, k) => weights[k] * Math.Pow(Dense.Norm(Dense.Step(Dense.Step(share, -1, all), -missed[k], slope)), 2)
                )
                .Sum();
            return (loss, Dense.Step(all, 1, slope), all);
        }

        const int Grid = 25;
        int nearest = Enumerable.Range(1, Grid - 1).MinBy(step => Given((double)step / Grid).Loss);
        (double low, double high) = ((nearest - 1.0) / Grid, (nearest + 1.0) / Grid);
        while (high - low > 1e-11)
        {
            (double left, double right) = (low + 0.45 * (high - low), low + 0.55 * (high - low));
            (low, high) = Given(left).Loss < Given(right).Loss ? (low, right) : (left, high);
        }
        // At either end a rule is extrapolated without limit.
        return high is < 1e-3 or > 1 - 1e-3 ? null : (high, Given(high).None, Given(high).All);
    }
}
