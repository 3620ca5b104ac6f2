using Heed.Data;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What each consumer's own choices say of her class, her coefficients and her attention, at given parameters.</summary>
internal sealed class ConsumerPosteriors
{
    private readonly MenuSystem system;
    private readonly ITasteDraws draws;
    private readonly (int[] Menus, int[] Targets)[] panels;

    // The coefficients that differ between consumers, each with its random term or -1.
    private readonly (int Slot, int Term)[] coefficients;

    private ConsumerPosteriors(MenuSystem system, MenuLikelihood likelihood)
    {
        (this.system, draws) = (system, likelihood.Inputs.Draws);
        panels =
        [
            .. likelihood
                .Terms.Where(term => term.Targets is not null)
                .GroupBy(term => system.Menus.Consumer[term.Menus[0]])
                .Select(own => own.SelectMany(term => Enumerable.Repeat(term, term.Copies)).ToArray())
                .Select(own => (own.SelectMany(term => term.Menus).ToArray(), own.SelectMany(term => term.Targets!).ToArray())),
        ];
        coefficients =
        [
            .. from equation in system.Equations
            where equation == system.Utility || !system.Layout.IsAttentive.Contains(true)
            from column in equation.Columns
            let slot = equation.FirstParameter + column
            where equation.Terms.OfColumn[column] >= 0 || system.Layout.Positions(slot).Count() > 1
            select (slot, equation.Terms.OfColumn[column]),
        ];
    }

    /// <summary>Null where the data hold no consumer's own choices, or the model nothing that they could reveal.</summary>
    public static ConsumerPosteriors? Of(MenuSystem system, Purchases purchases, Func<MenuLikelihood> likelihood) =>
        purchases.Bought is null
        || (purchases.MarketSize is not null && system.Menus.ConsumerNames is null)
        || (system.Attention is null && !system.TiesChoices)
        || system.RandomTerms.Exists(term => term.Kind == RandomKind.ProductShock)
            ? null
            : new ConsumerPosteriors(system, likelihood());

    public Table ToTable(double[] parameters, Workers workers)
    {
        var rows = new double[panels.Length][];
        workers.ForChunks(panels.Length, 16, (from, to) =>
        {
            var integrator = new Integrator(system, draws);
            for (int at = from; at < to; at++)
                rows[at] = Row(integrator, panels[at].Menus, panels[at].Targets, parameters);
        });
        Menus menus = system.Menus;
        Table table = new Table()
            .With(
                menus.ConsumerNames is null ? "occasion" : "consumer",
                panels.Select(own => (menus.ConsumerNames ?? menus.OccasionNames)[menus.Consumer[own.Menus[0]]])
            )
            .With("choices", panels.Select(own => own.Menus.Length));
        string[] names =
        [
            .. system.Layout.AllClasses.Select(one => $"class_{Words.Exact(one + 1)}"),
            "attention",
            .. coefficients.Select(one => system.Slots[one.Slot].Name).SelectMany(name => new[] { name, $"sd({name})" }),
        ];
        foreach ((int column, string name) in names.Index())
        {
            if (name == "attention" ? system.Attention is not null : column > system.Layout.Classes || system.HasClasses)
                table = table.With(name, rows.Select(row => row[column]));
        }
        return table;
    }

    private double[] Row(Integrator integrator, int[] menus, int[] targets, double[] parameters)
    {
        integrator.Load(system.Rows, menus, system.Menus.Consumer[menus[0]], parameters);
        double[] chances = integrator.Posterior(targets),
            means = new double[coefficients.Length],
            squares = new double[coefficients.Length];
        double considered = 0;
        foreach ((ClassIntegrator consumer, double chance) in integrator.Classes.Zip(chances).Where(one => one.Second != 0))
        {
            considered += chance * consumer.ConsideredGivenTargets();
            foreach ((int at, (int slot, int term)) in coefficients.Index())
            {
                for (int draw = 0; draw < draws.Count; draw++)
                {
                    double value = term < 0 ? consumer.Slots[slot] : consumer.Coefficient(term)[draw],
                        weight = chance * consumer.Posterior[draw];
                    (means[at], squares[at]) = (means[at] + weight * value, squares[at] + weight * value * value);
                }
            }
        }
        return
        [
            .. chances,
            considered / menus.Sum(system.Menus.Size),
            .. means
                .Zip(squares)
                .SelectMany(one => new[] { one.First, Math.Sqrt(Math.Max(0, one.Second - one.First * one.First)) }),
        ];
    }
}
