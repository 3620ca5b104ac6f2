using System.Text.Json;
using System.Text.Json.Nodes;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Results;
using static Heed.IO.Results.Json;

namespace Heed.IO;

/// <summary>Reads and writes fit.json. A file written by any release opens in every later one.</summary>
public static class FitFile
{
    private const string Remedy = "Give the fit.json that heed fit wrote, unchanged.";

    /// <summary>Writes a fit. An existing file is replaced whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(FitResult fit, string path) =>
        OutputFiles.Write([new OutputFile(path, writer => writer.Write(Json.ToText(ToJson(fit))))], CancellationToken.None);

    /// <summary>Reads a fit.</summary>
    /// <exception cref="InputException">The file is missing, damaged, or from a later release.</exception>
    public static FitResult Read(string path)
    {
        try
        {
            JsonNode document = JsonNode.Parse(TextFile.Read(path)) ?? throw new KeyNotFoundException();
            int format = (int)Field(document, "format");
            return format == Json.Format
                ? FromJson(document)
                : throw new InputException(
                    path,
                    null,
                    $"The file has format {format}, and this release reads format {Json.Format}.",
                    "Update Heed."
                );
        }
        catch (JsonException error)
        {
            throw new InputException(path, (int?)error.LineNumber + 1, "This is not valid JSON.", Remedy);
        }
        catch (Exception error)
            when (error is KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new InputException(path, null, $"This is not a complete fit: {error.Message}", Remedy);
        }
    }

    internal static JsonObject ToJson(FitResult fit)
    {
        JsonObject document = Fields(fit);
        if (fit.Influence is { } influence)
            document.Insert(document.IndexOf("findings"), "influence", InfluenceJson.Write(influence));
        TableJson.AddTo(document, fit.Parts);
        return document.WithDiagnostics(fit.Diagnostics);
    }

    private static JsonObject Fields(FitResult fit) =>
        new()
        {
            ["format"] = Json.Format,
            ["model"] = fit.Model,
            ["converged"] = fit.Converged,
            ["log_likelihood"] = Json.Number(fit.LogLikelihood),
            ["simulation_error"] = Json.Number(fit.SimulationError),
            ["observations"] = fit.Observations,
            ["degrees_of_freedom"] = fit.DegreesOfFreedom,
            ["aic"] = Json.Number(fit.Aic),
            ["bic"] = Json.Number(fit.Bic),
            ["null_log_likelihood"] = Json.Number(fit.NullLogLikelihood),
            ["rho_squared"] = Json.Number(fit.RhoSquared),
            ["errors"] = Json.NameOf(fit.Errors),
            ["cluster"] = fit.Cluster,
            ["clusters"] = fit.Clusters,
            ["seed"] = fit.Seed,
            ["starts"] = fit.Starts,
            ["starts_at_best"] = fit.StartsAtBest,
            ["remaining_step"] = Json.Number(fit.RemainingStep),
            ["findings"] = Json.Texts(fit.Findings),
            ["warnings"] = Json.Texts(fit.Warnings),
            ["parameters"] = Json.Array(fit.Parameters, ToJson),
            ["data"] = Json.Object(fit.Data, text => text),
            ["details"] = Json.Object(fit.Details, text => text),
            ["specification"] = Json.Object(fit.Specification, text => text),
            ["levels"] = Json.Object(fit.Levels, Json.Texts),
            ["covariance"] = Rows(fit.Covariance),
            ["flat_directions"] = Rows(fit.FlatDirections),
            ["straight_directions"] = fit.StraightDirections,
            ["plausible_points"] = Rows(fit.PlausiblePoints),
        };

    private static JsonArray? Rows(IEnumerable<IReadOnlyList<double>>? rows) =>
        rows is null ? null : Json.Array(rows, row => Json.Array(row, entry => Json.Number(entry)));

    private static double[][]? Rows(JsonNode? rows) => rows is null ? null : List(rows, row => List(row, entry => (double)entry));

    // A field added after the first release must be optional here, so that older files still open.
    internal static FitResult FromJson(JsonNode document)
    {
        Diagnostic[] diagnostics = DiagnosticJson.Read(document);
        var fit = new FitResult
        {
            Model = Text(Field(document, "model")),
            Converged = (bool)Field(document, "converged"),
            LogLikelihood = (double?)document["log_likelihood"] ?? double.NaN,
            NullLogLikelihood = (double?)document["null_log_likelihood"],
            RhoSquared = (double?)document["rho_squared"],
            Observations = (long)Field(document, "observations"),
            DegreesOfFreedom = (int)Field(document, "degrees_of_freedom"),
            Errors = Json.Parse<StandardErrors>(Text(Field(document, "errors"))),
            Cluster = (string?)document["cluster"],
            Clusters = (int?)document["clusters"],
            Seed = (long?)document["seed"],
            Starts = (int)Field(document, "starts"),
            StartsAtBest = (int)Field(document, "starts_at_best"),
            RemainingStep = (double?)document["remaining_step"],
            CodedFindings = [.. diagnostics.Where(one => one.Severity == Severity.Finding)],
            CodedWarnings = [.. diagnostics.Where(one => one.Severity != Severity.Finding)],
            Parameters = List(Field(document, "parameters"), Row),
            Data = Map(Field(document, "data"), Text),
            Details = Map(document["details"] ?? new JsonObject(), Text),
            Influence = document["influence"] is JsonObject influence ? InfluenceJson.Read(influence) : null,
            Parts = TableJson.ReadFrom(document),
            Specification = Map(Field(document, "specification"), Text),
            Levels = Map<IReadOnlyList<string>>(Field(document, "levels"), levels => List(levels, Text)),
            Covariance = Rows(document["covariance"]),
            FlatDirections = Rows(document["flat_directions"]),
            StraightDirections = (int?)document["straight_directions"] ?? 0,
            PlausiblePoints = Rows(document["plausible_points"]),
            SimulationError = (double?)document["simulation_error"],
        };
        int size = fit.Parameters.DistinctBy(row => row.Name).Count();
        bool consistent =
            size == fit.Parameters.Count
            && fit.Levels.Values.All(levels => levels.Count > 0 && levels.Distinct().Count() == levels.Count)
            && (fit.FlatDirections ?? []).Concat(fit.PlausiblePoints ?? []).All(row => row.Length == size)
            && (fit.Covariance is null || (fit.Covariance.Count == size && fit.Covariance.All(row => row.Count == size)));
        return consistent ? fit : throw new FormatException("its parameters, levels and covariance matrix do not agree.");
    }

    internal static ParameterEstimate Row(JsonNode row) =>
        new(Text(Field(row, "name")), (double)Field(row, "estimate"), Json.Parse<ParameterStatus>(Text(Field(row, "status"))))
        {
            StdError = (double?)row["std_error"],
            Lower = (double?)row["lower"],
            Upper = (double?)row["upper"],
        };

    internal static JsonObject ToJson(ParameterEstimate row) =>
        new()
        {
            ["name"] = row.Name,
            ["estimate"] = Json.Number(row.Estimate),
            ["std_error"] = Json.Number(row.StdError),
            ["lower"] = Json.Number(row.Lower),
            ["upper"] = Json.Number(row.Upper),
            ["at_boundary"] = row.AtBoundary,
            ["status"] = Json.NameOf(row.Status),
        };

    /// <summary>A fit may be named by its folder.</summary>
    internal static string PathAt(string place) => Directory.Exists(place) ? Path.Combine(place, "fit.json") : place;
}
