using System.Text.Json.Nodes;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Results;

namespace Heed.IO.Replication;

/// <summary>The first line of a journal: which run it belongs to, and all that a merge needs beside the replicates.</summary>
/// <param name="Model">The model's name.</param>
/// <param name="Fingerprint">A hash of the release, the seed and every input. Replicates with equal ones may be combined.</param>
/// <param name="Replications">The size of the whole run.</param>
/// <param name="Shard">This journal's part of it.</param>
internal sealed record RunHeader(string Model, string Fingerprint, int Replications, Shard Shard)
{
    /// <summary>For a Monte Carlo study: the true parameters.</summary>
    public IReadOnlyDictionary<string, double> Truth { get; init; } = new Dictionary<string, double>();

    /// <summary>For a Monte Carlo study: what to know about its design.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    /// <summary>For a bootstrap: the fit on the real data.</summary>
    public FitResult? Fit { get; init; }

    /// <summary>For a bootstrap by cluster: the column.</summary>
    public string? Cluster { get; init; }

    public string Kind => Fit is null ? "montecarlo" : "bootstrap";

    /// <summary>Runs of different inputs get different files, so a new one never replaces an old one's work.</summary>
    public string FileName =>
        $"{Kind}-{Fingerprint[..8]}{(Shard == Shard.Whole ? "" : $"-{Words.Exact(Shard.Index)}-of-{Words.Exact(Shard.Count)}")}.jsonl";

    public static RunHeader FromJson(JsonNode json) =>
        new(
            Json.Text(Json.Field(json, "model")),
            Json.Text(Json.Field(json, "fingerprint")),
            (int)Json.Field(json, "replications"),
            Shard.Parse(Json.Text(Json.Field(json, "shard")))
        )
        {
            Truth = Json.Map(Json.Field(json, "truth"), value => (double)value),
            Warnings = DiagnosticJson.Read(json),
            Fit = json["fit"] is { } fit
                ? FitFile.FromJson(fit) with
                {
                    Plots = Json.List(json["charts"] ?? new JsonArray(), PlotJson.Read),
                }
                : null,
            Cluster = (string?)json["cluster"],
        };

    public JsonObject ToJson()
    {
        JsonObject json = Json.Document(Model);
        (json["fingerprint"], json["replications"], json["shard"], json["cluster"]) = (
            Fingerprint,
            Replications,
            Shard.ToString(),
            Cluster
        );
        (json["truth"], json["fit"]) = (
            Json.Object(Truth, value => Json.Number(value)),
            Fit is null ? null : FitFile.ToJson(Fit)
        );
        json["charts"] = Json.Array(Fit?.Plots ?? [], PlotJson.Write);
        return json.WithDiagnostics(Warnings);
    }
}
