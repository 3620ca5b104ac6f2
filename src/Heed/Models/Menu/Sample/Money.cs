using Heed.Formulas;

namespace Heed.Menu;

/// <summary>How the price enters utility. Welfare needs one unit of money to be worth the same whatever is bought.</summary>
internal sealed class Money
{
    private const string Key = "utility.money";
    private const double Rounding = 1e-9;

    private readonly BoundMenuEquation utility;
    private readonly Menus menus;

    /// <summary>Finds the price, by the name of its column or of a term that only rescales it.</summary>
    public Money(string name, BoundMenuEquation utility, Menus menus)
    {
        (Name, this.utility, this.menus, Design design) = (name, utility, menus, utility.Design);
        int[] term = utility.ColumnsNamed(name);
        Variable? price =
            (menus.Find(name) is { } column ? utility.Reading(column.Name) : null)
            ?? (term is [var only] && design.VariablesOf(only).Count == 1 ? design.VariablesOf(only).Single() : null);
        if (price is not { Source: not null, Levels: null } || design.CategorizesBy(price))
            throw InputException.AtKey(
                Key,
                $"The utility does not read {Words.Quote(name)} as a number.",
                Words.Choose(
                    name,
                    utility.Variables.Where(one => one is { Source: not null, Levels: null }).Select(one => one.Name)
                )
            );
        if (utility.Aggregates(price))
            throw Uneven("through the whole menu");
        Columns = utility.ColumnsReading(price.Source.Name);
        double[][] slopes = Measure(price);
        if (menus.Find(name) is null)
        {
            double unit = slopes[0][Array.IndexOf(Columns, term[0])];
            slopes =
                unit > 0
                    ? Array.ConvertAll(slopes, row => Numerics.Dense.Scaled(row, 1 / unit))
                    : throw InputException.AtKey(
                        Key,
                        $"{Words.Quote(name)} is no price.",
                        $"Name the column, {Words.Quote(price.Name)}."
                    );
        }
        Slopes = slopes;
    }

    public string Name { get; }

    /// <summary>The columns of the utility's design that read the price.</summary>
    public int[] Columns { get; }

    /// <summary>For each menu, what one more unit of money adds to each of those columns.</summary>
    public double[][] Slopes { get; }

    /// <summary>Whether money is worth the same on every menu.</summary>
    public bool IsUniform => Array.TrueForAll(Slopes, row => row.Zip(Slopes[0]).All(pair => AreClose(pair.First, pair.Second)));

    /// <summary>The one column of a model in money units, whose parameter is the scale.</summary>
    public int ScaleColumn =>
        Columns.Length == 1 && Slopes[0][0] != 0 && IsUniform
            ? Columns[0]
            : throw InputException.AtKey(
                "utility.space",
                $"In money units, {Words.Quote(Name)} must be in one term, with no other variable.",
                "Remove its interactions, or this key."
            );

    private static bool AreClose(double one, double other) =>
        Math.Abs(one - other) <= Rounding * Math.Max(Math.Abs(one), Math.Abs(other));

    private double[][] Measure(Variable price)
    {
        (int slots, Design design) = (utility.Slots, utility.Design);
        double step = Math.ScaleB(1, Math.ILogB(Math.Max(1e-100, price.Values!.Max(Math.Abs))));
        (var variables, var slopes) = (new double[menus.Largest * slots], new double[menus.Count][]);
        foreach (int menu in menus.All)
        {
            utility.Load(menu, variables);
            utility.Aggregate(menus.Size(menu), variables);
            var own = new double[Columns.Length];
            for (int k = 0; k < menus.Size(menu); k++)
            {
                double At(double value, int column)
                {
                    variables[k * slots + price.Slot] = value;
                    return design.Entry(variables.AsSpan(k * slots, slots), column);
                }

                double paid = variables[k * slots + price.Slot];
                for (int c = 0; c < own.Length; c++)
                {
                    double here = At(paid, Columns[c]), slope = (At(paid + step, Columns[c]) - here) / step;
                    // A row that is not finite gets its own error when the design is built.
                    if (!double.IsFinite(here))
                        continue;
                    if (!AreClose(slope, (At(paid + 2 * step, Columns[c]) - here) / (2 * step)))
                        throw Uneven($"through {Words.Quote(design.TermOf(Columns[c]))}, which is not linear in it");
                    own[c] = k == 0 || AreClose(slope, own[c])
                        ? slope
                        : throw Uneven($"through {Words.Quote(design.TermOf(Columns[c]))}, which differs between products");
                }
            }
            slopes[menu] = menu > 0 && own.AsSpan().SequenceEqual(slopes[menu - 1]) ? slopes[menu - 1] : own;
        }
        return slopes;
    }

    private InputException Uneven(string way) =>
        InputException.AtKey(
            Key,
            $"{Words.Quote(Name)} enters utility {way}, so a unit of money has no single worth to a consumer.",
            "Keep it linear, alone or times a trait of the consumer; or remove this key."
        );
}
