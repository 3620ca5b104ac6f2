using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>The likelihood-ratio comparison of a fit with the same model under full attention.</summary>
internal static class FullAttentionTest
{
    private const double Level = 0.05;

    public static FitResult AddTo(FitResult fit, MenuLikelihood likelihood, FitOptions options, Workers workers)
    {
        MenuSystem system = likelihood.Inputs.System;
        Parameter[] parameters = ParameterSettings.Restrict(likelihood.Inputs.Parameters, options);
        bool isNested = ReachesFullAttention(system, parameters);
        var restricted = new MenuLikelihood(likelihood.Inputs with { FullAttention = true }, likelihood.Terms);
        (EvaluatedPoint top, int free) = Maximize(restricted, fit, parameters, options, workers);
        // Attention that has saturated leaves flat directions, which the fit does not count but was free to use.
        int searched = parameters.Where((parameter, index) => system.IsOfAttention(index) && !parameter.IsFixed).Count();
        int degrees = Math.Max(searched, fit.DegreesOfFreedom - free);
        double statistic = 2 * (fit.LogLikelihood - top.Value);
        bool isLocal = statistic < -0.01,
            isTestable = isNested && !isLocal && !LosesClasses(system);
        statistic = isLocal || statistic > 1e-4 ? statistic : 0;
        string? cluster = options.ClusterInUse;
        bool adjusts =
            cluster is not null
            || (options.ErrorKind == StandardErrors.Robust && likelihood.Terms.Any(term => term.Weight != 1));
        double effect = adjusts && statistic > 0 ? DesignEffect(likelihood, restricted, fit, top.Point, cluster, workers) : 1;
        (double nominal, double pValue) = isTestable
            ? (PValue(statistic / effect, degrees), GuardedPValue(statistic / effect, degrees, system))
            : (double.NaN, double.NaN);

        RivalLogit? rival = RivalLogit.Fit(likelihood.Inputs, top.Point, free, options, workers);
        Table table = new Table()
            .With("log_likelihood", [top.Value])
            .With("statistic", [statistic])
            .With("design_effect", [effect])
            .With("degrees_of_freedom", [degrees])
            .With("p_value", [pValue])
            .With("nominal_p_value", [nominal])
            .With("rival_log_likelihood", [rival?.LogLikelihood ?? double.NaN])
            .With("rival_parameters", [rival?.Parameters ?? double.NaN]);
        bool isBeaten = rival?.Beats(fit) == true;
        AttentionVerdict verdict =
            !isTestable ? AttentionVerdict.Untestable
            : pValue < Level && isBeaten ? AttentionVerdict.Confounded
            : pValue < Level ? AttentionVerdict.Rejected
            : nominal < Level ? AttentionVerdict.Inconclusive
            : AttentionVerdict.Compatible;
        Diagnostic finding = MenuEstimationText.FullAttention(
            verdict,
            (statistic, effect, nominal, pValue),
            !isNested ? MenuEstimationText.NoFreeIntercept
                : isLocal ? MenuEstimationText.FitsBetter
                : MenuEstimationText.ClassesVanish,
            isClustered: cluster is not null,
            rival?.Terms.Terms
        );
        Diagnostic[] beside = rival is null
            ? []
            : [rival.Terms.Describe(rival.Kind, rival.LogLikelihood, rival.Parameters, fit)];
        Diagnostic[] warnings =
        [
            .. fit.CodedWarnings,
            .. isNested && isLocal ? [MenuEstimationText.LocalMaximum()] : Array.Empty<Diagnostic>(),
            .. isBeaten ? [rival!.Terms.Warning] : Array.Empty<Diagnostic>(),
        ];
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable("full_attention", "Comparison with full attention", table) { Shown = 0 }],
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["full attention"] = $"log-likelihood {Words.Decimals(top.Value, 3)}, with {Words.Count(free, "parameter")}",
            },
            CodedFindings = [.. fit.CodedFindings, .. isBeaten ? beside.Append(finding) : beside.Prepend(finding)],
            CodedWarnings = warnings,
        };
    }

    /// <summary>
    /// Full attention lies on the boundary, so the statistic is a mixture of chi-squares. This is the mixture with the heaviest
    /// tail (Kodde and Palm 1986), and the exact one for a single restriction.
    /// </summary>
    public static double PValue(double statistic, int restrictions)
    {
        double Tail(int degrees) => degrees < 1 ? 0 : JointTest.Tail(statistic, degrees);
        return statistic < 1e-4 ? 1 : (Tail(Math.Max(1, restrictions)) + Tail(restrictions - 1)) / 2;
    }

    // Under full attention the slopes mean nothing, so the fit searches them for any corner of the data that looks inattentive,
    // and the usual p-value is too small. One free probability for each distinct row of attention would fit at least as well,
    // which gives a bound. Where the rows are many, it is less severe to allow for a search among rows^slopes corners.
    private static double GuardedPValue(double statistic, int restrictions, MenuSystem system)
    {
        BoundMenuEquation attention = system.Attention!;
        int classes = system.Layout.IsAttentive.Count(attends => !attends),
            rows = classes * DistinctRows(system),
            spreads = classes * (attention.EndParameter - attention.Design.Columns.Count);
        double searched = Math.Exp(Math.Log(PValue(statistic, restrictions)) + Math.Max(0, restrictions - 1) * Math.Log(rows));
        double saturated = PValue(statistic, Math.Max(restrictions, rows + spreads));
        return Math.Min(searched, saturated);
    }

    // Rows are told apart by their index at arbitrary coefficients.
    private static int DistinctRows(MenuSystem system)
    {
        EquationRows rows = system.Rows.Attention!;
        var random = new RandomStream(0, "rows");
        double[] coefficients = [.. system.Slots.Select(_ => random.Normal())];
        double[] means = [.. system.RandomTerms.Select(term => term.IsCoefficient ? random.Normal() : 0)];
        IEnumerable<float> indices =
            from row in DesignMoments.Neighbours(system.Menus)
            where !rows.Certain[row.Position]
            select (float)(
                rows.Shared.Dot(row.Menu, coefficients)
                + rows.Own.Dot(row.Position, coefficients)
                + rows.Random.Dot(row.Position, means)
            );
        return Math.Max(1, indices.Distinct().Count());
    }

    // Clusters and sampling weights stretch the statistic as they stretch the variance of the observations' gains.
    private static double DesignEffect(
        MenuLikelihood likelihood,
        MenuLikelihood restricted,
        FitResult fit,
        double[] restrictedPoint,
        string? cluster,
        Workers workers
    )
    {
        CriterionTerm[] terms = likelihood.Terms;
        double[] gains = Dense.Step(
            likelihood.Values([.. fit.Parameters.Select(row => row.Estimate)], workers),
            -1,
            restricted.Values(restrictedPoint, workers)
        );
        double[] counts = [.. terms.Select(term => term.Weight * term.Copies)];
        double mean = Dense.Dot(counts, gains) / counts.Sum();
        var excess = terms.Zip(gains).ToDictionary(entry => entry.First, entry => entry.Second - mean);
        CriterionTerm[][]? clusters = cluster is null ? null : likelihood.Clusters(cluster);
        double actual = clusters is null
            ? terms.Sum(term => term.Copies * Math.Pow(term.Weight * excess[term], 2))
            : clusters.Sum(members => Math.Pow(members.Sum(term => term.Weight * term.Copies * excess[term]), 2))
                * clusters.Length
                / (clusters.Length - 1);
        double effect = actual / terms.Sum(term => term.Weight * term.Copies * excess[term] * excess[term]);
        return effect > 0 ? effect : 1;
    }

    /// <summary>Whether only attention tells the classes apart, so that their shares mean nothing without it.</summary>
    private static bool LosesClasses(MenuSystem system) =>
        system.HasClasses && !system.Slots.Exists(slot => slot is { IsByClass: true, Equation: "utility" });

    // Only the maximum is needed, so there is no Hessian; and without classes, one climb.
    private static (EvaluatedPoint Top, int Free) Maximize(
        MenuLikelihood restricted,
        FitResult fit,
        Parameter[] parameters,
        FitOptions options,
        Workers workers
    )
    {
        MenuSystem system = restricted.Inputs.System;
        bool IsIdle(int index) => system.IsOfAttention(index) || (system.Layout.SlotOf(index) < 0 && LosesClasses(system));
        Parameter[] held =
        [
            .. parameters.Select((parameter, index) => IsIdle(index) ? parameter with { IsFixed = true } : parameter),
        ];
        var surface = new Surface(restricted, held, workers);
        double[] start =
        [
            .. held.Select(
                (parameter, index) =>
                    system.TiesChoices && fit.Parameters[index].Status == ParameterStatus.Estimated
                        ? fit.Parameters[index].Estimate
                        : parameter.Start
            ),
        ];
        ClimbResult climb =
            system.HasClasses && !LosesClasses(system)
                ? ClassSearch
                    .Run(
                        surface,
                        system.Layout,
                        [.. start.Select(value => (double?)value)],
                        system.IsMixed ? 1 + system.Layout.Classes : null,
                        options.Seed
                    )
                    .Best
                : surface.Climb(surface.Free, start, 1000 * surface.Tolerance, "Full attention");
        return (climb.Top, surface.Free.Count);
    }

    // The intercept, or all the levels of one category, must be free to rise without limit.
    private static bool ReachesFullAttention(MenuSystem system, Parameter[] parameters)
    {
        (BoundMenuEquation attention, Design design) = (system.Attention!, system.Attention!.Design);
        return attention
            .Columns.GroupBy(design.TermOf)
            .Any(term =>
                (term.Key == Design.Intercept || design.Levels.GetValueOrDefault(term.Key)?.Count == term.Count())
                && system
                    .ParametersOf(attention, term)
                    .All(index => parameters[index] is { IsFixed: false, Upper: double.PositiveInfinity })
            );
    }
}
