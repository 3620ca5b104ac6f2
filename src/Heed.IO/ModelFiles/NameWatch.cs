using Heed.Data;
using Heed.IO.Tables;

namespace Heed.IO.Studies;

/// <summary>Reports identifiers that are probably not meant as they are read.</summary>
internal sealed class NameWatch
{
    private readonly Dictionary<(string Kind, string Form), string> spellings = [];

    /// <summary>Where no table lists the names of a kind, a slip in one makes a new agent, firm or product.</summary>
    public void CheckSpellings(string kind, Column column, Reading reading)
    {
        var seen = new HashSet<string>();
        for (int row = 0; row < column.Length; row++)
        {
            string name = column.Text(row);
            if (!seen.Add(name))
                continue;
            (string, string) form = (kind, FormOf(name));
            if (spellings.TryAdd(form, name) || spellings[form] == name)
                continue;
            reading.Note(
                "similar_names",
                $"{Words.Quote(name)} on line {Words.Exact(column.Origin.LineOf(row))} and "
                    + $"{Words.Quote(spellings[form])} are read as two {kind}s."
            );
            return;
        }
    }

    // Without letter case, spaces, leading zeros, a final period, or the full-width forms of East Asian keyboards.
    private static string FormOf(string name)
    {
        string plain = !name.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? name
            : string.Concat(
                name.Where(letter => !char.IsWhiteSpace(letter))
                    .Select(letter => letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - 0xFEE0) : letter)
            );
        return plain.TrimStart('0').TrimEnd('.').ToUpperInvariant();
    }
}
