using Heed.Cli.Output;
using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Replication;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting;
using Heed.Resampling;
using Heed.Results;

namespace Heed.Cli.Commands;

internal static class FitCommand
{
    public static Outcome Run(Job job)
    {
        if (job.Shard == Shard.Whole)
            RefuseFilesInTheWay(job);
        Problem problem = job.Study.Bind(null);
        FitOptions options = job.FitOptions;
        if (job.Earlier is { } earlier)
        {
            // An earlier fit is only a start here, so it may be of a smaller or a larger model.
            IEnumerable<ParameterEstimate> usable = earlier.Parameters.Where(row =>
                row.Status == ParameterStatus.Estimated && problem.ParameterNames.Contains(row.Name)
            );
            options = options with { Start = usable.ToDictionary(row => row.Name, row => row.Estimate) };
        }
        if (options.Errors == StandardErrors.Bootstrap)
            return WithBootstrap(job, problem, options);
        if (job.Replications is not null || job.Shard != Shard.Whole)
            throw InputException.AtKey(
                "estimation.errors",
                "--replications and --shard are for a bootstrap.",
                "Set [estimation] errors = \"bootstrap\"."
            );
        return OutcomeOf(Fit(job, problem, options), job.Folder);
    }

    public static Outcome OutcomeOf(FitResult fit, OutputFolder folder)
    {
        var json = FitFile.ToJson(fit);
        var alone = new Dictionary<string, FitResult> { ["estimate (s.e.)"] = fit };
        return new Outcome(json, FitReport.Summary(fit, withWarnings: false), fit.CodedWarnings)
        {
            Files =
            [
                folder.Text("fit.json", Json.ToText(json)),
                .. folder.Report(FitReport.Report(fit)),
                folder.Csv("estimates.csv", EstimateTables.ToTable(fit, Json.NameOf)),
                folder.Text("estimates.md", EstimateTables.ToMarkdown(alone)),
                folder.Text("estimates.tex", EstimateTables.ToLatex(alone)),
                .. fit.Parts.Select(part => folder.Csv($"{part.Name}.csv", part.Table)),
                .. NetworkFiles(fit, folder),
            ],
            Status = fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged,
        };
    }

    private static void RefuseFilesInTheWay(Job job)
    {
        string[] results = ["fit.json", "estimates.csv", "estimates.md", "estimates.tex", .. OutputFolder.ReportNames];
        new ReplacementRules(job.Folder, "fit").RefuseAhead(
            job.Study.Searches ? [.. results, "links.csv", "network.graphml"] : results,
            job.Study.Searches && job.Study.Model != "expansion" ? ["edges.csv"] : []
        );
    }

    // How the files were read belongs in fit.json and the report too.
    private static FitResult Fit(Job job, Problem problem, FitOptions options)
    {
        FitResult fit = problem.Fit(options);
        return fit with { CodedWarnings = [.. job.Study.File.Notes, .. fit.CodedWarnings] };
    }

    private static Outcome WithBootstrap(Job job, Problem problem, FitOptions options)
    {
        Study study = job.Study;
        int replications = Replicate.Numbers(job.Replications ?? study.Replication.Refits, "estimation.replications").Length;
        (Func<long, Sample>? draw, int clusters) = options.Cluster is { } cluster ? Samplers.ByCluster(study, cluster) : default;
        FitResult fit = Fit(job, problem, options with { Errors = StandardErrors.None, ProfileIntervals = false });
        if (!fit.Converged)
            return OutcomeOf(fit, job.Folder);
        if (draw is null)
        {
            draw = Samplers.Simulated(
                Samplers.OnItsOwnData(study),
                new Premises(fit.Values, fit, job.Options),
                study,
                study.Replication.RepeatsSearch
            );
            // One sample made now reads the files, before any thread needs them.
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings.Union(draw(job.Options.Seed).Warnings)] };
        }
        else
            fit = fit with { Clusters = clusters, CodedWarnings = [.. fit.CodedWarnings, .. Covariance.DoubtsOfClusters(clusters)] };
        var header = new RunHeader(
            fit.Model,
            Samplers.Fingerprint([study], job.Options.Seed, job.FitPath),
            replications,
            job.Shard
        )
        {
            Fit = fit,
            Cluster = options.Cluster,
        };
        return MergeCommand.OutcomeOf(
            header,
            Journal.Complete(job.Folder.Path, header, draw, Bootstrap.RefitOptions(fit, options)),
            job.Folder
        );
    }

    /// <summary>An estimated network as GraphML and, if it is of agents, as edges that a model file can name.</summary>
    private static IEnumerable<OutputFile> NetworkFiles(FitResult fit, OutputFolder folder)
    {
        if (fit.Tables.GetValueOrDefault("links") is not { } links)
            yield break;
        if (links.Named("peer") is not null)
        {
            var edges = new Table(links.Origin, links.Columns.Where(column => column.Name is "agent" or "peer" or "channel"));
            yield return folder.Csv("edges.csv", edges) with { IsData = true };
        }
        string[] unlinked = fit.Tables.GetValueOrDefault(Unlinked.TableName)?.Text(links.Columns[0].Name) ?? [];
        yield return new OutputFile(folder.PathOf("network.graphml"), writer => GraphMl.Write(links, unlinked, writer));
    }
}
