using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>Lays the forecasts of scenarios beside that of the baseline, which comes first.</summary>
internal sealed class DiffusionComparison(
    (string Name, PairedRuns Forecast)[] setups,
    DiffusionStatistics statistics,
    IReadOnlyList<double> shares,
    Labels options,
    Labels? diffusions
)
{
    private readonly PairedRuns[] changes = [.. setups.Select(setup => setup.Forecast.Minus(setups[0].Forecast))];

    public double LargestError =>
        setups
            .Select(setup => setup.Forecast.Error(DiffusionStatistics.ShareAtEnd))
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();

    private string Until => Words.Exact(statistics.Grid[^1]);

    public IEnumerable<ResultTable> Tables()
    {
        string heading = $"The share who have adopted by time {Until}";
        yield return Shares("scenarios", heading, Rows(1), [DiffusionStatistics.ShareAtEnd]);
        if (options.Count > 1)
        {
            Table byOption = Rows(options.Count).With("alternative", setups.SelectMany(_ => options));
            int[] quantities = [.. options.Select((_, option) => DiffusionStatistics.ShareOn(option))];
            yield return Shares("alternatives", "The share on each option", byOption, quantities);
        }
        if (diffusions is not null)
        {
            Table byDiffusion = Rows(diffusions.Count).With(Roster.Role, setups.SelectMany(_ => diffusions));
            int[] quantities = [.. diffusions.Select((_, diffusion) => statistics.ShareIn(diffusion))];
            yield return Shares("diffusions", "The share in each diffusion", byDiffusion, quantities);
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

    public IEnumerable<Diagnostic> Findings()
    {
        (int end, double time) = (DiffusionStatistics.ShareAtEnd, statistics.Grid[^1]);
        PairedRuns baseline = setups[0].Forecast;
        yield return baseline.Obstacle ?? DiffusionText.Baseline(baseline.Share(end), time);
        foreach (((string name, PairedRuns forecast), PairedRuns change) in setups.Zip(changes).Skip(1))
            yield return forecast.Obstacle
                ?? DiffusionText.Scenario(name, baseline.Mean(end), forecast.Share(end), change.Amount(end), time);
    }

    private Interval[] Curve(PairedRuns forecast) => [.. statistics.Grid.Select((_, step) => forecast.Share(step))];

    private Table Rows(int each) => new Table().With("scenario", setups.SelectMany(setup => Enumerable.Repeat(setup.Name, each)));

    private ResultTable Shares(string name, string heading, Table labels, int[] quantities)
    {
        Table table = labels.WithIntervals("share", setups.SelectMany(setup => quantities.Select(setup.Forecast.Share)));
        if (setups.Length == 1)
            return new ResultTable(name, heading, table);
        ScenarioRow[] rows =
        [
            .. setups.Zip(changes).SelectMany(pair => quantities.Select(quantity => new ScenarioRow(
                setups[0].Forecast.Mean(quantity),
                pair.First.Forecast.Share(quantity),
                pair.Second.Amount(quantity),
                pair.Second.Error(quantity)
            ))),
        ];
        return new ResultTable(name, heading, table.WithIntervals("change", rows.Select(row => row.Change))).AsComparison(
            rows,
            [.. labels.ColumnNames.Skip(1)]
        );
    }
}
