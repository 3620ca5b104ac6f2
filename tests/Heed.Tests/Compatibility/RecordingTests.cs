using System.Text.Json.Nodes;

namespace Heed.Tests.Compatibility;

public class RecordingTests
{
    private static readonly string Document = $$"""
        {"value": 2.5, "count": 60000, "error": null, "converged": true, "findings": ["Words."], "starts": 5,
         "tables": [{"name": "short", "heading": "Title", "columns": ["a", "b"]}], "short": [{"a": "x", "b": 0.25}],
         "long": [{{string.Join(", ", Enumerable.Range(100, 30).Select(row => $"{{\"c\": {row}}}"))}}]}
        """;

    [Theory]
    [InlineData("\"value\": 2.5,", "", "$.value is gone")]
    [InlineData("2.5", "2.501", "$.value was 2.5, and is 2.501")]
    [InlineData("2.5", "null", "$.value was 2.5, and is null")]
    [InlineData("2.5", "\"2.5\"", "$.value was 2.5, and is \"2.5\"")]
    [InlineData("60000", "60001", "$.count was 60000, and is 60001")]
    [InlineData("\"error\": null,", "", "$.error is gone")]
    [InlineData("true", "false", "$.converged was true, and is false")]
    [InlineData("\"findings\"", "\"results\"", "$.findings is gone")]
    [InlineData("[\"a\", \"b\"]", "[\"a\"]", "$.tables lacks")]
    [InlineData(", \"b\": 0.25", "", "$.short[0].b is gone")]
    [InlineData("0.25}", "0.25}, {}", "$.short had 1 rows, and has 2")]
    [InlineData("{\"c\": 107}, ", "", "$.long had 30 rows, and has 29")]
    [InlineData("129", "130", "$.long[29].c was 129, and is 130")]
    public void A_lost_field_or_another_value_is_a_difference(string old, string replacement, string difference) =>
        Assert.StartsWith(difference, Assert.Single(After(old, replacement)));

    [Theory]
    [InlineData("2.5", "2.5001")]
    [InlineData("2.5", "2.5, \"new\": 1")]
    [InlineData("Words.", "Other words.")]
    [InlineData("Title", "Another title")]
    [InlineData("\"starts\": 5", "\"starts\": 9")]
    [InlineData("0.25", "0.25, \"new\": 1")]
    [InlineData("[\"a\", \"b\"]", "[\"a\", \"new\", \"b\"]")]
    [InlineData("\"tables\": [", "\"tables\": [{\"name\": \"new\"}, ")]
    public void Additions_new_wording_and_last_digits_are_not(string old, string replacement) =>
        Assert.Empty(After(old, replacement));

    private static IEnumerable<string> After(string old, string replacement)
    {
        Assert.Contains(old, Document);
        return Recording.Differences(
            JsonNode.Parse(Recording.Of(JsonNode.Parse(Document)!)),
            JsonNode.Parse(Document.Replace(old, replacement, StringComparison.Ordinal))
        );
    }
}
