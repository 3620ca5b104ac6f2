using Heed.Data;
using Heed.Diagnostics;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>Takes the products that were not available off long menus. A column that a formula reads stays a covariate.</summary>
internal static class OfferedRows
{
    private static readonly string[] Roles = ["occasion", "consumer", "product", "chosen", "market_size"];

    /// <summary>The data as the model reads them: with real names only, and available products only.</summary>
    public static MenuData Of(MenuData data, MenuModel model, ICollection<Diagnostic> warnings)
    {
        if (data.Choices?.Called("choices") is not { } choices)
            return data;
        Table? occasions = data.Occasions?.Called("occasions");
        string[] used =
        [
            .. model.Attention is { } attention ? new Formula(attention.Formula, "attention.formula").Names : [],
            .. Formula.NamesIn(("utility", model.Utility.Formula), ("class", model.Membership)),
            .. new[] { model.DefaultColumn, data.Weights }.OfType<string>(),
        ];
        choices = Keep(choices, occasions, used, warnings);
        foreach (string role in Roles[..3])
        {
            if ((choices.Find(role) ?? (role == "consumer" ? occasions?.Find(role) : null)) is { } names)
                Identifiers.RefuseMissing(names, mayBeNone: role == "product");
        }
        if (choices.Find("product") is { } product && choices.Find("chosen") is { } chosen)
        {
            var signs = new UnsoldRows(product, [.. chosen.Rows.Select(row => IsChosen(chosen, row))], warnings);
            foreach (Column column in Unused(choices, used))
                signs.CheckUnnamed(column);
            foreach (Column column in Unused(choices, []))
                signs.CheckPrices(column);
        }
        return data with { Choices = choices };
    }

    /// <summary>The rows that no column of either table marks as unavailable.</summary>
    public static Table Keep(Table choices, Table? occasions, IReadOnlyCollection<string> used, ICollection<Diagnostic> warnings)
    {
        if (choices.Find("product") is not { } product || choices.Find("occasion") is not { } occasion)
            return choices;
        string[] products = [.. product.Rows.Select(product.Text).Distinct()];
        Availability[] MarksIn(Table table) =>
            [
                .. Unused(table, used)
                    .Select(column => Availability.Of(column, products, table.HeaderOf("available")))
                    .OfType<Availability>()
                    .Where(mark => mark.CanRemove),
            ];
        Availability[] own = MarksIn(choices),
            listed = occasions is null ? [] : [.. MarksIn(occasions).Where(mark => mark.Product is not null)];
        if (own.Length + listed.Length == 0)
            return choices;

        Column? chosen = choices.Find("chosen"),
            names = listed.Length > 0 ? occasions!.Require("occasion") : null;
        Dictionary<string, int> listedAt = names?.Rows.DistinctBy(names.Text).ToDictionary(names.Text) ?? [];
        bool IsOffered(int row)
        {
            bool Removes(Availability mark, int at) =>
                (mark.Product is null || mark.Product == product.Text(row)) && !mark.IsOffered(at);
            Availability? against = Array.Find(own, mark => Removes(mark, row))
                ?? (listedAt.TryGetValue(occasion.Text(row), out int at) ? Array.Find(listed, mark => Removes(mark, at)) : null);
            if (against is not null && chosen is not null && IsChosen(chosen, row))
                throw against.Contradiction(product, row);
            return against is null;
        }
        int[] kept = [.. product.Rows.Where(IsOffered)];
        if (kept.Length == choices.RowCount)
            return choices;
        int emptied = occasion.Rows.DistinctBy(occasion.Text).Count() - kept.DistinctBy(occasion.Text).Count();
        string[] columns = [.. own.Concat(listed).Select(mark => mark.Column.Name)];
        warnings.Add(MenuDataText.Unavailable(choices.Origin.Name, choices.RowCount - kept.Length, columns, emptied));
        return choices.Take(kept);
    }

    private static IEnumerable<Column> Unused(Table table, IReadOnlyCollection<string> used) =>
        table
            .Columns.Except(Roles.Select(role => table.Find(role)).OfType<Column>())
            .Where(column => !column.IsOrdinary && !used.Contains(column.Name, StringComparer.OrdinalIgnoreCase));

    private static bool IsChosen(Column chosen, int row) => chosen.IsNumber(row) && chosen.Number(row) > 0;
}
