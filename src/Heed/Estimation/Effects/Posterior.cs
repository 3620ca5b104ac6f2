using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>What each unit's own history says of its effects, at given parameters.</summary>
internal sealed class Posterior
{
    private readonly EffectSet effects;
    private readonly double[] parameters;
    private readonly (double Mean, double Spread)[][] units;

    public Posterior(IConditionalLikelihood model, double[] parameters, Workers workers)
    {
        (effects, this.parameters) = (model.Effects, parameters);
        units = Likelihood(model).Posteriors(parameters, (_, found) => found.Moments(), workers);
    }

    public EffectValues Means => effects.Values((unit, k) => units[unit][k].Mean);

    /// <summary>So many draws from the posterior. Each unit's are spread evenly over it, in an order of its own.</summary>
    public static EffectValues[] Draws(IConditionalLikelihood model, double[] parameters, int count, long seed, Workers workers)
    {
        double[][] OfUnit(int unit, UnitIntegrator found)
        {
            var random = new RandomStream(seed, "posterior effects", unit);
            double offset = random.Uniform();
            double[][] picks = [.. Enumerable.Range(0, count).Select(draw => found.NodeAt((draw + offset) / count))];
            random.Shuffle<double[]>(picks);
            return picks;
        }

        double[][][] drawn = Likelihood(model).Posteriors(parameters, OfUnit, workers);
        return [.. Enumerable.Range(0, count).Select(draw => model.Effects.Values((unit, k) => drawn[unit][draw][k]))];
    }

    /// <summary>One row for each effect and unit, in the units of the effect's coefficient.</summary>
    public ResultTable ToTable()
    {
        (int K, int Unit)[] rows =
        [
            .. from k in Enumerable.Range(0, effects.Dimensions) from unit in Enumerable.Range(0, units.Length) select (k, unit),
        ];
        double Scale(int k) => parameters[effects.Spreads[k]];
        Table table = new Table()
            .With("effect", rows.Select(row => EffectsText.NameOf(effects.Names[row.K])))
            .With("unit", rows.Select(row => effects.Units.Names[row.Unit]))
            .With("mean", rows.Select(row => Scale(row.K) * units[row.Unit][row.K].Mean + 0.0))
            .With("sd", rows.Select(row => Scale(row.K) * units[row.Unit][row.K].Spread));
        return new ResultTable("random_effects", $"Posterior means of the random effects, by {effects.Units.Noun}", table)
        {
            Shown = 0,
        };
    }

    private static IntegratedLikelihood Likelihood(IConditionalLikelihood model) => new(model, EffectRules.Usual + 2, 0);
}
