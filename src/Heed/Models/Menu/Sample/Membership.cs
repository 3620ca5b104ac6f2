using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>The chance of each latent class: a logit in the consumer's own columns.</summary>
internal sealed class Membership : BoundEquation
{
    private const int MostClasses = 20;

    private readonly MenuSystem system;

    private Membership(MenuSystem system)
        : base("class", 0, system.Description)
    {
        (this.system, Menus menus, var scope) = (system, system.Menus, new MenuScope(Scope, system));
        Bind(system.Model.Membership ?? "1");
        (var variables, var columns, var values) = (
            new double[menus.Largest * Slots],
            new int[Design.Width],
            new double[Design.Width]
        );
        var rows = new (int[] Columns, double[] Values)?[menus.Consumers];
        foreach (int menu in menus.All)
        {
            scope.Load(menu, variables);
            scope.Aggregate(menus.Size(menu), variables);
            for (int k = 0; k < menus.Size(menu); k++)
            {
                if (!Design.Fill(variables.AsSpan(k * Slots, Slots), columns, values))
                    throw scope.NotFinite(Design, menus, menu, k, variables);
                (int[] knownColumns, double[] known) = rows[menus.Consumer[menu]] ??= ([.. columns], [.. values]);
                for (int t = 0; t < columns.Length; t++)
                {
                    if (columns[t] != knownColumns[t] || values[t] != known[t])
                        throw Changes(Design.TermOf(columns[t]), menu, k);
                }
            }
        }
        foreach ((int[] Columns, double[] Values)? row in rows)
        {
            foreach ((int column, double value) in row?.Columns.Zip(row.Value.Values) ?? [])
                Rows.Add(column, value);
            Rows.EndRow();
        }
    }

    /// <summary>One row a consumer, by the design's column.</summary>
    public SparseRows Rows { get; } = new();

    /// <summary>Checks the keys of classes, and binds the formula. Null with one class.</summary>
    public static Membership? Of(MenuSystem system)
    {
        MenuModel model = system.Model;
        if (model.Classes is < 1 or > MostClasses)
            throw InputException.AtKey(
                "classes",
                $"There cannot be {Words.Count(model.Classes)} classes.",
                $"Give 1 to {MostClasses}."
            );
        // One class is allowed beside the other keys, so that a single number steps through the models to compare.
        if (model.Classes == 1)
            return null;
        if (model.AttentiveClasses.Count > 0)
        {
            int[] listed = [.. model.AttentiveClasses.Distinct().Order()];
            if (model.Attention is null || listed[0] < 1 || listed[^1] > model.Classes || listed.Length == model.Classes)
                throw InputException.AtKey(
                    "class.attentive",
                    "Attentive classes need others beside them, which follow [attention].",
                    $"Give [attention] a formula, and list some but not all of the classes 1 to {model.Classes}."
                );
            system.Description.Specification["class.attentive"] = string.Join(", ", listed);
        }
        if (model.AttentiveClasses.Count == 0 && !system.Slots.Exists(slot => slot.IsByClass))
            throw InputException.AtKey(
                "classes",
                "No term differs between the classes.",
                "List some under by_class, or remove that key."
            );
        system.Description.Specification["classes"] = Words.Exact(model.Classes);
        return new Membership(system);
    }

    /// <summary>Writes the logarithm of each class's chance.</summary>
    public void LogShares(int consumer, double[] parameters, Span<double> logs)
    {
        ReadOnlySpan<int> columns = Rows.Columns(consumer);
        ReadOnlySpan<double> values = Rows.Values(consumer);
        logs.Clear();
        for (int one = 1; one < logs.Length; one++)
        {
            for (int entry = 0; entry < columns.Length; entry++)
                logs[one] += values[entry] * parameters[system.Layout.OfMembership(one, columns[entry])];
        }
        double total = Numerics.Logistic.LogSumExp(logs);
        foreach (ref double log in logs)
            log -= total;
    }

    /// <summary>Adds the consumer's row, times the derivative in one class's log-odds, to the gradient.</summary>
    public void AddTo(double[] gradient, int consumer, int one, double slope)
    {
        ReadOnlySpan<int> columns = Rows.Columns(consumer);
        for (int entry = 0; entry < columns.Length && one > 0; entry++)
            gradient[system.Layout.OfMembership(one, columns[entry])] += slope * Rows.Values(consumer)[entry];
    }

    private InputException Changes(string term, int menu, int row)
    {
        Menus menus = system.Menus;
        string whose = menus.ConsumerNames is { } names
            ? $"consumer {Words.Quote(names[menus.Consumer[menu]])}"
            : menus.Name(menu);
        return menus.Choices.Origin.Error(
            menus.Row[menus.First(menu) + row],
            $"The term {Words.Quote(term)} of [class] formula changes within {whose}, who keeps one class.",
            "Use only columns that are the same on all of a consumer's rows."
        );
    }
}
