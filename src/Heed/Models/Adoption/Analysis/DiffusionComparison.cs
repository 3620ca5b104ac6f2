using Heed.Data;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>Lays the forecasts of scenarios beside that of the baseline, which comes first.</summary>
internal sealed class DiffusionComparison(
    (string Name, DiffusionMeans Forecast)[] setups,
    DiffusionStatistics statistics,
    IReadOnlyList<double> shares,
    Labels options
)
{
    private readonly DiffusionMeans[] changes = [.. setups.Select(setup => setup.Forecast.Minus(setups[0].Forecast))];

    public double LargestError =>
        setups.Select(setup => setup.Forecast.Error(DiffusionStatistics.ShareAtEnd)).Where(double.IsFinite).DefaultIfEmpty().Max();

    private string Until => Words.Exact(statistics.Grid[^1]);

    public IEnumerable<ResultTable> Tables()
    {
        yield return new ResultTable(
            "scenarios",
            $"The share who have adopted by time {Until}",
            Shares(Rows(1), 1, _ => DiffusionStatistics.ShareAtEnd)
        );
        if (options.Count > 1)
        {
            Table byOption = Rows(options.Count).With("alternative", setups.SelectMany(_ => options));
            yield return new ResultTable(
                "alternatives",
                "The share on each option",
                Shares(byOption, options.Count, DiffusionStatistics.ShareOn)
            );
        }
        Table times = Rows(shares.Count)
            .With("share", setups.SelectMany(_ => shares))
            .WithIntervals(
                "time",
                setups.SelectMany(setup => shares.Select((_, share) => setup.Forecast.Duration(statistics.TimeUntil(share))))
            );
        yield return new ResultTable("milestones", "The expected time until a share has adopted", times);
        Table curves = Rows(statistics.Grid.Length)
            .With("time", setups.SelectMany(_ => statistics.Grid))
            .WithIntervals("share", setups.SelectMany(setup => Curve(setup.Forecast)));
        yield return new ResultTable("curves", "Diffusion curves", curves) { Shown = 0 };
    }

    public IEnumerable<Plot> Plots(bool withBands)
    {
        yield return new Plot.Curves(
            "Diffusion",
            "The expected share who have adopted" + (withBands ? ", with 95% bands for the uncertainty of the estimates." : "."),
            "Time",
            "Share who have adopted",
            [.. setups.Select(setup => Series.WithBand(setup.Name, statistics.Grid, Curve(setup.Forecast)))]
        );
        if (setups.Length > 1)
            yield return new Plot.Intervals(
                "Scenarios against the baseline",
                $"The change in the share who have adopted by time {Until}.",
                "Change in the share",
                [.. setups.Zip(changes, (setup, change) => (setup.Name, change.Amount(DiffusionStatistics.ShareAtEnd))).Skip(1)]
            );
    }

    public IEnumerable<string> Findings() =>
        setups.Select(
            (setup, number) =>
            {
                (Interval share, Interval change) = (
                    setup.Forecast.Share(DiffusionStatistics.ShareAtEnd),
                    changes[number].Amount(DiffusionStatistics.ShareAtEnd)
                );
                string name = Words.Quote(setup.Name);
                return setup.Forecast.Obstacle
                    ?? (
                        number == 0
                            ? $"In the baseline, {share.Describe(Words.Percent)} are expected to have adopted by time {Until}."
                        : change.IsDetermined
                            ? $"With {name} it is {Words.Percent(share.Value)}, a change of {change.InPoints()}."
                        : $"With {name}, {share.Describe(Words.Percent)} are expected to have adopted by time {Until}."
                    );
            }
        );

    private Interval[] Curve(DiffusionMeans forecast) => [.. statistics.Grid.Select((_, step) => forecast.Share(step))];

    private Table Rows(int each) => new Table().With("scenario", setups.SelectMany(setup => Enumerable.Repeat(setup.Name, each)));

    private Table Shares(Table rows, int each, Func<int, int> quantity)
    {
        int[] quantities = [.. Enumerable.Range(0, each).Select(quantity)];
        rows = rows.WithIntervals("share", setups.SelectMany(setup => quantities.Select(setup.Forecast.Share)));
        return setups.Length == 1
            ? rows
            : rows.WithIntervals("change", changes.SelectMany(change => quantities.Select(change.Amount)));
    }
}
