using Heed.Data;

namespace Heed.Menu;

/// <summary>
/// The rows of the choices table, grouped into menus: what one consumer was offered on one occasion. Menus stand in the order of
/// consumer and occasion, and their rows in the order of product, so the order of the file changes nothing.
/// </summary>
internal sealed class Menus
{
    private readonly int[] starts;

    /// <summary>
    /// Groups the rows. Known products, from a fit or a baseline, keep their place although the data may lack them.
    /// </summary>
    public Menus(MenuData data, IEnumerable<string> knownProducts)
    {
        Choices = data.Choices?.Called("choices")
            ?? throw InputException.AtKey(
                "data.choices",
                "There are no menus.",
                "Give [data] choices, or make some with heed simulate."
            );
        Occasions = data.Occasions?.Called("occasions");
        if (Choices.Find("occasion", "product", "chosen", "choice") is null)
            throw Choices.Origin.Error(
                "There are no columns 'occasion' and 'product'.",
                "Give one row for each product on each occasion or, for one row an occasion, list them under [data] products."
            );
        Column occasion = Choices.Require("occasion"),
            product = Choices.Require("product");
        Column? consumer = Choices.Find("consumer");
        if (Choices.RowCount == 0)
            throw Choices.Origin.Error("There are no rows.", "Give one row for each product on each occasion.");
        OccasionNames = Labels.Sorted(Labels.In(occasion));
        Products = Labels.Sorted(Labels.In(product).Concat(knownProducts));
        int[] occasionOf = Codes(occasion, OccasionNames);
        int[] listedAt = Occasions is null ? [] : FindOccasions(occasion, occasionOf);

        int[] consumerOf = occasionOf;
        if (consumer is not null)
            consumerOf = Codes(consumer, ConsumerNames = Labels.Sorted(Labels.In(consumer)));
        else if (Occasions?.Find("consumer") is { } listed)
        {
            ConsumerNames = Labels.Sorted(listedAt.Select(listed.Label));
            consumerOf = Array.ConvertAll(occasionOf, code => ConsumerNames.IndexOf(listed.Label(listedAt[code])));
        }

        (Row, starts) = Group(consumerOf, occasionOf);
        int[] productOf = Codes(product, Products);
        Product = Array.ConvertAll(Row, row => productOf[row]);
        (Occasion, Consumer) = (new int[Count], new int[Count]);
        for (int menu = 0; menu < Count; menu++)
        {
            (Occasion[menu], Consumer[menu]) = (occasionOf[Row[First(menu)]], consumerOf[Row[First(menu)]]);
            SortByProduct(menu, product);
            Largest = Math.Max(Largest, Size(menu));
        }
        OccasionRow = Occasions is null ? [] : Array.ConvertAll(Occasion, code => listedAt[code]);
    }

    public Table Choices { get; }

    public Table? Occasions { get; }

    /// <summary>Both tables, to bind another model to.</summary>
    public MenuData Data => new() { Choices = Choices, Occasions = Occasions };

    public Labels Products { get; }

    public Labels OccasionNames { get; }

    /// <summary>Null where the data name no consumers; each occasion is then a consumer of its own.</summary>
    public Labels? ConsumerNames { get; }

    public int Count => starts.Length - 1;

    public int Consumers => (ConsumerNames ?? OccasionNames).Count;

    /// <summary>The most products on one menu.</summary>
    public int Largest { get; }

    /// <summary>The table's row at each position.</summary>
    public int[] Row { get; }

    /// <summary>The product at each position.</summary>
    public int[] Product { get; }

    /// <summary>The occasion of each menu.</summary>
    public int[] Occasion { get; }

    /// <summary>The consumer of each menu.</summary>
    public int[] Consumer { get; }

    /// <summary>Each menu's row in the occasions table; empty without one.</summary>
    public int[] OccasionRow { get; }

    /// <summary>The column "chosen", and a column "choice" that repeats it or names the chosen product.</summary>
    public Column?[] Outcomes
    {
        get
        {
            if (Choices.Find("chosen") is not { } chosen)
                return [];
            Column product = Choices.Require("product");
            IEnumerable<(int Menu, int Position)> sales = All.SelectMany(menu => Positions(menu).Select(at => (menu, at)))
                .Where(cell => chosen.YesOrNo(Row[cell.at]) == true);
            bool Repeats(Column column, Func<int, int, int> rowAt) =>
                sales.Any()
                && sales.All(sale =>
                    column.Text(rowAt(sale.Menu, sale.Position)) is var text
                    && (text == product.Text(Row[sale.Position]) || text == chosen.Text(Row[sale.Position]))
                );
            if (Find("choice") is not { } choice || choice == product)
                return [chosen];
            return Repeats(choice, Locate("choice", "").RowAt) ? [chosen, choice] : [chosen];
        }
    }

