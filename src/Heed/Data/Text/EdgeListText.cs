using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>What is said of the rows and columns of a list of links that are dropped, merged or ignored.</summary>
internal static class EdgeListText
{
    public static Diagnostic SelfLinks(string file, int links, int line) =>
        Diagnostic.Warning(
            "self_links_dropped",
            $"{file}: left out {Words.Count(links, "self-link")}, the first on line {line}.",
            ("file", file),
            ("links", links),
            ("line", line)
        );

    public static Diagnostic Repeated(string file, int links) =>
        Diagnostic.Warning(
            "repeated_links",
            $"{file}: {Words.Count(links, "repeated edge")}; each pair counts once, with all its channels.",
            ("file", file),
            ("links", links)
        );

    public static Diagnostic WithoutChannel(string file, int links, int line) =>
        Diagnostic.Warning(
            "links_without_channel",
            $"{file}: {Words.Count(links, "edge")} without a channel, the first on line {line}; such links act through both.",
            ("file", file),
            ("links", links),
            ("line", line)
        );

    public static Diagnostic NonLinks(string file, string column, int rows, int line) =>
        Diagnostic.Warning(
            "non_links_dropped",
            $"{file}: left out {Words.Count(rows, "row")} that column {Words.Quote(column)} marks as no link, "
                + $"the first on line {line}.",
            ("file", file),
            ("column", column),
            ("rows", rows),
            ("line", line)
        );

    public static Diagnostic WeightsSummed(string file, int links) =>
        Diagnostic.Warning(
            "repeated_links",
            $"{file}: {Words.Count(links, "repeated edge")}; each pair counts with the sum of its weights.",
            ("file", file),
            ("links", links)
        );

    public static Diagnostic TimesIgnored(string file, string column, string key) =>
        Diagnostic.Warning(
            "link_times_ignored",
            $"{file}: column {Words.Quote(column)} is ignored, so every link holds at all times and later links also explain "
                + $"earlier choices. Set [network] {key} = \"{column}\" to use it.",
            ("file", file),
            ("column", column)
        );

    public static Diagnostic LayersIgnored(string file, string column) =>
        Diagnostic.Warning(
            "link_layers_ignored",
            $"{file}: column {Words.Quote(column)} is ignored, so all kinds of link count alike. Set [network] layer = "
                + $"\"{column}\" to tell them apart.",
            ("file", file),
            ("column", column)
        );

    public static Diagnostic WeightsIgnored(string file, string column) =>
        Diagnostic.Warning(
            "link_weights_ignored",
            $"{file}: the size of {Words.Quote(column)} is ignored; every link counts the same. Set [network] weight = "
                + $"\"{column}\" to use it.",
            ("file", file),
            ("column", column)
        );

    public static Diagnostic NoneCounted(Column column, int row) =>
        Diagnostic.Warning(
            "word_like_no_link",
            $"{column.Origin.Name}: {Words.Quote(column.Text(row))} in column {Words.Quote(column.Name)}, first on line "
                + $"{column.Origin.LineOf(row)}, counts as a link. If it means none, set [columns] link = \"{column.Name}\"; if "
                + $"not, set [data] names = [\"{column.Text(row)}\"].",
            ("file", column.Origin.Name),
            ("column", column.Name),
            ("line", column.Origin.LineOf(row))
        );

    public static Diagnostic WeightLikeCode(Origin origin, double weight, int row) =>
        Diagnostic.Warning(
            "weight_like_code",
            $"{origin.Name}: {Words.Exact(weight)}, first on line {origin.LineOf(row)}, lies far above the small weights, and is "
                + "read as a link. If it is a code for an unknown or impossible link, set [data] no_link = "
                + $"[{string.Join(", ", (origin.Declared.NoLink ?? []).Append(weight).Select(Words.Exact))}]"
                + (origin.Declared.NoLink is null ? "; if not, no_link = []." : "."),
            ("file", origin.Name),
            ("value", weight),
            ("line", origin.LineOf(row))
        );

    public static Diagnostic ZerosIgnored(string file, string column, string remedy) =>
        Diagnostic.Warning(
            "link_zeros_ignored",
            $"{file}: the zeros in column {Words.Quote(column)} are ignored. {remedy}",
            ("file", file),
            ("column", column)
        );
}
