using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Menu;

namespace Heed.IO.Studies;

/// <summary>Reads the sections of a menu model's file.</summary>
internal static class MenuSections
{
    public static MenuEquation Equation(Section section, string? defaultFormula) =>
        new(section.Text("formula") ?? defaultFormula ?? throw section.Missing("formula", "\"1 + display\""))
        {
            Random = section.Texts("random") ?? [],
            LogNormal = section.Texts("lognormal") ?? [],
            ConsumerEffects = section.Flag("consumer_effects") ?? false,
            ProductShocks = IsNumber(section, "product_shocks") ? section.Number("product_shocks")!.Value : 0,
            EstimatesProductShocks = !IsNumber(section, "product_shocks") && section.Flag("product_shocks") == true,
            Correlated = section.Flag("correlated") ?? false,
            ByClass = section.Texts("by_class"),
        };

    public static int[] Attentive(Section classes) =>
        Array.ConvertAll(classes.Numbers("attentive") ?? [], number =>
            double.IsInteger(number) ? (int)number : throw classes.Error("attentive", "This is no class.", "Give whole numbers.")
        );

    public static OrderedDictionary<string, IReadOnlyList<string>> Lists(Section section, string key) =>
        section.Child(key).Map<IReadOnlyList<string>>((inner, name) => inner.Texts(name)!);

    // The keys of subsampling stay unknown under maximum likelihood, so they are refused and not ignored.
    public static MinimumDistance? Method(Section estimation) =>
        estimation.Choice("method", ("likelihood", false), ("minimum_distance", true)) == true
            ? new MinimumDistance
            {
                Subsamples = estimation.Whole("subsamples") ?? new MinimumDistance().Subsamples,
                SubsampleSize = estimation.Whole("subsample_size"),
            }
            : null;

    public static MenuSimulation Simulation(Section simulate) =>
        new()
        {
            Occasions = simulate.Whole("occasions"),
            Consumers = simulate.Whole("consumers"),
            Products = IsNumber(simulate, "products")
                ?
                [
                    .. Enumerable
                        .Range(1, Math.Clamp(simulate.Whole("products")!.Value, 0, MenuGenerator.MostProducts + 1))
                        .Select(product => Words.Exact(product)),
                ]
                : simulate.Texts("products") ?? [],
            MenuSize = MenuSize(simulate),
            Covariates = TextMap(simulate, "covariates"),
            ProductCovariates = TextMap(simulate, "product_covariates"),
            OccasionCovariates = TextMap(simulate, "occasion_covariates"),
            ConsumerCovariates = TextMap(simulate, "consumer_covariates"),
        };

    public static MenuWhatIf WhatIf(Section root) =>
        new()
        {
            Scenarios = [.. root.Children("scenario").Select(Scenario)],
            Elasticities = root.Child("whatif").Texts("elasticities") ?? [],
            At = Lists(root.Child("whatif"), "at"),
            Matrix = root.Child("whatif").Texts("matrix") ?? [],
            MatrixProducts = root.Child("whatif").Texts("matrix_products") ?? [],
            Quantiles = root.Child("whatif").Numbers("quantiles") ?? [],
            Coefficients = root.Child("whatif").Texts("coefficients") ?? [],
            Segments = root.Child("whatif").Texts("segments") ?? [],
        };

    public static MenuRecommendation? Recommendation(Section recommend) =>
        recommend.Exists
            ? new MenuRecommendation(recommend.Text("variable") ?? throw recommend.Missing("variable", "\"recommended\""))
            {
                Revenue = recommend.Text("revenue"),
                Most = recommend.Whole("most"),
                Segments = recommend.Texts("segments") ?? [],
                Context = recommend.Texts("context") ?? [],
                At = Lists(recommend, "at"),
            }
            : null;

    public static MenuIdentification Identification(Section identify, FitOptions estimation) =>
        new()
        {
            By = identify.Texts("by") ?? [],
            Match = identify.Texts("match") ?? [],
            UtilityOnly = identify.Texts("utility_only") ?? [],
            AttentionOnly = identify.Texts("attention_only") ?? [],
            Attained = identify.Flag("attained") ?? false,
            Cluster = estimation.Cluster,
            SamplingWeights = estimation.Errors == StandardErrors.Robust,
        };

    private static MenuScenario Scenario(Section scenario, int index) =>
        new(scenario.Text("name") ?? $"scenario {Words.Exact(index + 1)}")
        {
            Set = scenario.ColumnValues("set"),
            Products = scenario.Texts("products") ?? [],
            Remove = scenario.Texts("remove") ?? [],
            Add = [.. scenario.Children("add").Select(Added)],
            FullAttention = scenario.Flag("full_attention") ?? false,
        };

    private static AddedProduct Added(Section added) =>
        new(
            added.Text("product") ?? throw added.Missing("product", "\"new\""),
            added.Text("like") ?? throw added.Missing("like", "\"old\"")
        )
        {
            Set = added.ColumnValues("set"),
        };

    private static (int, int)? MenuSize(Section simulate)
    {
        const string Key = "menu_size";
        if (IsNumber(simulate, Key))
            return (simulate.Whole(Key)!.Value, simulate.Whole(Key)!.Value);
        return simulate.Numbers(Key) switch
        {
            null => null,
            [var smallest, var largest] when double.IsInteger(smallest) && double.IsInteger(largest) => (
                (int)smallest,
                (int)largest
            ),
            _ => throw simulate.Error(Key, "This is not the size of a menu.", "Give a whole number, or [smallest, largest]."),
        };
    }

    private static bool IsNumber(Section section, string key) =>
        section.Entries.Any(entry => entry.Key == key && entry.Value is double);

    private static OrderedDictionary<string, string> TextMap(Section section, string key) =>
        section.Child(key).Map((inner, name) => inner.Text(name)!);
}
