using Heed.Data;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The attention and choice probabilities of every row, averaged over the random terms.</summary>
internal sealed class Prediction
{
    private readonly MenuSystem system;

    public Prediction(MenuSystem system, ITasteDraws draws, double[] parameters, Workers workers)
    {
        this.system = system;
        Menus menus = system.Menus;
        (Probability, Attention, Purchase) = (
            new double[menus.Row.Length],
            new double[menus.Row.Length],
            new double[menus.Count]
        );
        workers.ForChunks(menus.Count, 64, (from, to) =>
        {
            var integrator = new Integrator(system, draws);
            for (int menu = from; menu < to; menu++)
            {
                (int first, int size) = (menus.First(menu), menus.Size(menu));
                integrator.Load(system.Rows, [menu], menus.Consumer[menu], parameters);
                Purchase[menu] = integrator.Probabilities(Probability.AsSpan(first, size), Attention.AsSpan(first, size));
                if (!double.IsFinite(Purchase[menu]))
                    throw Overflow(menus, menu);
            }
        });
    }

    /// <summary>By position.</summary>
    public double[] Probability { get; }

    /// <summary>By position.</summary>
    public double[] Attention { get; }

    /// <summary>The chance of buying something, by menu.</summary>
    public double[] Purchase { get; }

    public static InputException Overflow(Menus menus, int menu) =>
        menus.Error(
            menu,
            $"At these parameters the probabilities of {menus.Name(menu)} cannot be computed.",
            "Check the parameters against the units of the data."
        );

    /// <summary>One row for each row of the choices table, in its order.</summary>
    public Table ToTable()
    {
        Menus menus = system.Menus;
        var rows = new (int Menu, int Position)[menus.Row.Length];
        foreach ((int menu, int position, _) in DesignMoments.Neighbours(menus))
            rows[menus.Row[position]] = (menu, position);
        Table table = MenuTables
            .Identifiers(menus, rows)
            .With("attention", rows.Select(row => Attention[row.Position]))
            .With("probability", rows.Select(row => Probability[row.Position]));
        if (system.Outside == OutsideOption.Unobserved)
            table = table.With("given_purchase", rows.Select(row => Probability[row.Position] / Purchase[row.Menu]));
        return system.HasOutside ? table.With("nothing", rows.Select(row => Math.Max(0, 1 - Purchase[row.Menu]))) : table;
    }
}
