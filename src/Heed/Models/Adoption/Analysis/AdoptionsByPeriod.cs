using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The baseline over time, and each period's adoptions beside the number that the fitted rates give.</summary>
internal static class AdoptionsByPeriod
{
    public static FitResult AddTo(
        FitResult fit,
        AdoptionSample sample,
        AdoptionLikelihood likelihood,
        Uncertainty uncertainty,
        Workers workers
    )
    {
        (RateEquation equation, Outcomes outcomes) = (sample.Equation, sample.Outcomes);
        Calendar calendar = equation.Timeline.Calendar!;
        double[][] observed = [.. equation.Options.Select(_ => new double[calendar.Count])],
            fitted = [.. equation.Options.Select(_ => new double[calendar.Count])];
        foreach (int agent in outcomes.Adopters)
            observed[outcomes.Option[agent]][calendar.At(outcomes.WorldAt(outcomes.Time[agent]))]++;

        KnownFactor known = sample.Builder.Factors.Known;
        foreach ((int row, double index) in known.Rows.Indices(uncertainty.Point).Index())
        {
            (double from, double to) = known.SpanOf(row);
            calendar.Spread(from, to, (period, length) => fitted[known.Rows.OptionOf(row)][period] += length * Math.Exp(index));
        }

        // A block's slopes sum to its adoptions less its expected integrated rates.
        IReadOnlyList<BlockFactor> blocks = likelihood.Blocks;
        double[][] slopes = workers.Map(blocks.Count, block => blocks[block].Evaluate(uncertainty.Point, workers).Slopes);
        foreach ((BlockFactor factor, double[] byRow) in blocks.Zip(slopes))
        {
            Tier tier = factor.Block.Tiers[0];
            int period = calendar.At(outcomes.WorldAt(tier.Time));
            Array.ForEach(tier.Adopters, agent => fitted[outcomes.Option[agent]][period]++);
            for (int row = 0; row < byRow.Length; row++)
                fitted[factor.Rows.OptionOf(row)][period] -= byRow[row];
        }

        return EventsByPeriod.AddTo(
            BaselineOverTime.AddTo(fit, [equation], equation.Timeline, uncertainty, workers),
            equation.Timeline,
            "Adoptions",
            "The fit sums the rates of all who were waiting, along the observed history"
                + (blocks.Count > 0 ? " and averaged over the unknown times within each period." : ".")
                + (equation.Time.Period is null ? "" : " A period with a coefficient of its own fits its total by construction."),
            [.. equation.Options.Select((name, option) => PeriodCounts.OfRates(name, observed[option], fitted[option]))]
        );
    }
}
