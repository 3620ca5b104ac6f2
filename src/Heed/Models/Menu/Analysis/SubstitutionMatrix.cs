using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>How the sales of one product respond to a variable of another.</summary>
/// <param name="Variable">The column that changes.</param>
/// <param name="Channel">The equations that see the change.</param>
/// <param name="Changed">The product whose variable changes.</param>
/// <param name="Responding">The product whose sales respond, or <see cref="SubstitutionMatrix.Nothing"/>.</param>
/// <param name="Elasticity">The relative change of its sales.</param>
/// <param name="Diversion">The share of what the changed product loses that goes to it.</param>
internal sealed record Substitution(
    string Variable,
    Channel Channel,
    string Changed,
    string Responding,
    Interval Elasticity,
    Interval Diversion
);

/// <summary>
/// Elasticities of total sales and diversion ratios, product by product. A variable changes as in <see cref="Elasticities"/>.
/// </summary>
internal sealed class SubstitutionMatrix
{
    public const string Nothing = "(nothing)";

    private const string Key = "whatif.matrix_products";
    private const int MostProducts = 100;
    private const int MostCharted = 12;

    private readonly MenuAverages averages;
    private readonly MenuSystem system;
    private readonly ProductVariable variable;
    private readonly Channel[] channels;
    private readonly string[] names;
    private readonly int[] placeOf;

    public SubstitutionMatrix(MenuAverages averages, ProductVariable variable, IReadOnlyList<string> products)
    {
        (this.averages, system, this.variable, Menus menus) = (averages, averages.System, variable, averages.System.Menus);
        channels = variable is { InAttention: not null, InUtility: not null }
            ? [Channel.Both, Channel.Attention, Channel.Utility]
            : [Channel.Both];
        string[] offered = [.. menus.Product.Distinct().Order().Select(product => menus.Products[product])];
        if (products.Except(offered).FirstOrDefault() is { } unknown)
            throw InputException.AtKey(
                Key,
                $"There is no product {Words.Quote(unknown)} on the menus.",
                Words.Choose(unknown, offered)
            );
        names = products.Count > 0 ? [.. products.Distinct()] : offered;
        if (names.Length > MostProducts)
            throw InputException.AtKey(
                Key,
                $"A matrix of {Words.Count(names.Length)} products is too large.",
                $"List up to {MostProducts} under matrix_products."
            );
        placeOf = [.. menus.Products.Select(name => Array.IndexOf(names, name))];
    }

    public ProductVariable Variable => variable;

    /// <summary>The products that respond, and buying nothing last.</summary>
    private int Width => names.Length + 1;

    private int Cells => channels.Length * names.Length * Width;

    public static IEnumerable<ResultTable> Tables(IReadOnlyList<Substitution> cells)
    {
        Table Labels(Substitution[] rows) =>
            new Table()
                .With("variable", rows.Select(row => row.Variable))
                .With("channel", rows.Select(row => row.Channel.ToString().ToLowerInvariant()))
                .With("changed", rows.Select(row => row.Changed))
                .With("product", rows.Select(row => row.Responding));
        Substitution[] others = [.. cells.Where(cell => cell.Changed != cell.Responding)];
        yield return new ResultTable(
            "elasticity_matrix",
            "Elasticities of each product's sales",
            Counterfactuals.WithInterval(Labels([.. cells]), "elasticity", cells.Select(cell => cell.Elasticity))
        );
        yield return new ResultTable(
            "diversion",
            "Where the sales that a product loses go",
            Counterfactuals.WithInterval(Labels(others), "ratio", others.Select(cell => cell.Diversion))
        );
    }

