using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.Results;

namespace Heed.IO.Results;

/// <summary>The JSON of every result but a fit, whose document is fit.json.</summary>
internal static class ResultJson
{
    public static JsonObject Of(Analysis analysis)
    {
        JsonObject json = Json.Document(analysis.Model);
        if (!analysis.IsPlainTable)
        {
            foreach ((string name, double value) in analysis.Numbers)
                json.Add(name, Json.Number(value));
            json["findings"] = Json.Texts(analysis.Findings);
            json["details"] = Json.Object(analysis.Details, text => text);
            TableJson.AddTo(json, analysis.Parts);
        }
        if (analysis.Tables.GetValueOrDefault("predictions") is Table predictions)
            (json["rows"], json["columns"]) = (predictions.RowCount, Json.Texts(predictions.ColumnNames));
        return json.WithDiagnostics(analysis.Diagnostics);
    }

    public static JsonObject Of(DataCheck check)
    {
        JsonObject json = Json.Document(check.Model);
        json["data"] = Json.Object(check.Data, text => text);
        json["parameters"] = Json.Texts(check.Parameters.Select(parameter => parameter.Name));
        json["unidentified"] = Json.Texts(check.Unidentified);
        return json.WithDiagnostics(check.Diagnostics);
    }

    public static JsonObject Of(Evaluation evaluation)
    {
        JsonObject json = Json.Document(evaluation.Model);
        json["log_likelihood"] = Json.Number(evaluation.LogLikelihood);
        json["gradient"] = Json.Object(evaluation.Gradient, slope => Json.Number(slope));
        if (evaluation.SimulationError is { } error)
            json["simulation_error"] = Json.Number(error);
        return json.WithDiagnostics(evaluation.Diagnostics);
    }
}
