using System.Text.Json;
using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Results;

namespace Heed.IO.Results;

/// <summary>Result tables in JSON: each is a list of row objects under its own name, and "tables" lists them.</summary>
internal static class TableJson
{
    public static void AddTo(JsonObject document, IReadOnlyList<ResultTable> parts)
    {
        document["tables"] = Json.Array(parts, part => new JsonObject
        {
            ["name"] = part.Name,
            ["heading"] = part.Heading,
            ["columns"] = Json.Texts(part.Table.ColumnNames),
            ["shown"] = part.Shown,
        });
        foreach (ResultTable part in parts)
            document.Add(part.Name, Json.Array(Enumerable.Range(0, part.Table.RowCount), row => Row(part.Table, row)));
    }

    public static ResultTable[] ReadFrom(JsonNode document) => [.. Json.List(document["tables"] ?? new JsonArray(), entry =>
            {
                string name = Json.Text(Json.Field(entry, "name"));
                JsonNode[] rows = Json.List(Json.Field(document, name), row => row);
                var table = new Table();
                foreach (string column in Json.List(Json.Field(entry, "columns"), Json.Text))
                {
                    table = rows.Any(row => row[column]?.GetValueKind() == JsonValueKind.String)
                        ? table.With(column, rows.Select(row => (string?)row[column]))
                        : table.With(column, rows.Select(row => (double?)row[column] ?? double.NaN));
                }
                return new ResultTable(name, Json.Text(Json.Field(entry, "heading")), table)
                {
                    Shown = (int)Json.Field(entry, "shown"),
                };
            })];

    private static JsonObject Row(Table table, int row) =>
        new(
            table.Columns.Select(column =>
                KeyValuePair.Create(
                    column.Name,
                    column.Values is { } values ? Json.Number(values[row]) : (JsonNode?)column.Texts![row]
                )
            )
        );
}
