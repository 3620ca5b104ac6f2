using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Expansion;

/// <summary>
/// A forecast at the estimates, with 95% intervals from as many histories again at draws of the parameters. Two histories share
/// each draw, so what they have in common is due to the parameters, and the rest to chance.
/// </summary>
internal sealed class ForecastIntervals
{
    private const int PairsInChunk = 10;
    private const int HistoriesAtPlausible = 200;

    // A history at a draw has run away if it has so many times the openings of any at the estimates.
    private const int MostGrowth = 20;
    private const double SmallestRate = 1e-300;

    private readonly ForecastPlan plan;
    private readonly Industry industry;
    private readonly OpeningCounts? atDraws;
    private readonly OpeningForecast[] atPlausible = [];

    // By agent, the standard deviation that the parameters give to the log of her rate of opening.
    private readonly double[] spreads = [];

    public ForecastIntervals(ForecastPlan plan, Uncertainty parameters)
    {
        (this.plan, industry) = (plan, plan.Start.System.Industry);
        AtEstimates = new OpeningForecast(plan, parameters.Point);
        Basis = plan.Histories < HistoryOptions.FewestForRanges ? RangeBasis.TooFewHistories : RangeBasis.Chance;
        if (Basis != RangeBasis.Chance || !parameters.IsKnown)
            return;
        var workers = new Workers(plan.Options);
        ForecastPlan limited = plan with
        {
            MostBeforeStop = Math.Min(SimulatedHistory.MostOpenings / 2, MostGrowth * (AtEstimates.Counts.Largest + 50)),
        };
        (atDraws, spreads) = SimulateDraws(limited, parameters, workers);
        limited = limited with { Histories = Math.Min(plan.Histories, HistoriesAtPlausible) };
        double[] ends = [plan.Start.Time, plan.Start.Time + plan.Horizon];
        atPlausible =
        [
            .. from point in parameters.PlausiblePointsFor(plan.Start.System.LogChances(ends), workers)
            select new OpeningForecast(limited with { Start = plan.Start.At(point, seed: 0) }, point),
        ];
        bool isUnbounded = atDraws.IsUnbounded || atPlausible.Any(forecast => forecast.Counts.IsUnbounded);
        Basis = isUnbounded ? RangeBasis.Unbounded : RangeBasis.ChanceAndEstimates;
    }

    public OpeningForecast AtEstimates { get; }

    public RangeBasis Basis { get; }

    /// <summary>All openings: the expected number, and the range of the number that will be seen.</summary>
    public Interval Total(bool byChanceAlone = false) =>
        Range(AtEstimates.Counts.Total, AtEstimates.Expected.Sum(), byChanceAlone);

    /// <summary>The same for one firm.</summary>
    public Interval OfFirm(int firm, bool byChanceAlone = false) =>
        Range(
            AtEstimates.Counts.OfFirm(firm),
            Enumerable.Range(0, industry.Markets.Count).Sum(market => AtEstimates.Expected[industry.AgentOf(market, firm)]),
            byChanceAlone
        );

    /// <summary>The same for one firm in one market.</summary>
    public Interval OfAgent(int agent) => Range(agent, AtEstimates.Expected[agent], byChanceAlone: false);

    /// <summary>
    /// An agent's chance of opening, with its interval for the errors of the estimates and of the simulation. The chance is
    /// 1 - exp(-H), and H is taken to move in proportion to her rate, as it does where that is constant.
    /// </summary>
    public Interval ChanceOf(int agent)
    {
        double chance = AtEstimates.Chance[agent];
        if (Basis != RangeBasis.ChanceAndEstimates)
            return new Interval(chance);

        // Histories cannot show a chance that is nearer to 1 than this.
        double hazard = -SpecialFunctions.Log1p(-Math.Clamp(chance, SmallestRate, 1 - 0.5 / plan.Histories));
        double spread = double.Hypot(spreads[agent], AtEstimates.ChanceError[agent] * Math.Exp(hazard) / hazard);
        double End(int side) => -SpecialFunctions.Expm1(-hazard * Math.Exp(side * Confidence.NormalQuantile * spread));
        return new Interval(chance, Math.Min(chance, End(-1)), Math.Max(chance, End(1)))
            .Reaching(atPlausible.Select(forecast => forecast.Chance[agent]))
            .Within(0, 1);
    }

    private static (OpeningCounts Counts, double[] Spreads) SimulateDraws(
        ForecastPlan plan,
        Uncertainty parameters,
        Workers workers
    )
    {
        (int agents, int pairs, long seed) = (plan.Start.States.Length, plan.Histories / 2, plan.Options.Seed);
        var counts = new OpeningCounts(plan.Start.System.Industry, 2 * pairs);
        var sums = new double[2 * agents];
        workers.Sum(pairs, PairsInChunk, sums, (from, to, part) =>
        {
            workers.Report($"Forecast: draw {Words.Count(from + 1)} of {Words.Count(pairs)} of the parameters");
            for (int pair = from; pair < to && !counts.IsUnbounded; pair++)
            {
                // An odd draw would mirror the one before it, and so add nothing to a spread.
                double[] drawn = parameters.Draw(seed, 2 * pair);
                ForecastPlan there = plan with { Start = plan.Start.At(drawn, seed: pair) };
                SimulatedHistory Simulate(int number) => there.Simulate(drawn, new(seed, "forecast at draws", number), workers);
                (SimulatedHistory first, SimulatedHistory second) = (Simulate(2 * pair), Simulate(2 * pair + 1));
                counts.Add(first);
                counts.Add(second);
                for (int agent = 0; agent < agents; agent++)
                {
                    double LogRate(SimulatedHistory history) => Math.Log(Math.Max(SmallestRate, history.RateWhileWaiting(agent)));
                    part[agent] += (LogRate(first) + LogRate(second)) / 2;
                    part[agents + agent] += LogRate(first) * LogRate(second);
                }
            }
            return 0;
        });
        double Covariance(int agent) => (sums[agents + agent] - sums[agent] * sums[agent] / pairs) / (pairs - 1);
        return (counts, [.. Enumerable.Range(0, agents).Select(agent => Math.Sqrt(Math.Max(0, Covariance(agent))))]);
    }

    private Interval Range(int quantity, double expected, bool byChanceAlone)
    {
        if (Basis == RangeBasis.TooFewHistories || (Basis == RangeBasis.Unbounded && !byChanceAlone))
            return new Interval(expected);
        (int lower, int upper) = AtEstimates.Counts.Range(quantity);
        if (byChanceAlone || atDraws is null)
            return new Interval(expected, lower, upper);

        // A plausible point counts by how far it moves either end.
        IEnumerable<double> moved =
            from forecast in atPlausible
            let there = forecast.Counts.Range(quantity)
            from shift in (int[])[there.Lower - lower, there.Upper - upper]
            select expected + shift;
        (int Lower, int Upper) drawn = atDraws.Range(quantity);
        Interval widened = new Interval(expected, drawn.Lower, drawn.Upper).Reaching(moved);
        return new Interval(expected, Math.Max(0, Math.Round(widened.Lower)), Math.Round(widened.Upper));
    }
}
