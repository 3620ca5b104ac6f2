using System.Text.Json;
using System.Text.Json.Nodes;
using Heed.Diagnostics;

namespace Heed.IO.Results;

/// <summary>
/// Warnings and findings in JSON: as sentences under "warnings" and "findings", and as data under "diagnostics".
/// </summary>
internal static class DiagnosticJson
{
    public static JsonObject WithDiagnostics(this JsonObject document, IEnumerable<Diagnostic> diagnostics)
    {
        Diagnostic[] all = Diagnostic.Ordered(diagnostics);
        document["warnings"] = Json.Texts(Diagnostic.WarningsIn(all));
        document["diagnostics"] = Json.Array(all, one => new JsonObject
        {
            ["code"] = one.Code,
            ["severity"] = Json.NameOf(one.Severity),
            ["message"] = one.Message,
            ["values"] = Json.Object(one.Values, Write),
        });
        return document;
    }

    /// <summary>A document's diagnostics. One that lists none has only the sentences.</summary>
    public static Diagnostic[] Read(JsonNode document)
    {
        Diagnostic[] Sentences(string field, Severity severity) =>
            Json.List(document[field] ?? new JsonArray(), text => new Diagnostic(
                Diagnostic.Uncoded,
                severity,
                Json.Text(text),
                []
            ));
        return document["diagnostics"] is not { } listed
            ? [.. Sentences("warnings", Severity.Warning), .. Sentences("findings", Severity.Finding)]
            : Json.List(listed, one => new Diagnostic(
                Json.Text(Json.Field(one, "code")),
                Json.Parse<Severity>(Json.Text(Json.Field(one, "severity"))),
                Json.Text(Json.Field(one, "message")),
                Json.Map(Json.Field(one, "values"), ReadValue).Select(entry => (entry.Key, (object?)entry.Value))
            ));
    }

    private static JsonNode? Write(object value) =>
        value switch
        {
            double number => Json.Number(number),
            bool flag => flag,
            string text => text,
            _ => Json.Texts((string[])value),
        };

    private static object ReadValue(JsonNode value) =>
        value.GetValueKind() switch
        {
            JsonValueKind.Number => (double)value,
            JsonValueKind.String => Json.Text(value),
            JsonValueKind.Array => Json.List(value, Json.Text),
            _ => (bool)value,
        };
}
