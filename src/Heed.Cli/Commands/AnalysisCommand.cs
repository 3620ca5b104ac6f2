using Heed.Cli.Output;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting;
using Heed.Results;

namespace Heed.Cli.Commands;

/// <summary>Any command whose answer is an <see cref="Analysis"/>.</summary>
internal static class AnalysisCommand
{
    public static Outcome Run(Job job, Question question)
    {
        string command = question.ToString().ToLowerInvariant();
        new ReplacementRules(job.Folder, command).RefuseAhead(OutputFolder.ReportNames);
        Analysis analysis = job.Study.Answer(question, new Premises(job.Values, job.Earlier, job.Options))
            ?? throw InputException.AtKey(
                "model",
                $"The {job.Study.Model} model has no command {Words.Quote(command)}.",
                "See heed --help for the models of each."
            );
        return OutcomeOf(analysis, job);
    }

    /// <summary>The outcome with what the user should know about how the job's files were read.</summary>
    public static Outcome OutcomeOf(Analysis analysis, Job job) =>
        OutcomeOf(analysis with { CodedWarnings = [.. job.Study.File.Notes, .. analysis.CodedWarnings] }, job.Folder);

    public static Outcome OutcomeOf(Analysis analysis, OutputFolder folder) =>
        new(TableJson.Of(analysis), AnalysisReport.Summary(analysis), analysis.CodedWarnings)
        {
            Files =
            [
                .. analysis.Parts.Select(part => folder.Csv($"{part.Name}.csv", part.Table)),
                .. folder.Report(AnalysisReport.Report(analysis)),
            ],
        };
}
