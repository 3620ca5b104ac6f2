using System.Text.Json.Nodes;
using Heed.Cli.Output;
using Heed.IO.Replication;
using Heed.IO.Results;
using Heed.Reporting.Documents;
using Heed.Resampling;
using Heed.Results;

namespace Heed.Cli.Commands;

internal static class MergeCommand
{
    public static Outcome Run(IEnumerable<string> places, OutputFolder folder)
    {
        (RunHeader header, Replicate[] replicates) = ShardSet.Merge(places);
        Outcome outcome = OutcomeOf(header with { Shard = Shard.Whole }, replicates, folder);
        return outcome with { OnBehalfOf = header.Fit is null ? "montecarlo" : "fit" };
    }

    /// <summary>The result of a whole run, however its replicates were made; of one shard, only a receipt.</summary>
    public static Outcome OutcomeOf(RunHeader header, Replicate[] replicates, OutputFolder folder)
    {
        if (header.Shard == Shard.Whole)
        {
            if (header.Fit is { } fit)
                return FitCommand.OutcomeOf(Bootstrap.Apply(fit, replicates, header.Cluster), folder);
            Analysis study = MonteCarlo.Summarize(header.Model, replicates, header.Truth);
            return AnalysisCommand.OutcomeOf(study with { CodedWarnings = [.. header.Warnings, .. study.CodedWarnings] }, folder);
        }
        JsonObject json = Json.Document(header.Model);
        (json["shard"], json["replications"], json["failed"]) = (
            header.Shard.ToString(),
            replicates.Length,
            replicates.Count(replicate => replicate.Failure is not null)
        );
        string title =
            $"Shard {header.Shard} is done: {Words.Count(replicates.Length, "replicate")} in {folder.PathOf(header.FileName)}";
        return new Outcome(json, new Document(title, []), [.. Replicate.DescribeFailures(replicates)])
        {
            Next = "heed merge, with the folder of every shard",
        };
    }
}
