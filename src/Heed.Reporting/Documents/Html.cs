using System.Net;

namespace Heed.Reporting.Documents;

/// <summary>Renders a document as one HTML file that loads nothing and runs nothing.</summary>
internal static class Html
{
    public static string Render(Document document)
    {
        using var style = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("report.css")!);
        IEnumerable<string> sections = document
            .Blocks.Where(block => !block.IsEmpty)
            .Select(block => $"<section>\n{Tag("h2", block.Heading)}\n{Body(block)}\n</section>\n");
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            {Tag("title", document.Title)}
            <style>
            {style.ReadToEnd()}</style>
            </head>
            <body>
            {Tag("h1", document.Title)}
            {string.Concat(sections)}</body>
            </html>

            """;
    }

    private static string Body(Block block) =>
        block switch
        {
            Block.Sentences sentences =>
                $"<ul{(sentences.IsWarning ? " class=\"warnings\"" : "")}>\n{Lines(sentences.Items.Select(item => Tag("li", item)))}</ul>",
            Block.Facts facts => $"<dl>\n{Lines(facts.Items.Select(fact => Tag("dt", fact.Key) + Tag("dd", fact.Value)))}</dl>",
            Block.Figure figure => $"<figure>\n{figure.Svg()}\n{Tag("figcaption", figure.Caption)}\n</figure>",
            Block.Grid grid =>
                $"<table>\n<thead>{Row(grid, grid.Header, "th")}</thead>\n<tbody>\n{Lines(grid.Rows.Select(row => Row(grid, row, "td")))}</tbody>\n</table>",
            _ => throw new ArgumentOutOfRangeException(nameof(block)),
        };

    private static string Row(Block.Grid grid, string[] cells, string tag) =>
        $"<tr>{string.Concat(cells.Select((cell, column) => Tag(tag, cell, grid.IsText(column) ? "" : " class=\"number\"")))}</tr>";

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => line + "\n"));

    private static string Tag(string name, string text, string attributes = "") =>
        $"<{name}{attributes}>{WebUtility.HtmlEncode(PlainText.Safe(text))}</{name}>";
}
