using Heed.Data;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>Lays the forecasts of scenarios beside that of the baseline, which comes first.</summary>
internal sealed class ScenarioComparison(
    (string Name, Forecast Forecast)[] worlds,
    Gauge gauge,
    IReadOnlyList<double> shares,
    Labels options
)
{
    private readonly Forecast[] changes = [.. worlds.Select(world => world.Forecast.Minus(worlds[0].Forecast))];

    public double LargestError =>
        worlds.Select(world => world.Forecast.Error(Gauge.ShareAtEnd)).Where(double.IsFinite).DefaultIfEmpty().Max();

    private string Until => Words.Exact(gauge.Grid[^1]);

    public IEnumerable<ResultTable> Tables()
    {
        yield return new ResultTable(
            "scenarios",
            $"The share who have adopted by time {Until}",
            Shares(Rows(1), 1, _ => Gauge.ShareAtEnd)
        );
        if (options.Count > 1)
        {
            Table byOption = Rows(options.Count).With("alternative", worlds.SelectMany(_ => options));
            yield return new ResultTable(
                "alternatives",
                "The share on each option",
                Shares(byOption, options.Count, Gauge.ShareOn)
            );
        }
        Table times = Rows(shares.Count)
            .With("share", worlds.SelectMany(_ => shares))
            .WithIntervals(
                "time",
                worlds.SelectMany(world => shares.Select((_, share) => world.Forecast.Duration(gauge.TimeUntil(share))))
            );
        yield return new ResultTable("milestones", "The expected time until a share has adopted", times);
        Table curves = Rows(gauge.Grid.Length)
            .With("time", worlds.SelectMany(_ => gauge.Grid))
            .WithIntervals("share", worlds.SelectMany(world => Curve(world.Forecast)));
        yield return new ResultTable("curves", "Diffusion curves", curves) { Shown = 0 };
    }

    public IEnumerable<Plot> Plots(bool withBands)
    {
        yield return new Plot.Curves(
            "Diffusion",
            "The expected share who have adopted" + (withBands ? ", with 95% bands for the uncertainty of the estimates." : "."),
            "Time",
            "Share who have adopted",
            [.. worlds.Select(world => Series.WithBand(world.Name, gauge.Grid, Curve(world.Forecast)))]
        );
        if (worlds.Length > 1)
            yield return new Plot.Intervals(
                "Scenarios against the baseline",
                $"The change in the share who have adopted by time {Until}.",
                "Change in the share",
                [.. worlds.Zip(changes, (world, change) => (world.Name, change.Amount(Gauge.ShareAtEnd))).Skip(1)]
            );
    }

    public IEnumerable<string> Findings() =>
        worlds.Select(
            (world, number) =>
            {
                (Interval share, Interval change) = (
                    world.Forecast.Share(Gauge.ShareAtEnd),
                    changes[number].Amount(Gauge.ShareAtEnd)
                );
                string name = Words.Quote(world.Name);
                return world.Forecast.Obstacle
                    ?? (
                        number == 0
                            ? $"In the baseline, {share.Describe(Words.Percent)} are expected to have adopted by time {Until}."
                        : change.IsDetermined
                            ? $"With {name} it is {Words.Percent(share.Value)}, a change of {change.InPoints()}."
                        : $"With {name}, {share.Describe(Words.Percent)} are expected to have adopted by time {Until}."
                    );
            }
        );

    private Interval[] Curve(Forecast forecast) => [.. gauge.Grid.Select((_, step) => forecast.Share(step))];

    private Table Rows(int each) => new Table().With("scenario", worlds.SelectMany(world => Enumerable.Repeat(world.Name, each)));

    private Table Shares(Table rows, int each, Func<int, int> quantity)
    {
        int[] quantities = [.. Enumerable.Range(0, each).Select(quantity)];
        rows = rows.WithIntervals("share", worlds.SelectMany(world => quantities.Select(world.Forecast.Share)));
        return worlds.Length == 1
            ? rows
            : rows.WithIntervals("change", changes.SelectMany(change => quantities.Select(change.Amount)));
    }
}
