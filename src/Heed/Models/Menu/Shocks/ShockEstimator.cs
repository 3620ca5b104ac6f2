using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>Maximum likelihood with product shocks: the search, the intervals of their spreads, and the checks.</summary>
internal sealed class ShockEstimator(ConditionalLikelihood model, FitOptions options, Workers workers)
{
    private const int MostShocks = 600;
    private const int FewProducts = 20;

    // The approximation is doubted beyond this shift in standard errors, and its check below this many effective draws.
    private const double TolerableShift = 0.5;
    private const double FewestDraws = 30;

    private readonly MenuSystem system = model.System;
    private readonly CriterionInputs inputs = model.Terms.Inputs;

    /// <summary>The likelihood given the shocks, for a model that can have one.</summary>
    public static ConditionalLikelihood Bind(MenuSystem system, Func<MenuSystem, MenuLikelihood> likelihood)
    {
        int count = system.ShockedEquations.Length * system.ProductLevels.Count;
        return count <= MostShocks
            ? new ConditionalLikelihood(system, likelihood(system.GivenShocks))
            : throw InputException.AtKey(
                $"{system.ShockedEquations[0].Name}.product_shocks",
                $"There would be {Words.Count(count)} shocks, and the likelihood can hold {Words.Count(MostShocks)}.",
                "Join rare products, or keep the shocks in one equation."
            );
    }

    public static IEnumerable<Diagnostic> WarningsOf(MenuSystem system) =>
        system.ProductLevels.Count < FewProducts && system.Equations.Any(equation => equation.Terms.Shocks?.Spread >= 0)
            ? [EffectsText.FewUnits("product", system.ProductLevels.Count)]
            : [];

    /// <summary>Refuses what needs independent consumers, and shocks that a formula absorbs.</summary>
    public static void Refuse(MenuSystem system, Purchases purchases, FitOptions options)
    {
        if (options.Cluster is not null || options.ErrorKind == StandardErrors.Robust)
            throw ShockText.NoSandwich(options.Cluster is null ? "estimation.errors" : "estimation.cluster");
        if (!purchases.HasWholeWeights)
            throw InputException.AtKey(
                "data.weights",
                "With product shocks, weights must count occasions, and these are not whole numbers.",
                "Remove the weights, or put 'product' in the formula in the place of the shocks."
            );
        if (system.Model.Folds is not null)
            throw InputException.AtKey(
                "estimation.folds",
                "Consumers who share product shocks cannot be scored apart from the others.",
                "Remove this key, and compare fits by AIC or BIC."
            );
        foreach (BoundMenuEquation equation in system.ShockedEquations)
        {
            if (equation.Columns.Any(column => equation.Design.TermOf(column) == "product"))
                throw InputException.AtKey(
                    $"{equation.Name}.product_shocks",
                    $"The {equation.Name} formula gives each product a constant of its own, which leaves nothing for a shock.",
                    "Give a formula without the term 'product', or remove this key."
                );
        }
    }

    public FitResult Fit()
    {
        bool[]? isAngle = CorrelationAngles.For(system, options);
        var angles = new CorrelationAngles(system, isAngle);
        var searched = new MenuLikelihood(inputs with { IsAngle = isAngle }, model.Terms.Terms);
        var without = new Lazy<FitResult>(FitWithoutShocks);
        double?[] given = ParameterSettings.Partial(system.Parameters, options.Start);
        Dictionary<string, double> start = given.Contains(null) ? without.Value.StartsFor(_ => true) : [];
        foreach ((string name, double? value) in system.Names.Zip(given).Where(one => one.Second is not null))
            start[name] = value!.Value;

        FitOptions own = angles.Starting(options with { Start = start });
        var search = new ShockSearch(new ConditionalLikelihood(system, searched), angles.Parameters, own, workers);
        FitResult fit = Estimator.Fit(search.Likelihood, angles.Parameters, own, workers, search);
        fit = fit with { Details = new OrderedDictionary<string, string>(fit.Details) { ["integration"] = ShockText.Method } };
        if (fit.Converged && !options.EstimatesOnly)
        {
            if (system.GivenShocks.IsMixed)
            {
                MenuLikelihood other = LikelihoodEstimator.UnderOtherDraws(searched, options.Seed, workers);
                fit = LikelihoodEstimator.WithSimulationError(fit, new LaplaceLikelihood(new(system, other)), workers);
            }

            fit = WithError(fit, search.Likelihood);
            fit = fit with { CodedFindings = [.. fit.CodedFindings, .. TestOfNone(fit, without)] };
        }

        fit = WithSpreadIntervals(angles.Report(fit));
        LaplaceLikelihood reported = isAngle is null ? search.Likelihood : new LaplaceLikelihood(model);
        return fit.Converged && reported.ModeAt(PointOf(fit), workers) is { } mode ? FittedShocks.AddTo(fit, model, mode) : fit;
    }

