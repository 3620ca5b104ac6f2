using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Estimation;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// The likelihood of a log given the random effects. A response is listed once as its ways of attending, with the indices that
/// each needs, and then summed for many nodes at once. Where peers are too many for that, nodes are taken one by one.
/// </summary>
internal sealed class SelectionDecisions
{
    private const int MostWays = 600;

    private readonly SelectionSystem system;
    private readonly SelectionResponses responses;
    private readonly SelectionDecision decision;
    private readonly int[] spreads;
    private readonly int alternatives;
    private readonly double[] dense;
    private readonly Dictionary<string, IndexRow> known = [];
    private readonly Dictionary<int, Listing> listings = [];

    private SelectionDecisions(SituationIndex situations, int[] spreads, int parameters)
    {
        (system, responses) = ((SelectionSystem)situations.System, (SelectionResponses)situations.Responses);
        (this.spreads, alternatives, dense) = (spreads, situations.Alternatives, new double[parameters]);
        decision = new SelectionDecision(system, new double[parameters]);
    }

    /// <summary>Splits a likelihood whose system has 1 for each effect.</summary>
    public static IConditionalLikelihood Given(EffectSet effects, TalliedLikelihood common, int parameters)
    {
        SituationIndex situations = common.Situations;
        (int Situation, double[] Picks, double Exposure)[][] tallies = common.TalliesOf(effects.Units.Members);
        var lister = new SelectionDecisions(situations, effects.Spreads, parameters);
        if (Enumerable.Range(0, situations.Count).All(situation => lister.WaysOf(situations[situation].Response) <= MostWays))
            return new DecisionLikelihood(effects, common, [.. tallies.Select(unit => lister.Gather(common, unit))], () =>
                new Kernel(lister)
            );
        double cost = common.Cost * tallies.Sum(unit => unit.Length) / situations.Count;
        return new NodeByNode(effects, common, cost, (unit, point, gradient) =>
        {
            SituationIndex.Rater rater = situations.At(point);
            return tallies[unit].Sum(met => common.Term(rater, met.Situation, met.Picks, met.Exposure, gradient));
        });
    }

    private double WaysOf(int response) =>
        system.Selection is null ? 1 : responses.PeersOf(response).ToArray().Aggregate(1.0, (ways, peers) => ways * (peers + 1));

    // A decision is a response with a target.
    private UnitDecisions Gather(TalliedLikelihood common, (int Situation, double[] Picks, double Exposure)[] met)
    {
        var unit = new UnitDecisions.Builder(number => ListingOf(number / alternatives).Rows);
        foreach ((int situation, double[] picks, double exposure) in met)
        {
            (int response, int clockRow, _) = common.Situations[situation];
            foreach ((int parameter, double value) in system.Clock.Rows.Entries(clockRow))
                dense[parameter] += value;
            (IndexRow clock, int silent) = (TakeRow(system.Clock.LogOffset), common.SilentIn(situation));
            if (exposure > 0)
                unit.Add(silent < 0 ? DecisionTally.Wait : response * alternatives + silent, clock, 0, exposure);
            foreach (int v in Enumerable.Range(0, alternatives).Where(v => picks[v] > 0))
                unit.Add(response * alternatives + v, clock, (int)picks[v], 0);
        }
        return unit.Build();
    }

    private IndexRow TakeRow(double offset = 0)
    {
        Score row = Score.Take(dense);
        string key = string.Join(' ', ((double[])[offset, .. row.Parameters, .. row.Slopes]).Select(Words.Exact));
        return known.TryGetValue(key, out IndexRow? found)
            ? found
            : known[key] = new(row.Parameters.Zip(row.Slopes), spreads, offset);
    }

