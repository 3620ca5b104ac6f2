using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// The observed adoptions under a rate with random effects. Each factor of the likelihood must lie within one unit.
/// </summary>
internal sealed class AdoptionEffects
{
    private readonly AdoptionModel model;
    private readonly AdoptionSample sample;
    private readonly string? ranksWithin;
    private IConditionalLikelihood? conditional;

    public AdoptionEffects(AdoptionModel model, AdoptionSample sample, string? ranksWithin, ICollection<Diagnostic> warnings)
    {
        (this.model, this.sample, this.ranksWithin, Set) = (model, sample, ranksWithin, sample.Equation.Unknown!);
        if (!sample.PeopleAreIndependent)
        {
            string order = model.Timing switch
            {
                AdoptionTiming.Periods => "the order within a period",
                AdoptionTiming.Mixed => "some times of adoption",
                _ => "the times of adoption",
            };
            Set.RefuseLinksAcross(sample.Equation.Network, sample.Equation.Agents.Labels, $"With {order} unknown");
        }
        if (
            model.Timing == AdoptionTiming.Order
            && sample.RankGroups.Any(group => group.DistinctBy(agent => Set.Units.Of[agent]).Skip(1).Any())
        )
            throw InputException.AtKey(
                Set.UnitsKey,
                "People who are ranked together share one clock, so the likelihood is a product only over groups that no link "
                    + $"or ranking joins. Here the ranks are compared between one {Set.Units.Noun} and another.",
                "Set random_by and [data] ranks_within to the same column, such as the village, or remove random."
            );
        if (Array.TrueForAll(Set.Units.Members, members => members.Length == 1))
            warnings.Add(AdoptionWarnings.OneSpellEach());
    }

    public EffectSet Set { get; }

    public IConditionalLikelihood Conditional(Workers workers) => conditional ??= Split(Given(EffectValues.One), workers);

    /// <summary>The same adoptions, by people whose effects are at their posterior means.</summary>
    public AdoptionSample AtPosterior(double[] parameters, Workers workers) =>
        Given(new Posterior(Conditional(workers), parameters, workers).Means);

    /// <summary>The likelihood of a sample whose effects are given.</summary>
    public AdoptionLikelihood Exact(AdoptionSample given, Workers workers)
    {
        DrawPlan plan = DrawPlan.Even(given.Builder.Factors, model.ExactLimit, DrawPlan.Fewest);
        if (plan.Simulated.Length == 0)
            return new AdoptionLikelihood(given, given.Builder.Build(plan, [], seed: 0, workers));
        int largest = plan.Simulated.Max(block => block.LargestTier);
        throw InputException.AtKey(
            Set.Key,
            $"Random effects need the exact likelihood, but the unknown order of {Words.Count(largest)} linked adopters would be "
                + "simulated.",
            (
                largest > model.ExactLimit && largest <= Factorization.MostExact
                    ? $"Set [estimation] exact_limit = {largest}, or put"
                    : "Put"
            ) + " the group in the formula as a category, in place of random."
        );
    }

    private AdoptionSample Given(EffectValues values) => new(sample.Equation.Given(values), sample.Outcomes, ranksWithin, []);

    private NodeByNode Split(AdoptionSample ones, Workers workers)
    {
        (AdoptionLikelihood common, KnownFactor known, Workers serial) = (
            Exact(ones, workers),
            ones.Builder.Factors.Known,
            workers.Serial
        );
        T[][] ByUnit<T>(IEnumerable<T> items, Func<T, int> agentOf)
        {
            ILookup<int, T> found = items.ToLookup(item => Set.Units.Of[agentOf(item)]);
            return [.. Enumerable.Range(0, Set.Units.Count).Select(unit => found[unit].ToArray())];
        }
        int[][] rows = ByUnit(Enumerable.Range(0, known.Rows.Count), known.Rows.OwnerOf);
        BlockFactor[][] blocks = ByUnit(common.Blocks, block => block.Block.Tiers[0].Adopters[0]);
        double OfUnit(int unit, double[] parameters, double[] gradient)
        {
            double sum = known.Add(rows[unit], parameters, gradient);
            foreach (BlockFactor block in blocks[unit])
            {
                (double value, double[] slopes) = block.Evaluate(parameters, serial);
                block.Rows.AddTo(gradient, slopes);
                sum += value;
            }
            return sum;
        }
        return new NodeByNode(Set, common, 0.05 * known.Rows.Count + 200.0 * common.Blocks.Count, OfUnit)
        {
            Probe = new PointLikelihood(ones, _ => common),
        };
    }
}