    public IEnumerable<Plot> Charts(Substitution[] cells)
    {
        string[] rows = [.. names.Take(MostCharted)], columns = [.. rows, .. system.HasOutside ? [Nothing] : (string[])[]];
        string cut = names.Length > MostCharted ? $" Only the first {MostCharted} products are drawn." : "";
        Plot Chart(string heading, string caption, Channel channel, Func<Substitution, Interval> value)
        {
            var found = cells.Where(cell => cell.Channel == channel).ToDictionary(cell => (cell.Changed, cell.Responding), value);
            Interval[][] grid = [.. rows.Select(changed => Array.ConvertAll(columns, product => found[(changed, product)]))];
            return new Plot.Matrix(
                heading,
                caption + cut,
                $"Whose {variable.Name} changes",
                "Whose sales respond",
                rows,
                columns,
                grid
            );
        }

        foreach (Channel channel in channels)
            yield return Chart(
                $"Elasticities to {variable.Name}"
                    + (channel == Channel.Both ? "" : $", through {channel.ToString().ToLowerInvariant()} alone"),
                variable.IsBinary
                    ? "The relative change of sales when one product has it, and before none did."
                    : "The change of sales in %, for a rise of 1%.",
                channel,
                cell => cell.Elasticity
            );
        yield return Chart(
            $"Diversion ratios for {variable.Name}",
            "The share of one product's change of sales that each other makes up.",
            Channel.Both,
            cell => cell.Diversion
        );
    }

    /// <summary>The cells, with intervals that also reach their values at some other parameters.</summary>
    public Substitution[] Compute(double[][] ends)
    {
        double evaluations = channels.Length * Math.Min(names.Length, system.Menus.Largest);
        Interval[] values = averages.Holding(
            averages.Estimate(Ratios, evaluations, $"The matrix of {variable.Name}"),
            Ratios,
            ends,
            evaluations
        );
        return
        [
            .. from channel in channels.Index()
            from changed in names.Index()
            from product in names.Concat(system.HasOutside ? [Nothing] : []).Index()
            let at = (channel.Index * names.Length + changed.Index) * Width + product.Index
            select new Substitution(
                variable.Name,
                channel.Item,
                changed.Item,
                product.Item,
                values[at],
                changed.Index == product.Index ? Interval.Undetermined : values[Cells + at]
            ),
        ];
    }

    private double[] Ratios(double[] parameters, SampledMenu[] menus, Workers workers)
    {
        double[] sums = MenuAverages.Sum(menus, Cells + Width, workers, () =>
        {
            var editable = new EditableMenu(system, averages.Draws, parameters);
            return (menu, factor, part) => AddMenu(editable, menu, factor, part);
        });
        var ratios = new double[2 * Cells];
        for (int at = 0; at < Cells; at++)
        {
            (int changed, double sales) = (at / Width % names.Length, sums[Cells + at % Width]);
            double own = MenuAverages.Denoised(sums[at - at % Width + changed], 10 * sums[Cells + changed]);
            ratios[at] = sales > 0 ? MenuAverages.Denoised(sums[at] / sales, 1) : 0;
            ratios[Cells + at] = own == 0 ? double.NaN : -sums[at] / own;
        }
        return ratios;
    }

    private void AddMenu(EditableMenu editable, int menu, double factor, double[] sums)
    {
        double visits = factor * averages.Visits(menu, editable.OpenForResponses(menu, variable));
        (double[] before, int first) = (editable.Probability[..editable.Size], system.Menus.First(menu));
        void Add(int at, double weight, double[] probabilities, double[]? less)
        {
            for (int k = 0; k < before.Length; k++)
            {
                double amount = weight * (probabilities[k] - (less?[k] ?? 0));
                if (placeOf[system.Menus.Product[first + k]] is >= 0 and var place)
                    sums[at + place] += amount;
                sums[at + names.Length] -= amount;
            }
        }

        Add(Cells, visits, before, null);
        sums[Cells + names.Length] += visits;
        for (int row = 0; row < before.Length; row++)
        {
            for (
                int pass = 0;
                pass < channels.Length && placeOf[system.Menus.Product[first + row]] is >= 0 and var changed;
                pass++
            )
            {
                editable.Respond(variable, row, channels[pass]);
                Add((pass * names.Length + changed) * Width, visits / variable.Unit, editable.Probability, before);
            }
        }
    }
}