    public IEnumerable<int> All => Enumerable.Range(0, Count);

    /// <summary>The position of a menu's first row.</summary>
    public int First(int menu) => starts[menu];

    public int Size(int menu) => starts[menu + 1] - starts[menu];

    public IEnumerable<int> Positions(int menu) => Enumerable.Range(First(menu), Size(menu));

    public ReadOnlySpan<int> ProductsOn(int menu) => Product.AsSpan(First(menu), Size(menu));

    public string Name(int menu) => $"occasion {Words.Quote(OccasionNames[Occasion[menu]])}";

    public InputException Error(int menu, string problem, string remedy) =>
        Choices.Origin.Error(Positions(menu).Min(position => Row[position]), problem, remedy);

    public Column? Find(string name) => Choices.Find(name) ?? Occasions?.Find(name);

    /// <summary>A column of either table, with the row that holds it for a menu and a position.</summary>
    public (Column Column, Func<int, int, int> RowAt) Locate(string name, string key)
    {
        if (Choices.Find(name) is { } own)
            return (own, (_, position) => Row[position]);
        if (Occasions?.Find(name) is { } listed)
            return (listed, (menu, _) => OccasionRow[menu]);
        IEnumerable<string> names = Choices.ColumnNames.Union(Occasions?.ColumnNames ?? []);
        throw InputException.AtKey(key, $"The data have no column {Words.Quote(name)}.", Words.Choose(name, names));
    }

    /// <summary>One value a menu, from a column that must not change within one.</summary>
    public T[] PerMenu<T>(string name, string key, Func<Column, int, T> read)
    {
        (Column column, Func<int, int, int> rowAt) = Locate(name, key);
        var values = new T[Count];
        for (int menu = 0; menu < Count; menu++)
        {
            values[menu] = read(column, rowAt(menu, First(menu)));
            for (int position = First(menu) + 1; position < starts[menu + 1]; position++)
            {
                int row = rowAt(menu, position);
                if (!EqualityComparer<T>.Default.Equals(read(column, row), values[menu]))
                    throw column.Error(row, $"differs from the other rows of {Name(menu)}.", "Give each occasion one value.");
            }
        }
        return values;
    }

    /// <summary>Each menu's group, such as "sex = f, age = old". Null without columns.</summary>
    public string[]? Groups(IReadOnlyList<string> columns, string key)
    {
        string[][] values = [.. columns.Select(name => PerMenu(name, key, (column, row) => column.Label(row)))];
        return columns.Count == 0
            ? null
            : [.. All.Select(menu => string.Join(", ", columns.Select((name, index) => $"{name} = {values[index][menu]}")))];
    }

    private static int[] Codes(Column column, Labels labels) => [.. Labels.In(column).Select(labels.IndexOf)];

    private static (int[] Rows, int[] Starts) Group(int[] consumerOf, int[] occasionOf)
    {
        int[] rows = [.. Enumerable.Range(0, occasionOf.Length)];
        long[] keys = Array.ConvertAll(rows, row => (long)consumerOf[row] << 32 | (uint)occasionOf[row]);
        Array.Sort(keys, rows);
        return (rows, [.. Enumerable.Range(0, keys.Length).Where(at => at == 0 || keys[at] != keys[at - 1]), keys.Length]);
    }

    private int[] FindOccasions(Column inChoices, int[] occasionOf)
    {
        Column listed = Occasions!.Require("occasion");
        int[] rows = [.. OccasionNames.Select(_ => -1)];
        for (int row = 0; row < listed.Length; row++)
        {
            if (OccasionNames.IndexOf(listed.Label(row)) is var code and >= 0)
                rows[code] = rows[code] < 0 ? row : throw listed.Error(row, "is listed twice.", "Give each occasion one row.");
        }
        return Array.FindIndex(occasionOf, code => rows[code] < 0) is var lacking and >= 0
            ? throw Labels
                .Sorted(Labels.In(listed))
                .Unknown(inChoices, lacking, $"is not in {Occasions.Origin.Name}.", "Add a row for it there.")
            : rows;
    }

    private void SortByProduct(int menu, Column product)
    {
        Array.Sort(Product, Row, First(menu), Size(menu));
        for (int position = First(menu) + 1; position < starts[menu + 1]; position++)
        {
            if (Product[position] == Product[position - 1])
                throw product.Error(
                    Math.Max(Row[position], Row[position - 1]),
                    $"is on {Name(menu)} twice.",
                    "Keep one row, or give each occasion an identifier of its own."
                );
        }
    }
}
