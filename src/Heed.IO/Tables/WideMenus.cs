using Heed.Data;
using Heed.Menu;

namespace Heed.IO.Tables;

/// <summary>
/// Menus with one row an occasion. A column names the product chosen, and each attribute has one column a product: price_tea,
/// price.tea, tea_price or price1.
/// </summary>
internal static class WideMenus
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
    private const string Separators = "_. ";
    private const int MostProducts = 1000;

    private static readonly string[] NoPurchase = ["none", "nothing", "outside", "0"];

    public static Table ToLong(
        Table table,
        string[]? listed,
        bool needsOccasion,
        IReadOnlyCollection<string> used,
        Reading reading
    )
    {
        Column? choice = table.Find("chosen", "choice");
        if (table.Find("product") is not null || (choice is null && listed is null))
            return table;
        string[] named = listed ?? [.. Labels.Sorted(Labels.In(choice!))];
        Part[] parts = named.Length > MostProducts ? [] : Split(table, named, choice);
        string[] products = listed ?? [.. named.Where(name => parts.Any(part => part.Product == name))];
        if (listed is null && products.Length < 2)
            return table;
        if (listed is null)
            RefuseDoubt(table, parts, products);
        else if (
            listed.Length is 0 or > MostProducts
            || listed.Distinct(StringComparer.OrdinalIgnoreCase).Count() < listed.Length
        )
            throw InputException.AtKey(
                "data.products",
                "The products are not a list of distinct names.",
                $"List 1 to {Words.Count(MostProducts)}, each once."
            );

        table = table.Declaring(WithOrdinaryAttributes(table.Origin.Declared, parts));
        Availability[] marks = Marks(table, parts, products, used);
        HashSet<string> spread = [.. parts.Select(part => part.Column.Name), .. marks.Select(mark => mark.Column.Name)];
        parts = [.. parts.Where(part => !marks.Any(mark => mark.Column.Name == part.Column.Name))];
        ILookup<string, Part> attributes = parts.ToLookup(part => part.Attribute, StringComparer.OrdinalIgnoreCase);
        reading.Note(
            "wide_menus",
            $"read in wide form, with the products {Words.List(products.Select(Words.Quote))}"
                + (
                    parts.Length == 0
                        ? "."
                        : $" and their {Words.List(attributes.Select(attribute => Words.Quote(attribute.Key)))}."
                )
        );
        Offer[] offers = [.. Offers(table, products, marks, choice)];
        if (table.RowCount * products.Length - offers.Length is var removed and > 0)
            reading.Note("unavailable_products", Availability.Describe(removed, marks));
        int[] rows = [.. offers.Select(offer => offer.Row)];
        List<Column> columns =
        [
            .. table
                .Columns.Where(column => !spread.Contains(column.Name) && column.Name != choice?.Name)
                .Select(column => column.Take(rows)),
            new Column("product", table.Origin, [.. offers.Select(offer => products[offer.Product])], null),
            .. attributes.Select(attribute => Gather(attribute, products, offers)),
        ];
        if (choice is not null)
            columns.Add(
                new Column(table.HeaderOf("chosen"), table.Origin, null, [.. offers.Select(offer => offer.IsChosen ? 1.0 : 0)])
            );
        // A header under [columns] must be found in some table.
        if (marks.Length > 0 && table.HeaderOf("available") is not "available" and var own && table.Named(own) is null)
            columns.Add(new Column(own, table.Origin, null, [.. offers.Select(_ => 1.0)]));
        // Rows are numbered only where no other table could be matched against the numbers.
        if (table.Find("occasion") is null && !needsOccasion)
            columns.Add(new Column("occasion", table.Origin, null, [.. rows.Select(row => row + 1.0)]));
        return table.Reshaped(rows, columns);
    }

    // What the user says of offered_tea holds for the attribute "offered" that is gathered from it.
    private static Declarations WithOrdinaryAttributes(Declarations declared, Part[] parts) =>
        declared with
        {
            OrdinaryColumns =
            [
                .. declared.OrdinaryColumns,
                .. parts.Where(part => part.Column.IsOrdinary).Select(part => part.Attribute),
            ],
        };

    private static Availability[] Marks(Table table, Part[] parts, string[] products, IReadOnlyCollection<string> used)
    {
        string[] exempt = [.. used, .. table.Origin.Declared.OrdinaryColumns];
        bool IsExempt(Column column) =>
            exempt.Intersect(
                parts.Where(part => part.Column.Name == column.Name).Select(part => part.Attribute).Append(column.Name),
                StringComparer.OrdinalIgnoreCase
            ).Any();
        return
        [
            .. table
                .Columns.Where(column => !IsExempt(column))
                .Select(column => Availability.Of(column, products, table.HeaderOf("available")))
                .OfType<Availability>()
                .Where(mark => mark is { Product: not null, CanRemove: true }),
        ];
    }

    private static Part[] Split(Table table, string[] products, Column? choice)
    {
        string[] longestFirst = [.. products.OrderByDescending(product => product.Length)];
        Part[] Layout(bool productLast) =>
            [
                .. table
                    .Columns.Where(column => !ReferenceEquals(column, choice))
                    .Select(column =>
                        longestFirst
                            .Select(product => PartOf(column, product, productLast))
                            .FirstOrDefault(part => part is not null)
                    )
                    .OfType<Part>(),
            ];
        (Part[] last, Part[] first) = (Layout(productLast: true), Layout(productLast: false));
        return last.Length >= first.Length ? last : first;
    }

    private static Part? PartOf(Column column, string product, bool productLast)
    {
        string name = column.Name;
        if (
            product == ""
            || name.Length <= product.Length
            || !(productLast ? name.EndsWith(product, AnyCase) : name.StartsWith(product, AnyCase))
        )
            return null;
        string rest = productLast ? name[..^product.Length] : name[product.Length..];
        char joint = productLast ? rest[^1] : rest[0];
        if (Separators.Contains(joint))
            return rest.Length > 1 ? new Part(column, productLast ? rest[..^1] : rest[1..], product, productLast) : null;
        return productLast && char.IsLetter(joint) && char.IsAsciiDigit(product[0])
            ? new Part(column, rest, product, true)
            : null;
    }

    // price_index beside price_tea may be a product that nobody chose, or something else.
    private static void RefuseDoubt(Table table, Part[] parts, string[] products)
    {
        string[] patterns = [.. parts.Select(part => part.Pattern).Distinct()];
        bool Fits(string name, string pattern) =>
            name.Length > pattern.Length
            && (parts[0].ProductLast ? name.StartsWith(pattern, AnyCase) : name.EndsWith(pattern, AnyCase));
        if (
            table
                .ColumnNames.Except(parts.Select(part => part.Column.Name))
                .FirstOrDefault(name => patterns.Any(pattern => Fits(name, pattern))) is
            { } stray
        )
        {
            string example = string.Join(", ", products.Take(12).Select(product => $"\"{product}\""));
            throw table.Origin.Error(
                $"Column {Words.Quote(stray)} may belong to a product that nobody chose.",
                $"List all products, the chosen ones and any others, as in [data] products = [{example}, ...]."
            );
        }
    }

    private static IEnumerable<Offer> Offers(Table table, string[] products, Availability[] marks, Column? choice)
    {
        ILookup<string?, Availability> marksOf = marks.ToLookup(mark => mark.Product);
        for (int row = 0; row < table.RowCount; row++)
        {
            string? label = choice?.Label(row);
            int chosen = Array.FindIndex(products, product => product.Equals(label, AnyCase));
            if (choice is not null && chosen < 0 && !NoPurchase.Contains(label, StringComparer.OrdinalIgnoreCase))
                throw choice.Error(
                    row,
                    "is not a product with columns of its own.",
                    $"{Words.Suggest(label!, products)}Write 'none' for no purchase, or list all products under [data] products."
                );
            for (int product = 0; product < products.Length; product++)
            {
                if (marksOf[products[product]].FirstOrDefault(mark => !mark.IsOffered(row)) is not { } against)
                    yield return new Offer(row, product, product == chosen);
                else if (product == chosen)
                    throw against.Contradiction(choice!, row);
            }
        }
    }

    private static Column Gather(IGrouping<string, Part> attribute, string[] products, Offer[] offers)
    {
        Origin origin = attribute.First().Column.Origin;
        if (attribute.GroupBy(part => part.Product).FirstOrDefault(alike => alike.Count() > 1) is { } twins)
            throw origin.Error(
                $"The columns {Words.List(twins.Select(part => Words.Quote(part.Column.Name)))} hold the same attribute.",
                "Keep one."
            );
        Column?[] sources = [.. products.Select(product => attribute.FirstOrDefault(part => part.Product == product)?.Column)];
        Numerals[] numerals = [.. attribute.Select(part => part.Column.Numerals)];
        bool decimalComma = numerals.Any(own => own.DecimalComma);
        return new Column(attribute.Key, origin, [.. offers.Select(offer => sources[offer.Product]?.Text(offer.Row))], null)
        {
            Numerals = new Numerals(decimalComma, numerals.Any(own => own.Grouped && own.DecimalComma == decimalComma)),
            Codes = attribute.All(part => part.Column.Codes is null)
                ? null
                : attribute.SelectMany(part => part.Column.Codes?.ToArray() ?? []).DistinctBy(label => label.Key).ToDictionary(),
            NonAnswers = [.. attribute.SelectMany(part => part.Column.NonAnswers).Distinct()],
            Caveat = attribute.Select(part => part.Column.Caveat).FirstOrDefault(caveat => caveat is not null),
        };
    }

    /// <summary>The column of one attribute of one product.</summary>
    private sealed record Part(Column Column, string Attribute, string Product, bool ProductLast)
    {
        /// <summary>The header without the product.</summary>
        public string Pattern => ProductLast ? Column.Name[..^Product.Length] : Column.Name[Product.Length..];
    }

    private readonly record struct Offer(int Row, int Product, bool IsChosen);
}
