using System.Text.RegularExpressions;

namespace Heed.Data;

/// <summary>Splits a header into words, so that in_stock, InStock and in.stock are alike.</summary>
internal static partial class HeaderWords
{
    /// <summary>The words and the runs of digits, in lower case.</summary>
    public static string[] Of(string header) => [.. Word().Matches(header).Select(word => word.Value.ToLowerInvariant())];

    public static bool IsNumber(string word) => char.IsAsciiDigit(word[0]);

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{L}+|[0-9]+")]
    private static partial Regex Word();
}
