using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Results;
using Heed.Reporting;

namespace Heed.Cli.Commands;

internal static class FitCommand
{
    public static Outcome Run(Job job)
    {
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
        FitResult fit = problem.Fit(options);
        var json = FitFile.ToJson(fit);
        return new Outcome(json, FitReport.Summary(fit, withWarnings: false), fit.Warnings)
        {
            Files =
            [
                job.Folder.Text("fit.json", Json.ToText(json)),
                job.Folder.Text("report.html", FitReport.ToHtml(fit)),
                .. fit.Parts.Select(part => job.Folder.Csv($"{part.Name}.csv", part.Table)),
                .. NetworkFiles(fit, job.Folder),
            ],
            Status = fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged,
        };
    }

    /// <summary>An estimated network of agents, as edges that a model file can name and as GraphML.</summary>
    private static OutputFile[] NetworkFiles(FitResult fit, OutputFolder folder)
    {
        if (fit.Tables.GetValueOrDefault("links") is not { } links || links.Named("peer") is null)
            return [];
        var edges = new Table(links.Origin, links.Columns.Where(column => column.Name is "agent" or "peer" or "channel"));
        return
        [
            folder.Csv("edges.csv", edges),
            new OutputFile(folder.PathOf("network.graphml"), writer => GraphMl.Write(links, writer)),
        ];
    }
}
