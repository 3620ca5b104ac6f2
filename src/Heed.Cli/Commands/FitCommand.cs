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
            ],
            Status = fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged,
        };
    }
}
