using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.Reporting;
using Heed.Reporting.Documents;
using Heed.Results;

namespace Heed.Cli.Commands;

internal static class PredictCommand
{
    private const int Shown = 10;

    public static Outcome Run(Job job)
    {
        Problem problem = job.Study.Bind(job.Earlier);
        Table predictions = problem.Predict(job.Values, job.Options);
        JsonObject json = Json.Document(problem.Model);
        json["rows"] = predictions.RowCount;
        json["columns"] = Json.Texts(predictions.ColumnNames);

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
}
