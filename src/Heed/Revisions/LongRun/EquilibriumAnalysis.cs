using Heed.Data;
using Heed.Diagnostics;
using Heed.Results;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>The long run of a model: shares, marginals, agreement between peers, mistakes, and the path from the start.</summary>
internal sealed class EquilibriumAnalysis
{
    private readonly LongRunQuery query;
    private readonly Community community;
    private readonly LongRunSolution solution;
    private readonly Figure[] shares;
    private readonly Figure agreement;
    private readonly Figure mistaken;
    private readonly Figure[] path;

    public EquilibriumAnalysis(LongRunQuery query)
    {
        (this.query, community) = (query, query.Community);
        Process process = query.Baseline;
        solution = query.Forecast(process);
        Figure[] figures =
        [
            .. query
                .Figures([process], [solution], outcomes =>
                    [outcomes[0].MeanAgreement, MeanMistake(outcomes[0]), .. outcomes[0].Shares, .. outcomes[0].Path]
                )
                .Select(figure => figure with { Lower = Math.Clamp(figure.Lower, 0, 1), Upper = Math.Clamp(figure.Upper, 0, 1) }),
        ];
        (agreement, mistaken) = (figures[0], figures[1]);
        (shares, path) = (figures[2..(2 + Alternatives.Count)], figures[(2 + Alternatives.Count)..]);
    }

    private Labels Alternatives => community.Alternatives;

    private Labels Agents => community.Agents.Labels;

    private double[] Times => query.Plan.Times;

    private bool DependsOnStart => solution.RemembersStart || solution.Exact.NotUnique.Count > 0;

    private bool HasRankings => query.Baseline.System.FavouriteOf(0) is not null;

    public Analysis Run()
    {
        Figure[] marginals = solution.Mean(outcome => outcome.Marginals);
        Figure[] mistakes = !HasRankings
            ? []
            :
            [
                .. Agents
                    .Select((_, agent) => marginals[FavouriteCell(agent)])
                    .Select(best => best with { Value = 1 - best.Value }),
            ];
        var analysis = new Analysis(query.Problem.Model, $"The long run of the {query.Problem.Model} model")
        {
            CodedFindings = [.. query.FreezeFindings, .. Findings(), .. query.EffectFindings],
            CodedWarnings = query.Warnings,
            Details = query.Details,
            Numbers = new OrderedDictionary<string, double>
            {
                ["unique"] =
                    DependsOnStart ? 0
                    : solution.Simulated > 0 ? double.NaN
                    : 1,
                ["residual"] = solution.Exact.Count > 0 ? solution.Exact.Residual : double.NaN,
                ["mean_agreement"] = agreement.Value,
            },
            Parts = [.. Parts(marginals, mistakes)],
            Plots = [PathPlot(), SharePlot()],
        };
        return query.ObstacleTo(query.Baseline) is { } obstacle
            ? analysis.WithoutResults(LongRunText.Undetermined(obstacle))
            : analysis;
    }

    private int FavouriteCell(int agent) => agent * Alternatives.Count + query.Baseline.System.FavouriteOf(agent)!.Value;

    private double MeanMistake(LongRunOutcome outcome) =>
        HasRankings
            ? 1 - Enumerable.Range(0, Agents.Count).Average(agent => outcome.Marginals[FavouriteCell(agent)])
            : double.NaN;

    private IEnumerable<ResultTable> Parts(Figure[] marginals, Figure[] mistakes)
    {
        yield return new(
            "shares",
            "Long-run shares",
            LongRunQuery.With(new Table().With("alternative", Alternatives), "share", shares)
        );
        Table cells = new Table()
            .With("agent", Agents.SelectMany(agent => Alternatives.Select(_ => agent)))
            .With("alternative", Agents.SelectMany(_ => Alternatives));
        yield return new("marginals", "Each agent in the long run", LongRunQuery.With(cells, "probability", marginals))
        {
            Shown = 5 * Alternatives.Count,
        };
        if (query.Plan.Pairs is { Length: > 0 } pairs)
        {
            Table links = new Table()
                .With("agent", pairs.Select(pair => Agents[pair.Agent]))
                .With("peer", pairs.Select(pair => Agents[pair.Peer]));
            yield return new(
                "agreement",
                "The chance that two peers agree",
                LongRunQuery.With(links, "probability", solution.Mean(outcome => outcome.Agreement))
            )
            {
                Shown = 10,
            };
        }
        if (mistakes.Length > 0)
            yield return new(
                "mistakes",
                "The chance of not being on one's first-ranked alternative",
                LongRunQuery.With(new Table().With("agent", Agents), "probability", mistakes)
            )
            {
                Shown = 10,
            };
        Table moments = new Table()
            .With("alternative", Times.SelectMany(_ => Alternatives))
            .With("time", Times.SelectMany(time => Alternatives.Select(_ => time)));
        yield return new("path", "Shares over time", LongRunQuery.With(moments, "share", path)) { Shown = 0 };
    }

    private IEnumerable<Diagnostic> Findings()
    {
        yield return LongRunText.Shares(Alternatives, [.. shares.Select(share => share.Interval)], DependsOnStart);
        if (query.Plan.Pairs is { Length: > 0 } pairs)
        {
            LongRunOutcome mean = solution.Runs[0] with
            {
                Marginals = [.. solution.Mean(outcome => outcome.Marginals).Select(figure => figure.Value)],
            };
            double byChance = pairs.Average(pair => mean.ChanceAgreement(pair.Agent, pair.Peer));
            yield return LongRunText.Agreement(agreement.Interval, byChance);
        }
        if (HasRankings)
            yield return LongRunText.Mistakes(mistaken.Interval);

        bool IsFar(int cell) => Math.Abs(path[cell].Value - shares[cell % shares.Length].Value) > 0.01 + 2 * path[cell].Error;
        int arrival = Enumerable
            .Range(0, path.Length)
            .Where(IsFar)
            .Select(cell => cell / shares.Length + 1)
            .DefaultIfEmpty()
            .Max();
        bool reached = arrival < Times.Length;
        yield return LongRunText.Arrival(reached, reached ? Times[arrival] : Times[^1], path.Any(figure => figure.Error > 0.001));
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
