using System.Text.Json.Nodes;
using Heed.Cli.Output;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Cli.Commands;

internal static class PredictCommand
{
    private const int Shown = 10;

    public static Outcome Run(Job job)
    {
        new ReplacementRules(job.Folder, "predict").RefuseAhead(["predictions.csv"]);
        if (job.Study.Predict(new Premises(job.Values, job.Earlier, job.Options)) is { } analysis)
        {
            Outcome outcome = AnalysisCommand.OutcomeOf(analysis, job);
            return outcome with { Json = WithShape(outcome.Json, analysis.Tables["predictions"]) };
        }

        Problem problem = job.Study.Bind(job.Earlier);
        Table predictions = problem.Predict(job.Values, job.Options);
        JsonObject json = WithShape(Json.Document(problem.Model), predictions);

        string source = job.Earlier is null ? "the model file's parameters" : "the fitted parameters";
        var summary = new Document(
            $"Predictions of the {problem.Model} model at {source}",
            [ResultBlocks.Of(new ResultTable("predictions", "Predictions", predictions) { Shown = Shown })]
        );
        return new Outcome(json, summary, problem.Description.Warnings)
        {
            Files = [job.Folder.Csv("predictions.csv", predictions)],
        };
    }

    private static JsonObject WithShape(JsonObject json, Table predictions)
    {
        json["rows"] = predictions.RowCount;
        json["columns"] = Json.Texts(predictions.ColumnNames);
        return json;
    }
}
