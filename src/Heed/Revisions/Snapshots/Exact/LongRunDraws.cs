using Heed.Estimation;
using Heed.LongRun;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// The exact likelihood of small groups' waves that are draws from the long run: equation (E1) of docs/cross-sections.md. Groups
/// with the same chain share its solution.
/// </summary>
internal sealed class LongRunDraws
{
    private const int MostChunks = 16;

    private readonly Panel panel;
    private readonly Community community;
    private readonly (JointChain Chain, Draw[] Draws, (Draw First, int Count)[] Distinct)[] chains;

    public LongRunDraws(SituationIndex situations, Panel panel, IEnumerable<int[]> groups, Workers workers)
    {
        (this.panel, community) = (panel, situations.System.Community);
        var choices = new int[panel.Equilibrium == InEquilibrium.None ? 0 : community.Agents.Count];
        chains =
        [
            .. groups
                .Select(members => panel.Draws(members).Select(wave => new Draw(members, wave)).ToArray())
                .Where(own => own.Length > 0)
                .GroupBy(own => new JointChain(situations, own[0].Members, choices, own[0].Wave.Time, workers), JointChain.Alike)
                .Select(alike => (alike.Key, Draws: alike.SelectMany(own => own).ToArray()))
                .Select(alike =>
                    (
                        alike.Key,
                        alike.Draws,
                        alike.Draws.GroupBy(draw => draw.Pattern).Select(same => (same.First(), same.Count())).ToArray()
                    )
                ),
        ];
    }

    public int Chains => chains.Length;

    public double Cost => chains.Sum(entry => DifferentiableLimit.Cost(entry.Chain));

    /// <summary>Returns the term, and adds to the slopes in the rates unless they are empty.</summary>
    public double Add(double[] flows, double[] slopes, Workers workers)
    {
        (bool hasZeroRates, var own) = (flows.Contains(0), new double[slopes.Length]);
        double value = workers.Sum(chains.Length, Math.Max(4, chains.Length / MostChunks), own, (first, end, partial) =>
        {
            double sum = 0;
            for (int i = first; i < end && double.IsFinite(sum); i++)
                sum += Term(new DifferentiableLimit(chains[i].Chain, flows, hasZeroRates, workers), chains[i].Distinct, partial);
            return sum;
        });
        Dense.AddScaled(slopes, 1, own);
        return value;
    }

    /// <summary>Each draw's term, whose unit is the first member of its group. A group's come in order of time.</summary>
    public IEnumerable<UnitTerm> ByDraw(ChainScorer scorer, Workers workers)
    {
        foreach ((DifferentiableLimit limit, Draw[] draws) in Solved(scorer.Flows, workers))
        {
            Dictionary<string, UnitTerm> known = [];
            foreach (Draw draw in draws)
            {
                if (!known.TryGetValue(draw.Pattern, out UnitTerm term))
                    known[draw.Pattern] = term = new(0, Term(limit, [(draw, 1)], scorer.Slopes), scorer.Take(limit.Chain));
                yield return term with { Unit = draw.Members[0] };
            }
        }
    }

    /// <summary>At least so many scores, of arbitrary choices in the cells that the draws show.</summary>
    public IEnumerable<Score> Probes(ChainScorer scorer, int least, Workers workers)
    {
        var random = new RandomStream(0, "probes");
        int perChain = 1 + 4 * least / Math.Max(1, chains.Length);
        foreach ((DifferentiableLimit limit, Draw[] draws) in Solved(scorer.Flows, workers))
        {
            for (int probe = 0; probe < Math.Max(perChain, Math.Min(least, draws.Length)); probe++)
            {
                Draw draw = draws[probe * (long)Math.Max(1, draws.Length / least) % draws.Length];
                int[] other = [.. draw.Wave.Choices.Select(v => v == Panel.Unseen ? v : random.Below(limit.Chain.Alternatives))];
                var arbitrary = new Draw(draw.Members, draw.Wave with { Choices = other });

                // Where the arbitrary choices cannot happen, those that were seen serve.
                if (!double.IsFinite(Term(limit, [(arbitrary, 1)], scorer.Slopes)))
                    Term(limit, [(draw, 1)], scorer.Slopes);
                yield return scorer.Take(limit.Chain);
            }
        }
    }

    public InputException? FindImpossible(double[] flows, Workers workers)
    {
        foreach ((DifferentiableLimit limit, Draw[] draws) in Solved(flows, workers))
        {
            if (limit.Distribution is null)
                return limit.Failure(community.NameOf(draws[0].Members[0]));
            if (Array.Find(draws, draw => !double.IsFinite(Term(limit, [(draw, 1)], []))) is { } impossible)
                return panel.NeverInLongRun(impossible.Members, impossible.Wave);
        }
        return null;
    }

    private static double Term(DifferentiableLimit limit, ReadOnlySpan<(Draw Draw, int Count)> draws, double[] slopes)
    {
        if (limit.Distribution is not { } distribution)
            return double.NaN;
        (double value, var inDistribution) = (0, new double[slopes.Length == 0 ? 0 : distribution.Length]);
        foreach ((Draw draw, int count) in draws)
        {
            List<int> states = WaveStates.Matching(limit.Chain, draw.Wave);
            double chance = WaveStates.Mass(distribution, states);
            value += count * Math.Log(chance);
            for (int i = 0; i < states.Count && slopes.Length > 0; i++)
                inDistribution[states[i]] += count / chance;
        }
        return slopes.Length == 0 || !double.IsFinite(value) || limit.AddSlopes(inDistribution, slopes) ? value : double.NaN;
    }

    private IEnumerable<(DifferentiableLimit Limit, Draw[] Draws)> Solved(double[] flows, Workers workers)
    {
        bool hasZeroRates = flows.Contains(0);
        return chains.Select(entry => (new DifferentiableLimit(entry.Chain, flows, hasZeroRates, workers), entry.Draws));
    }

    private sealed record Draw(int[] Members, Wave Wave)
    {
        public string Pattern { get; } = string.Join(' ', Wave.Choices);
    }
}
