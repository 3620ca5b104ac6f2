using Heed.Data;
using Heed.Diagnostics;
using Heed.Formulas;
using Heed.Scenarios;

namespace Heed.Menu;

/// <summary>
/// Applies a scenario to the menus. Every expression sees the baseline's values, so the order of changes does not matter.
/// </summary>
internal sealed class ScenarioEditor(MenuSystem system, MenuScenario scenario, string key, ICollection<Diagnostic> warnings)
{
    private static readonly string[] Roles = ["occasion", "consumer", "product", "chosen", "market_size"];

    private readonly Menus menus = system.Menus;

    public ScenarioEdits Edits { get; } = new(scenario.Name, system.Description, warnings);

    /// <summary>The model on the changed menus; a menu that loses all its products is left out.</summary>
    public MenuSystem Apply()
    {
        Edits.ChangesMore(scenario.Remove.Count + scenario.Add.Count > 0);
        if (scenario.FullAttention)
            Edits.MakesAttentive(system.Attention is not null);
        if (scenario.Set.Count + scenario.Remove.Count + scenario.Add.Count == 0)
            return system;
        Row[] rows = Rows();
        Table table = MenuTables
            .Take(menus.Choices, [.. rows.Select(row => menus.Row[row.Position])])
            .With("product", rows.Select(row => row.Added?.Product ?? menus.Products[menus.Product[row.Position]]));
        foreach (string name in scenario.Set.Keys.Union(scenario.Add.SelectMany(added => added.Set.Keys)))
            table = Set(table, name, rows);
        // A copy of the default is not a second default.
        if (system.Model.DefaultColumn is { } marker && scenario.Add.Count > 0 && table.Find(marker) is { } marks)
            table = table.With(
                marks.Name,
                rows.Select((row, at) => row.Added is null || row.Added.Set.ContainsKey(marker) ? marks.Number(at) : 0)
            );
        Dictionary<string, string> standIns = scenario
            .Add.Where(added => menus.Products.IndexOf(added.Product) < 0)
            .ToDictionary(added => added.Product, added => added.Like);
        try
        {
            return system.On(new MenuData { Choices = table, Occasions = menus.Occasions }, standIns);
        }
        catch (InputException error)
        {
            // The baseline was accepted, so the fault lies with the scenario and not with the row or the formula named.
            throw Error($"gives menus that the model cannot use. {error.Problem}", error.Remedy);
        }
    }

    private Row[] Rows()
    {
        HashSet<int> removed = [.. scenario.Remove.Select(Product)];
        if (scenario.Add.CountBy(added => added.Product).FirstOrDefault(entry => entry.Value > 1).Key is { } twice)
            throw Error($"adds {Words.Quote(twice)} twice.", "Keep one.");
        var additions = scenario
            .Add.Select(added => (Added: added, Own: menus.Products.IndexOf(added.Product), Like: Product(added.Like)))
            .ToArray();
        var rows = new List<Row>();
        foreach (int menu in menus.All)
        {
            int before = rows.Count;
            rows.AddRange(
                menus
                    .Positions(menu)
                    .Where(position => !removed.Contains(menus.Product[position]))
                    .Select(position => new Row(menu, position, null))
            );
            foreach ((AddedProduct added, int own, int like) in additions)
            {
                if (
                    menus.ProductsOn(menu).IndexOf(like) is var k and >= 0
                    && (removed.Contains(own) || !menus.ProductsOn(menu).Contains(own))
                )
                    rows.Add(new Row(menu, menus.First(menu) + k, added));
            }
            if (rows.Count == before && !system.HasOutside)
                throw Error($"leaves nothing to choose on {menus.Name(menu)}.", "Remove fewer products.");
        }
        foreach (AddedProduct idle in scenario.Add.Except(rows.Select(row => row.Added).OfType<AddedProduct>()))
            warnings.Add(CounterfactualText.AddedNowhere(scenario.Name, idle.Product, idle.Like));
        return rows.Count > 0 ? [.. rows] : throw Error("leaves no product on any menu.", "Remove fewer products.");
    }

    private Table Set(Table table, string name, Row[] rows)
    {
        (Column column, Func<int, int, int> rowAt) = menus.Locate(name, key);
        if (Array.Exists(Roles, role => menus.Find(role)?.Name == column.Name))
            throw Error($"sets {Words.Quote(name)}, which is no covariate.", "To change the products, use add and remove.");
        Edits.Sets(column, hasRole: column.Name.Equals(system.Model.DefaultColumn, StringComparison.OrdinalIgnoreCase));
        HashSet<int> only = [.. scenario.Products.Select(Product)];
        string? Setting(Row row) =>
            row.Added?.Set.GetValueOrDefault(name)
            ?? (
                only.Count == 0 || (row.Added is null && only.Contains(menus.Product[row.Position]))
                    ? scenario.Set.GetValueOrDefault(name)
                    : null
            );
        if (MenuTables.IsText(column))
            return table.With(column.Name, rows.Select(row => Setting(row) ?? column.Text(rowAt(row.Menu, row.Position))));
        Dictionary<string, double[]> results = rows.Select(Setting)
            .OfType<string>()
            .Distinct()
            .ToDictionary(text => text, Evaluate);
        return table.With(
            column.Name,
            rows.Select(row =>
                Setting(row) is { } text
                    ? Finite(results[text][row.Position], text, row)
                    : MenuTables.NumberOrNaN(column, rowAt(row.Menu, row.Position))
            )
        );
    }

    private double[] Evaluate(string expression)
    {
        var scope = new MenuScope(new Scope(key, warnings), system);
        Evaluator evaluator = new Arithmetic(scope.Scope).Compile(FormulaParser.Parse(expression, key));
        int slots = scope.Scope.Slots;
        double[] variables = new double[menus.Largest * slots],
            values = new double[menus.Row.Length];
        foreach (int menu in menus.All)
        {
            scope.Load(menu, variables);
            scope.Aggregate(menus.Size(menu), variables);
            for (int k = 0; k < menus.Size(menu); k++)
                values[menus.First(menu) + k] = evaluator(variables.AsSpan(k * slots, slots));
        }
        return values;
    }

    private double Finite(double value, string expression, Row row) =>
        double.IsFinite(value)
            ? value
            : throw Error(
                $"has no finite value of {Words.Quote(expression)} on {menus.Name(row.Menu)}.",
                "Correct the expression."
            );

    private int Product(string name) =>
        menus.Products.IndexOf(name) is >= 0 and var index
            ? index
            : throw Error($"names {Words.Quote(name)}, which is no product.", Words.Choose(name, menus.Products));

    private InputException Error(string problem, string remedy) =>
        InputException.AtKey(key, $"The scenario {Words.Quote(scenario.Name)} {problem}", remedy);

    /// <summary>A row of the changed menus: one of the baseline's, or a copy of one for an added product.</summary>
    private sealed record Row(int Menu, int Position, AddedProduct? Added);
}
