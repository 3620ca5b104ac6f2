using Heed.Data;
using Heed.Results;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>The long run of a model: shares, marginals, agreement between peers, mistakes, and the path from the start.</summary>
internal sealed class EquilibriumAnalysis
{
    private readonly Inquiry inquiry;
    private readonly Community community;
    private readonly Forecast forecast;
    private readonly Figure[] shares;
    private readonly Figure agreement;
    private readonly Figure mistaken;
    private readonly Figure[] path;

    public EquilibriumAnalysis(Inquiry inquiry)
    {
        (this.inquiry, community) = (inquiry, inquiry.Community);
        Process process = inquiry.Baseline;
        forecast = inquiry.Forecast(process);
        Figure[] figures =
        [
            .. inquiry
                .Figures([process], [forecast], outcomes =>
                    [outcomes[0].MeanAgreement, MeanMistake(outcomes[0]), .. outcomes[0].Shares, .. outcomes[0].Path]
                )
                .Select(figure => figure with { Lower = Math.Clamp(figure.Lower, 0, 1), Upper = Math.Clamp(figure.Upper, 0, 1) }),
        ];
        (agreement, mistaken) = (figures[0], figures[1]);
        (shares, path) = (figures[2..(2 + Alternatives.Count)], figures[(2 + Alternatives.Count)..]);
    }

    private Labels Alternatives => community.Alternatives;

    private Labels Agents => community.Agents.Labels;

    private double[] Times => inquiry.Plan.Times;

    private bool DependsOnStart => forecast.RemembersStart || forecast.Exact.NotUnique.Count > 0;

    private bool HasRankings => inquiry.Problem.Behaviour.FavouriteOf(0) is not null;

    public Analysis Run()
    {
        Figure[] marginals = forecast.Mean(outcome => outcome.Marginals);
        Figure[] mistakes = !HasRankings
            ? []
            :
            [
                .. Agents
                    .Select((_, agent) => marginals[FavouriteCell(agent)])
                    .Select(best => best with { Value = 1 - best.Value }),
            ];
        var analysis = new Analysis(inquiry.Problem.Model, $"The long run of the {inquiry.Problem.Model} model")
        {
            Findings = [.. Findings()],
            Warnings = inquiry.Warnings,
            Details = inquiry.Details,
            Numbers = new OrderedDictionary<string, double>
            {
                ["unique"] =
                    DependsOnStart ? 0
                    : forecast.Simulated > 0 ? double.NaN
                    : 1,
                ["residual"] = forecast.Exact.Count > 0 ? forecast.Exact.Residual : double.NaN,
                ["mean_agreement"] = agreement.Value,
            },
            Parts = [.. Parts(marginals, mistakes)],
            Plots = [PathPlot(), SharePlot()],
        };
        return inquiry.ObstacleTo(inquiry.Baseline) is { } obstacle
            ? analysis.WithoutResults($"The data do not determine the long run: {obstacle}.")
            : analysis;
    }

    private int FavouriteCell(int agent) => agent * Alternatives.Count + inquiry.Problem.Behaviour.FavouriteOf(agent)!.Value;

    private double MeanMistake(Outcome outcome) =>
        HasRankings
            ? 1 - Enumerable.Range(0, Agents.Count).Average(agent => outcome.Marginals[FavouriteCell(agent)])
            : double.NaN;

    private IEnumerable<ResultTable> Parts(Figure[] marginals, Figure[] mistakes)
    {
        yield return new(
            "shares",
            "Long-run shares",
            Inquiry.With(new Table().With("alternative", Alternatives), "share", shares)
        );
        Table cells = new Table()
            .With("agent", Agents.SelectMany(agent => Alternatives.Select(_ => agent)))
            .With("alternative", Agents.SelectMany(_ => Alternatives));
        yield return new("marginals", "Each agent in the long run", Inquiry.With(cells, "probability", marginals))
        {
            Shown = 5 * Alternatives.Count,
        };
        if (inquiry.Plan.Pairs is { Length: > 0 } pairs)
        {
            Table links = new Table()
                .With("agent", pairs.Select(pair => Agents[pair.Agent]))
                .With("peer", pairs.Select(pair => Agents[pair.Peer]));
            yield return new(
                "agreement",
                "The chance that two peers agree",
                Inquiry.With(links, "probability", forecast.Mean(outcome => outcome.Agreement))
            )
            {
                Shown = 10,
            };
        }
        if (mistakes.Length > 0)
            yield return new(
                "mistakes",
                "The chance of not being on one's first-ranked alternative",
                Inquiry.With(new Table().With("agent", Agents), "probability", mistakes)
            )
            {
                Shown = 10,
            };
        Table moments = new Table()
            .With("alternative", Times.SelectMany(_ => Alternatives))
            .With("time", Times.SelectMany(time => Alternatives.Select(_ => time)));
        yield return new("path", "Shares over time", Inquiry.With(moments, "share", path)) { Shown = 0 };
    }

    private IEnumerable<string> Findings()
    {
        static string Described(string name, Figure share) =>
            share.Interval.Describe(value => Words.Percent(Math.Round(value, 6)), $" on {Words.Quote(name)}");
        yield return $"{(DependsOnStart ? "The long run depends on the start. From this one" : "In the long run")}, the "
            + "shares are "
            + $"{Words.List(Alternatives.Zip(shares, Described))}.";
        if (inquiry.Plan.Pairs is { Length: > 0 } pairs)
        {
            Outcome mean = forecast.Runs[0] with
            {
                Marginals = [.. forecast.Mean(outcome => outcome.Marginals).Select(figure => figure.Value)],
            };
            double byChance = pairs.Average(pair => mean.ChanceAgreement(pair.Agent, pair.Peer));
            yield return $"An agent and her peer agree {agreement.Interval.Describe(Words.Percent, " of the time")}; "
                + $"with the same marginals but independent choices it would be {Words.Percent(byChance)}.";
        }
        if (HasRankings)
            yield return "On average an agent is not on her first-ranked alternative "
                + $"{mistaken.Interval.Describe(Words.Percent, " of the time")}.";

        bool IsFar(int cell) => Math.Abs(path[cell].Value - shares[cell % shares.Length].Value) > 0.01 + 2 * path[cell].Error;
        int arrival = Enumerable
            .Range(0, path.Length)
            .Where(IsFar)
            .Select(cell => cell / shares.Length + 1)
            .DefaultIfEmpty()
            .Max();
        yield return arrival < Times.Length
            ? "From the start, at these parameters, every expected share is within a point of its long-run value"
                + $"{(path.Any(figure => figure.Error > 0.001) ? ", or within the simulation's error," : "")} by time "
                + $"{Words.Number(Times[arrival])}."
            : $"At time {Words.Number(Times[^1])} some share is still more than a point from its long-run value; raise "
                + "[equilibrium] horizon to see more of the path.";
    }

    private Plot.Curves PathPlot() =>
        new(
            "The path from the start",
            "The expected share of the agents on each alternative; bands are 95% intervals from a fit.",
            "Time from the start",
            "Share",
            [
                .. Alternatives.Select(
                    (name, v) => Series.WithBand(name, Times, [.. path.Chunk(shares.Length).Select(row => row[v].Interval)])
                ),
            ]
        );

    private Plot.Intervals SharePlot() =>
        new(
            "The long run",
            "The share of the agents on each alternative; lines are 95% intervals from a fit.",
            "Share",
            [.. Alternatives.Zip(shares, (name, share) => (name, share.Interval))]
        );
}