    private static double[] PointOf(FitResult fit) => [.. fit.Parameters.Select(row => row.Estimate)];

    private FitResult FitWithoutShocks()
    {
        static MenuEquation? Plain(MenuEquation? equation) =>
            equation is null ? null : equation with { ProductShocks = 0, EstimatesProductShocks = false };
        MenuModel plain = system.Model with { Attention = Plain(system.Model.Attention), Utility = Plain(system.Model.Utility)! };
        var bound = new MenuSystem(plain, system.Menus.Data, system.Description.ForChangedData());
        return LikelihoodEstimator.Fit(
            new MenuLikelihood(inputs with { System = bound }),
            AttentionAsUtility.OptionsFor(bound.Names, options) with
            {
                EstimatesOnly = true,
                Errors = StandardErrors.None,
                ProfileIntervals = false,
            },
            workers
        );
    }

    private FitResult WithError(FitResult fit, LaplaceLikelihood likelihood)
    {
        workers.Report("Error of Laplace's approximation");
        ShockMode mode = likelihood.ModeAt(PointOf(fit), workers)!;
        LaplaceError error = LaplaceError.Measure(likelihood.Model, mode, options.Seed, workers);
        double? shift = LikelihoodEstimator.Shift(fit, error.Gradient);
        string check = ShockText.Check(LaplaceError.Draws, error.EffectiveDraws, error.Change, error.Noise, shift);
        var details = new OrderedDictionary<string, string>(fit.Details) { ["integration"] = $"{ShockText.Method}; {check}" };
        if (system.Attention is not null)
            details["full attention"] = ShockText.NoTestOfAttention;
        bool isDoubtful =
            !(error.EffectiveDraws >= FewestDraws) || (shift is null ? Math.Abs(error.Change) > 1 : shift > TolerableShift);
        return fit with
        {
            Details = details,
            SimulationError = double.Hypot(fit.SimulationError ?? 0, error.Size),
            CodedWarnings = isDoubtful
                ? [.. fit.CodedWarnings, ShockText.Imprecise(check, error.Change, shift, error.EffectiveDraws)]
                : fit.CodedWarnings,
        };
    }

    /// <summary>The likelihood ratio against no shocks, where that is a restriction.</summary>
    private IEnumerable<Diagnostic> TestOfNone(FitResult fit, Lazy<FitResult> without)
    {
        Parameter[] limits = ParameterSettings.Restrict(system.Parameters, options);
        int[] spreads = [.. model.Shocks.Select(shock => shock.Spread).Distinct()];
        if (!spreads.All(index => index >= 0 && limits[index] is { IsFixed: false, Lower: 0 }) || !without.Value.Converged)
            return [];
        double gain = fit.LogLikelihood - without.Value.LogLikelihood, statistic = gain < 1e-6 ? 0 : 2 * gain;
        return [ShockText.TestOfNone(statistic, JointTest.TailOnBoundary(statistic, spreads.Length))];
    }

    // A variance from J products is skewed like chi-squared, together with the noise in each product's shock. Its standard error
    // gives the size of that sum, as in a one-way analysis of variance.
    private FitResult WithSpreadIntervals(FitResult fit)
    {
        Parameter[] limits = ParameterSettings.Restrict(system.Parameters, options);
        ParameterEstimate Row(ParameterEstimate row, int index)
        {
            int products = model.Seen.Count(shock => shock.Spread == index);
            if (products < 2 || row.StdError is not { } error || options.ProfileIntervals)
                return row;
            double withNoise = row.Estimate * error * Math.Sqrt(2 * products);
            double End(double level)
            {
                double change = withNoise * (products / ChiSquared.InvCDF(products - 1, level) - 1);
                double variance = Math.Max(0, row.Estimate * row.Estimate + change);
                return Math.Clamp(Math.Sqrt(variance), limits[index].Lower, limits[index].Upper);
            }

            return row with { Lower = End(0.975), Upper = End(0.025) };
        }

        return fit with { Parameters = [.. fit.Parameters.Select(Row)] };
    }
}
