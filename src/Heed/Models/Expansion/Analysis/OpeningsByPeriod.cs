using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>What a fit shows of time: its baseline, and the openings of each period beside those that it expects.</summary>
internal static class OpeningsByPeriod
{
    public static FitResult AddTo(FitResult fit, OpeningLikelihood likelihood, Uncertainty estimates, Workers workers)
    {
        ExpansionSystem system = likelihood.System;
        if (system.Timeline.Calendar is not { } calendar)
            return fit;
        double[] chances = likelihood.Chances(estimates.Point, workers);
        return EventsByPeriod.AddTo(
            BaselineOverTime.AddTo(fit, system.Equations, system.Timeline, estimates, workers),
            system.Timeline,
            system.IsShared ? "Dates with openings" : "Openings",
            "It sums the fitted rate over time, given the stores that there were at each moment.",
            system.IsShared ? [OfDates(likelihood, chances, calendar)] : ByFirm(likelihood, chances, calendar)
        );
    }

    private static PeriodCounts[] ByFirm(OpeningLikelihood likelihood, double[] chances, Calendar calendar)
    {
        (Industry industry, TimeGrid grid) = (likelihood.System.Industry, likelihood.Grid);
        double[][] Zeros() => [.. industry.Firms.Names.Select(_ => new double[calendar.Count])];
        (double[][] observed, double[][] expected) = (Zeros(), Zeros());
        foreach (StoreChange opening in industry.Openings)
            observed[opening.Firm][calendar.At(opening.Time)] += opening.Opened;
        foreach ((int position, AgentSpells spells) in likelihood.Agents.Index())
        {
            double[] own = expected[industry.Split(spells.Agent).Firm];
            for (int spell = 0; spell < spells.Count; spell++)
            {
                double rate = likelihood.System.Rate * likelihood.ChancesOf(position, chances).Opening[spell];
                (double from, double to) = (grid.StartOf(spells.Edges[spell]), grid.StartOf(spells.Edges[spell + 1]));
                calendar.Spread(from, to, (period, length) => own[period] += rate * length);
            }
        }
        return [.. industry.Firms.Names.Select((name, firm) => PeriodCounts.OfRates(name, observed[firm], expected[firm]))];
    }

    // One ring can bring several stores, so only the dates are a count with a known range of chance.
    private static PeriodCounts OfDates(OpeningLikelihood likelihood, double[] chances, Calendar calendar)
    {
        TimeGrid grid = likelihood.Grid;
        (var observed, var expected) = (new double[calendar.Count], new double[calendar.Count]);
        foreach ((int cell, double logQuiet) in likelihood.LogQuiet(chances).Index())
        {
            double rate = -likelihood.System.Rate * MathNet.Numerics.SpecialFunctions.Expm1(logQuiet);
            observed[calendar.At(grid.StartOf(cell))] += grid.HasOpening[cell] ? 1 : 0;
            calendar.Spread(grid.StartOf(cell), grid.StartOf(cell + 1), (period, length) => expected[period] += rate * length);
        }
        return PeriodCounts.OfRates("any firm", observed, expected);
    }
}
