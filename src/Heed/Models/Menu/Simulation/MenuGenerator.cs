using Heed.Data;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Menu;

/// <summary>Generates menus and their covariates for a simulation.</summary>
internal static class MenuGenerator
{
    public const int MostProducts = 100_000;

    private const int MostRows = 20_000_000;

    /// <summary>The data's own menus with any new covariates, or generated ones.</summary>
    public static MenuData Complete(MenuModel model, MenuSimulation options, MenuData data)
    {
        if (data.Choices is null)
            return Generate(model, options, data);
        bool generates =
            options
            is not
            {
                Occasions: null,
                Consumers: null,
                Products.Count: 0,
                MenuSize: null,
                ProductCovariates.Count: 0,
                OccasionCovariates.Count: 0,
                ConsumerCovariates.Count: 0
            };
        return generates
            ? throw InputException.AtKey(
                "simulate",
                "The data already have menus, to which only [simulate.covariates] can be added.",
                "Remove the other keys of [simulate], or [data] choices."
            )
            : data with
            {
                Choices = CovariateGenerator.Add(data.Choices, options.Covariates, options.Seed),
            };
    }

    private static MenuData Generate(MenuModel model, MenuSimulation options, MenuData data)
    {
        (int count, int smallest, int largest) = Validate(options, data);
        var random = new RandomStream(options.Seed, "menus");
        int[] stock = [.. Enumerable.Range(0, options.Products.Count)];
        List<int> occasionOf = [],
            productOf = [],
            defaults = [];
        for (int occasion = 0; occasion < count; occasion++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            int size = smallest + random.Below(largest - smallest + 1),
                marked = random.Below(size);
            for (int k = 0; k < size; k++)
            {
                int other = k + random.Below(stock.Length - k);
                (stock[k], stock[other]) = (stock[other], stock[k]);
                occasionOf.Add(occasion);
                defaults.Add(k == marked ? 1 : 0);
            }
            productOf.AddRange(stock.Take(size).Order());
        }

        int consumers = options.Consumers ?? count;
        int[] consumerOf = [.. Enumerable.Range(0, count).Select(occasion => (int)((long)occasion * consumers / count))];
        Table choices = new Table().With("occasion", occasionOf.Select(occasion => occasion + 1));
        if (options.Consumers is not null)
            choices = choices.With("consumer", occasionOf.Select(occasion => consumerOf[occasion] + 1));
        choices = choices
            .With("product", productOf.Select(product => options.Products[product]))
            .With("chosen", productOf.Select(_ => 0));
        if (model.DefaultColumn is not null)
            choices = choices.With(model.DefaultColumn, defaults);
        choices = Spread(
            choices,
            options.ProductCovariates,
            [.. productOf],
            stock.Length,
            options.Seed,
            "simulate.product_covariates"
        );

        Table occasions = CovariateGenerator.Add(
            new Table().With("occasion", Enumerable.Range(1, count)),
            options.OccasionCovariates,
            options.Seed,
            "simulate.occasion_covariates"
        );
        occasions = Spread(
            occasions,
            options.ConsumerCovariates,
            consumerOf,
            consumers,
            options.Seed,
            "simulate.consumer_covariates"
        );
        choices = CovariateGenerator.Add(choices, options.Covariates, options.Seed);
        if (occasions.ColumnNames.Skip(1).FirstOrDefault(name => choices.Named(name) is not null) is { } twice)
            throw InputException.AtKey("simulate", $"There would be two columns {Words.Quote(twice)}.", "Give one another name.");
        return data with { Choices = choices, Occasions = occasions.ColumnNames.Count > 1 ? occasions : null };
    }

    /// <summary>Adds columns that are drawn once for each owner, and repeated on the owner's rows.</summary>
    private static Table Spread(
        Table table,
        IReadOnlyDictionary<string, string> distributions,
        int[] ownerOf,
        int owners,
        long seed,
        string section
    )
    {
        // One row of the table for each owner lends its headers, so that a name which is taken is refused.
        Table drawn = CovariateGenerator.Add(MenuTables.Take(table, new int[owners]), distributions, seed, section);
        return new Table(
            table.Origin,
            [
                .. table.Columns,
                .. MenuTables
                    .Take(
                        new Table(drawn.Origin, drawn.Columns.Skip(table.Columns.Count)),
                        distributions.Count == 0 ? [] : ownerOf
                    )
                    .Columns,
            ]
        );
    }

    private static (int Occasions, int Smallest, int Largest) Validate(MenuSimulation options, MenuData data)
    {
        if (data.Occasions is not null)
            throw InputException.AtKey(
                "data.occasions",
                "There are occasions, but no menus for them.",
                "Give [data] choices too, or remove this key."
            );
        if (options.Occasions is not (>= 1 and var count))
            throw InputException.AtKey(
                "simulate.occasions",
                "There are no menus to simulate on.",
                "Give [data] choices, or [simulate] occasions and products."
            );
        int products = options.Products.Count;
        if (products is < 1 or > MostProducts || options.Products.Distinct().Count() < products || options.Products.Contains(""))
            throw InputException.AtKey(
                "simulate.products",
                "These are not the names of distinct products.",
                $"List 1 to {Words.Count(MostProducts)} names, or give their number."
            );
        (int smallest, int largest) = options.MenuSize ?? (products, products);
        if (smallest < 1 || smallest > largest || largest > products)
            throw InputException.AtKey(
                "simulate.menu_size",
                $"Such menus cannot be made of {Words.Count(products, "product")}.",
                $"Give a size from 1 to {Words.Count(products)}, or [smallest, largest]."
            );
        if ((long)count * largest > MostRows)
            throw InputException.AtKey(
                "simulate.occasions",
                $"The menus would have more than {Words.Count(MostRows)} rows.",
                "Simulate fewer or smaller menus."
            );
        if (options.Consumers < 1 || options.Consumers > count)
            throw InputException.AtKey(
                "simulate.consumers",
                "Each consumer needs an occasion.",
                $"Give 1 to {Words.Count(count)}."
            );
        return (count, smallest, largest);
    }
}
