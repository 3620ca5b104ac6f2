using Heed.Data;

namespace Heed.Menu;

/// <summary>A column that says whether a product is on the menu.</summary>
/// <param name="Column">The column.</param>
/// <param name="Product">The product that its header names; null where it speaks of the product of its row.</param>
/// <param name="IsNegated">Whether 1 means that the product is off the menu, as under "sold_out".</param>
internal sealed record Availability(Column Column, string? Product, bool IsNegated)
{
    private static readonly string[] Positive =
    [
        .. (
            "available availability avail avl av offered instock stocked onmenu inmenu onshelf inchoiceset inassortment"
        ).Split(' '),
    ];

    private static readonly string[] Negative =
        ["unavailable", "unavailability", "unavail", "soldout", "outofstock", "oos", "stockout", "stockedout"];

    private static readonly string[] Fillers = ["is", "was", "flag", "dummy", "ind", "product", "item", "alt"];

    /// <summary>What a header says of availability, alone or with one of the products; null if nothing.</summary>
    public static Availability? Of(Column column, IEnumerable<string> products, string ownHeader)
    {
        bool? IsNegated(IEnumerable<string> words) =>
            string.Concat(words) == string.Concat(HeaderWords.Of(ownHeader)) ? false : Negates(words);
        string[] header = HeaderWords.Of(column.Name);
        if (IsNegated(header) is { } negated)
            return new Availability(column, null, negated);
        foreach (string product in products.Where(product => product != "").OrderByDescending(product => product.Length))
        {
            const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
            foreach (int at in new[] { column.Name.IndexOf(product, AnyCase), column.Name.LastIndexOf(product, AnyCase) })
            {
                // A short name must be a word of its own, or avg would be the availability of g.
                if (at < 0 || (product.Length < 3 && header.AsSpan().IndexOf(HeaderWords.Of(product)) < 0))
                    continue;
                if (IsNegated(HeaderWords.Of($"{column.Name[..at]} {column.Name[(at + product.Length)..]}")) is { } own)
                    return new Availability(column, product, own);
            }
        }
        return null;
    }

    /// <summary>Whether some words of a header speak of availability.</summary>
    public static bool IsHintedBy(string header)
    {
        string[] words = HeaderWords.Of(header);
        return words.Intersect(["stock", "inventory", "offer", "shelf"]).Any()
            || Enumerable.Range(0, words.Length).Any(at => Negates(words.Skip(at).Take(1)) is not null)
            || Enumerable.Range(0, words.Length).Any(at => Negates(words.Skip(at).Take(2)) is not null);
    }

    /// <summary>Whether a cell says in words that a product is not there, as "sold out" does.</summary>
    public static bool SaysOff(string text) => Negates(HeaderWords.Of(text)) == true;

    /// <summary>False for a measurement that is never 0, such as an availability of 99.5 percent.</summary>
    public bool CanRemove =>
        !Column.Rows.All(row => Column.TryNumber(row, out double value) && value > 0)
        || Column.Rows.All(row => Column.Number(row) is 1 or 2);

    public bool IsOffered(int row)
    {
        if (Column.YesOrNo(row) is { } flag)
            return flag != IsNegated;
        if (!IsNegated && string.Concat(HeaderWords.Of(Column.Text(row))) is "ok" or "lowstock" or "limited")
            return true;
        return !Negates(HeaderWords.Of(Column.Text(row)))
            ?? throw Column.Error(
                row,
                "does not say whether the product is on the menu.",
                $"Write 1 for yes and 0 for no, or {Column.AsOrdinary}."
            );
    }

    /// <summary>The error for a cell that names a chosen product which this column takes off the menu.</summary>
    public InputException Contradiction(Column chosen, int row) =>
        chosen.Error(
            row,
            $"is not available, by column {Words.Quote(Column.Name)}, but is chosen.",
            $"Correct one of the two, or {Column.AsOrdinary}."
        );

    /// <summary>The note on what some columns took off the menus.</summary>
    public static string Describe(int removed, IEnumerable<Availability> marks) =>
        MenuDataText.LeftOff(removed, marks.Select(mark => mark.Column.Name));

    private static bool? Negates(IEnumerable<string> words) =>
        string.Concat(words.Where(word => !Fillers.Contains(word))) switch
        {
            var phrase when Positive.Contains(phrase) => false,
            var phrase when Negative.Contains(phrase) => true,
            ['n', 'o', 't' or 'n', .. var rest] when Positive.Contains(rest) => true,
            _ => null,
        };
}
