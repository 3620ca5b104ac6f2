using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>
/// Rates by the number of adopting peers, with no formula: from the data, or from a model's exact probabilities.
/// </summary>
internal sealed class RateIdentification
{
    private const int MostFindings = 5;
    private const int MostPlotted = 24;

    private readonly AdoptionProblem problem;
    private readonly AdoptionIdentifyOptions options;
    private readonly ModelCounts? model;
    private readonly Workers workers;
    private readonly BlockSorter sorter;

    /// <summary>Without parameters, it reads the data's adoptions.</summary>
    public RateIdentification(AdoptionProblem problem, AdoptionIdentifyOptions options, double[]? parameters)
    {
        (this.problem, this.options, workers) = (problem, options, new Workers(options));
        Validate(parameters is null);
        model = parameters is null ? null : new ModelCounts(problem.Equation, parameters, problem.Outcomes.Horizon);
        sorter = new BlockSorter(problem, options, model);
    }

    public Analysis Run()
    {
        Result[] results = workers.Map(sorter.Classes.Length, number => Solve(sorter.Classes[number]));
        (Result Of, RateByCount Row)[] rows = [.. results.SelectMany(result => result.Rates.Select(row => (result, row)))];
        Result[] stopped = Array.FindAll(results, result => result.Obstacle is not null);
        Table unidentified = Labelled(stopped)
            .With("from_adopting_peers", stopped.Select(result => result.Rates.Count))
            .With("why", stopped.Select(result => RateIdentifyText.Why(result.Obstacle!.Value)));
        return new Analysis(problem.Model, "Identification of the adoption model")
        {
            Parts =
            [
                new ResultTable(
                    "rates",
                    "Rates by the number of adopting peers, and their ratio to that with none",
                    Tabulate(rows)
                ),
                new ResultTable("unidentified", "Rates that are not identified", unidentified) { Shown = 10 },
            ],
            Plots = [Plot([.. rows.Where(one => one.Row.AdoptingPeers > 0).Take(MostPlotted)])],
            CodedFindings = [.. Findings(results, stopped.Length)],
            CodedWarnings =
            [
                .. problem.Description.Warnings.Where(warning => warning.Code != AdoptionWarnings.RecordingAssumed.Code),
                .. results.Any(result => result.InModel?.Any(double.IsNaN) == true)
                    ? [RateIdentifyText.NotAlike]
                    : (Diagnostic[])[],
            ],
            Details = RateIdentifyText.Details(
                model is not null,
                (sorter.Classes.Sum(like => like.Blocks.Length), sorter.LeftOut.Sum(some => some.Groups.Length)),
                sorter.Columns,
                options.PoolDegrees
            ),
        };
    }

    private static Plot.Intervals Plot((Result Of, RateByCount Row)[] rows) =>
        new(
            "Rates by adopting peers",
            "The log of the rate with so many adopting peers, over that with none.",
            "Log of the ratio of rates",
            [
                .. rows.Select(one =>
                    (
                        RateIdentifyText.Label(one.Of.Like.Type, one.Of.Like.Degree, one.Row.AdoptingPeers),
                        one.Row.Ratio.Value is > 0 and < double.PositiveInfinity
                            ? one.Row.Ratio.Map(Math.Log)
                            : Interval.Undetermined
                    )
                ),
            ]
        );

    private void Validate(bool readsData)
    {
        RateEquation equation = problem.Equation;
        static void Refuse(bool holds, string key, string what, string remedy)
        {
            if (holds)
                throw InputException.AtKey(
                    key,
                    $"Rates cannot be identified without a formula {what}.",
                    $"{remedy}, or use heed fit."
                );
        }
        Refuse(equation.Options.Count > 1, "alternatives", "for competing options", "Join them into one");
        Refuse(equation.Unknown is not null, "rate.random", "where people differ by random effects", "Remove random");
        Refuse(
            !equation.Peers.IsPlain || !equation.Changes.AreNone,
            "identify",
            "where links have weights or count by layer, or the world changes",
            "Leave those out"
        );
        if (readsData && !problem.Outcomes.AreObserved)
            equation.Agents.Table!.Require("adopted");
    }

    private Result Solve(LikeBlocks like)
    {
        var recursion = new RateRecursion(like.Blocks, workers);
        if (model?.Of(like.Blocks, recursion.Depth, workers) is var (atMost, inModel))
        {
            (List<RateByCount> exact, RateObstacle? limit) = recursion.FromChances(atMost);
            return new Result(like, exact, limit, inModel);
        }
        (List<RateByCount> rates, RateObstacle? obstacle) = recursion.FromCounts(
            Array.ConvertAll(like.Blocks, block => block.Members.Count(agent => problem.Outcomes.Option[agent] != Outcomes.None))
        );
        return new Result(like, rates, obstacle, null);
    }

    private IEnumerable<Diagnostic> Findings(Result[] results, int stopped)
    {
        Result[] withRatios =
        [
            .. results.Where(result => result.Rates.Count > 1).OrderByDescending(result => result.Rates[1].Blocks),
        ];
        foreach (Result result in withRatios.Take(MostFindings))
            yield return RateIdentifyText.FirstPeer(result.Like.Type, result.Like.Degree, result.Rates[1].Ratio);
        if (withRatios.Length == 0)
            yield return RateIdentifyText.NoRatio;
        else if (model is null)
            yield return RateIdentifyText.NotInfluence;
        foreach ((BlockFault fault, int[][] groups) in sorter.LeftOut)
            yield return RateIdentifyText.LeftOut(
                fault,
                groups.Length,
                groups.Sum(group => group.Length),
                sorter.Columns,
                (BlockSorter.MostPeople, BlockSorter.MostInComplete)
            );
        if (stopped > 0)
            yield return RateIdentifyText.Stopped(stopped);
        if (model is null && !problem.Outcomes.AreUndated)
            yield return RateIdentifyText.TimesUnused;
    }

    private Table Labelled(Result[] results)
    {
        Table table =
            sorter.Columns.Length > 0 ? new Table().With("type", results.Select(result => result.Like.Type)) : new Table();
        return options.PoolDegrees ? table : table.With("peers", results.Select(result => result.Like.Degree!.Value));
    }

    private Table Tabulate((Result Of, RateByCount Row)[] rows)
    {
        Table table = Labelled([.. rows.Select(one => one.Of)])
            .With("adopting_peers", rows.Select(one => one.Row.AdoptingPeers))
            .With("blocks", rows.Select(one => one.Row.Blocks))
            .WithIntervals("rate", rows.Select(one => one.Row.Rate.Map(rate => rate / problem.Outcomes.Horizon)))
            .WithIntervals("ratio", rows.Select(one => one.Row.Ratio));
        return model is null ? table : table.With("rate_in_model", rows.Select(one => one.Of.InModel![one.Row.AdoptingPeers]));
    }

    private sealed record Result(LikeBlocks Like, List<RateByCount> Rates, RateObstacle? Obstacle, double[]? InModel);
}