    private Listing ListingOf(int response)
    {
        if (listings.TryGetValue(response, out Listing? listing))
            return listing;
        responses.Turn(decision, response);
        int[] peers = Array.ConvertAll(responses.PeersOf(response).ToArray(), count => (int)count);
        int Count(int[] byCell, int share, int? alternative) =>
            byCell
                .Where(
                    (_, cell) =>
                        PeerClasses.IsIn(cell / alternatives, share)
                        && cell % alternatives == (alternative ?? cell % alternatives)
                )
                .Sum();
        List<IndexRow> rows = [];
        for (int v = 0; system.Selection is not null && v < alternatives; v++)
        {
            decision.AddSelection(v, 1, dense);
            rows.Add(TakeRow());
        }
        int CellOf(int[] attended, int v)
        {
            if (double.IsNegativeInfinity(decision.PrivateUtility(v)))
                return -1;
            double[] shares =
            [
                .. Enumerable
                    .Range(0, 1 + system.Social.Equation.Layers.Count)
                    .Select(share => AttendedPeerSum.Share(Count(attended, share, v), Count(attended, share, null))),
            ];
            decision.AddPrivate(v, 1, dense);
            decision.AddSocial(v, shares, 1, dense);
            IndexRow row = TakeRow();
            if (!rows.Contains(row))
                rows.Add(row);
            return rows.IndexOf(row);
        }
        IEnumerable<int[]> ways = system.Selection is null
            ? [peers]
            : peers.Aggregate<int, IEnumerable<int[]>>(
                [
                    [],
                ],
                (sofar, most) => from way in sofar from k in Enumerable.Range(0, most + 1) select (int[])[.. way, k]
            );
        int[] all = [.. Enumerable.Range(0, alternatives)];
        Way[] listed =
        [
            .. ways.Select(way => new Way(
                peers.Zip(way, MathNet.Numerics.SpecialFunctions.Binomial).Aggregate(1.0, (product, next) => product * next),
                Array.ConvertAll(all, v => Count(way, 0, v)),
                Array.ConvertAll(all, v => CellOf(way, v))
            )),
        ];
        return listings[response] = new Listing([.. rows], Array.ConvertAll(all, v => Count(peers, 0, v)), listed);
    }

    /// <summary>
    /// The sets of peers with so many attended on each alternative, and the index of each one's utility, or -1.
    /// </summary>
    private readonly record struct Way(double Sets, int[] Attended, int[] Cells);

    /// <summary>A response's indices, those of attending first; its peers on each alternative; and its ways.</summary>
    private sealed record Listing(IndexRow[] Rows, int[] Peers, Way[] Ways);

    private sealed class Kernel(SelectionDecisions lister) : IDecisionKernel
    {
        private readonly int alternatives = lister.alternatives;
        private readonly int selecting = lister.system.Selection is null ? 0 : lister.alternatives;
        private readonly Vector<double>[] attention = new Vector<double>[lister.alternatives];

        // [alternative][k]: the chance of attending to one given set of k of her peers there.
        private readonly Vector<double>[][] chances = [.. Enumerable.Repeat<Vector<double>[]>([], lister.alternatives)];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Vector<double> Probability(int decision, ReadOnlySpan<Vector<double>> odds, Span<Vector<double>> slopes)
        {
            (Listing listing, int target) = (lister.listings[decision / alternatives], decision % alternatives);
            slopes[..odds.Length].Clear();
            for (int v = 0; v < selecting; v++)
                Tabulate(v, listing.Peers[v], odds[v]);
            Vector<double> sum = default;
            foreach ((double sets, int[] attended, int[] cells) in listing.Ways)
            {
                (Vector<double> chance, Vector<double> total) = (Vector.Create(sets), default);
                for (int v = 0; v < selecting; v++)
                    chance *= chances[v][attended[v]];
                foreach (int cell in cells)
                    total += cell < 0 ? default : odds[cell];
                Vector<double> inverse = Vector<double>.One / total,
                    term = cells[target] < 0 ? default : chance * (odds[cells[target]] * inverse);
                sum += term;
                for (int v = 0; v < selecting; v++)
                    slopes[v] += term * (double)attended[v];
                for (int v = 0; v < cells.Length && cells[target] >= 0; v++)
                {
                    if (v == target || cells[v] < 0)
                        continue;
                    Vector<double> pull = term * (odds[cells[v]] * inverse);
                    slopes[cells[v]] -= pull;
                    slopes[cells[target]] += pull;
                }
            }
            for (int v = 0; v < selecting; v++)
                slopes[v] -= sum * attention[v] * (double)listing.Peers[v];
            return sum;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Tabulate(int alternative, int peers, Vector<double> odds)
        {
            if (chances[alternative].Length <= peers)
                chances[alternative] = new Vector<double>[2 * peers + 1];
            Vector<double>[] table = chances[alternative];
            Vector<double> no = Vector<double>.One / (Vector<double>.One + odds),
                yes = attention[alternative] = odds * no,
                power = Vector<double>.One;
            for (int k = 0; k <= peers; k++, power *= yes)
                table[k] = power;
            power = Vector<double>.One;
            for (int k = peers; k >= 0; k--, power *= no)
                table[k] *= power;
        }
    }
}
