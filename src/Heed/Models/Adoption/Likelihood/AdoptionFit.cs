using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>
/// Maximum likelihood in rounds. Rough rounds with few draws find where to centre the proposal; then the full likelihood is
/// maximised, with more draws each time until the simulation error is small beside the standard errors.
/// </summary>
internal sealed class AdoptionFit(
    AdoptionModel model,
    AdoptionSample sample,
    IReadOnlyList<Parameter> declared,
    FitOptions options,
    Workers workers
)
{
    // Below this many effective draws in a block, the measured error cannot be trusted.
    private const double FewEffectiveDraws = 10;

    private const int UsualDraws = 256;
    private const int MostRoughRounds = 12;
    private const int MostRounds = 8;

    // Simulation errors in standard errors: the aim, and where a warning begins. Annealed draws are dear, and aim at the latter.
    private const double Aim = 0.05;
    private const double Tolerable = 0.1;

    // Blocks up to this size are cheaper exact than simulated; with fewer states in all, so is the whole search.
    private const int RoughLimit = 7;
    private const double FewStates = 30_000;

    private readonly FactorBuilder builder = sample.Builder;
    private readonly Parameter[] parameters = ParameterSettings.Restrict(declared, options);

    /// <summary>After a run: the likelihood that was maximised last.</summary>
    public AdoptionLikelihood? Maximised { get; private set; }

    public FitResult Run()
    {
        DrawPlan plan = DrawPlan.For(builder.Factors, model.ExactLimit, model.Draws, UsualDraws),
            roughPlan = DrawPlan.Even(builder.Factors, Math.Min(RoughLimit, model.ExactLimit), DrawPlan.Fewest);
        if (!roughPlan.Fits || plan.Exact.Where(block => block.LargestTier > RoughLimit).Sum(block => block.States) <= FewStates)
            roughPlan = DrawPlan.Even(builder.Factors, model.ExactLimit, DrawPlan.Fewest);
        if (roughPlan.Simulated.Length == 0)
            return Estimator.Fit(Maximised = Build(plan, []), declared, options, workers);

        (double[] centre, AdoptionLikelihood rough) = Locate(roughPlan);
        (FitResult first, DrawPlan? larger) = FitRound(plan, centre, rough);
        FitResult fit = first;
        while (larger is not null)
            (fit, larger) = FitRound(larger, [.. fit.Parameters.Select(row => row.Estimate)], null);
        return ReferenceEquals(fit, first) ? fit : MaximaReport.Refined(first, fit);
    }

    /// <summary>
    /// Maximises with one plan's draws, trying all starts where there is a rough likelihood. Gives the next plan, if one is
    /// needed.
    /// </summary>
    private (FitResult Fit, DrawPlan? Larger) FitRound(DrawPlan plan, double[] centre, AdoptionLikelihood? rough)
    {
        // The last round's draws must go before the next take their memory.
        Maximised = null;
        AdoptionLikelihood likelihood = Maximised = Build(plan, centre, rough);
        var start = declared.Zip(centre).ToDictionary(pair => pair.First.Name, pair => pair.Second);
        FitResult fit = Estimator.Fit(
            likelihood,
            declared,
            options with
            {
                Start = start,
                Starts = rough is null ? 1 : options.Starts,
            },
            workers
        );
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        if (likelihood.Noises(point, workers) is not [_, ..] noises)
            return (fit, null);

        SimulationNoise total = SimulationNoise.Sum(noises);
        Func<SimulationNoise, (double Error, double Ratio)[]> errorsOf = ErrorsOfEstimates(fit, likelihood, point);
        IEnumerable<double> Ratios(SimulationNoise noise) => errorsOf(noise).Select(error => error.Ratio).Where(double.IsFinite);
        double worst = Ratios(total).DefaultIfEmpty().Max();
        FitResult reported = Report(fit, total, errorsOf(total), worst, plan);
        int[] starved =
        [
            .. Enumerable
                .Range(0, noises.Length)
                .Where(block => !fit.Converged || noises[block].EffectiveDraws < FewEffectiveDraws),
        ];
        double aim = plan.IsAnnealed ? Tolerable : Aim;
        if (worst <= aim && starved.Length == 0 || plan.Round + 1 == MostRounds)
            return (reported, null);

        // Aiming well below the mark saves a round that would miss it narrowly.
        double[] variances = Array.ConvertAll(noises, noise => Ratios(noise).Sum(ratio => ratio * ratio));
        return (
            reported,
            plan.Annealed(noises) ?? plan.Enlarged(variances, Math.Pow(0.6 * aim / Math.Max(worst, aim), 2), starved)
        );
    }

    private static FitResult Report(
        FitResult fit,
        SimulationNoise noise,
        (double Error, double Ratio)[] errors,
        double worst,
        DrawPlan plan
    )
    {
        Table table = new Table()
            .With("parameter", fit.Parameters.Select(row => row.Name))
            .With("simulation_error", errors.Select(error => error.Error))
            .With("in_std_errors", errors.Select(error => error.Ratio));
        var details = new OrderedDictionary<string, string>
        {
            ["draws"] = $"{plan}; worth {Words.Number(noise.EffectiveDraws, 2)} in the hardest",
            ["simulation error"] =
                $"{Words.Number(Math.Sqrt(noise.Variance), 2)} in the log-likelihood"
                + (worst > 0 ? $"; at most {Words.Number(worst, 2)} standard errors in an estimate" : ""),
        };
        Diagnostic[] doubts =
            noise.EffectiveDraws < FewEffectiveDraws ? [AdoptionWarnings.FewEffectiveDraws(noise.EffectiveDraws)]
            : worst > Tolerable ? [AdoptionWarnings.SimulationError(worst)]
            : [];
        return fit with
        {
            Details = new OrderedDictionary<string, string>([.. fit.Details, .. details]),
            SimulationError = Math.Sqrt(noise.Variance),
            Parts = [new ResultTable("simulation_errors", "Simulation error of the estimates", table), .. fit.Parts],
            CodedWarnings = [.. fit.CodedWarnings, .. doubts],
        };
    }

    private AdoptionLikelihood Build(DrawPlan plan, double[] centre, AdoptionLikelihood? rough = null) =>
        new(sample, builder.Build(plan, centre, options.Seed, workers)) { Rough = rough };

    /// <summary>Climbs and redraws until the maximum lies within about a standard error of the centre.</summary>
    private (double[] Centre, AdoptionLikelihood Rough) Locate(DrawPlan plan)
    {
        // Without peer effects the proposal is the true law, so the neutral start is the safe first centre.
        double[] centre = [.. parameters.Select(parameter => parameter.Start)];
        double?[] given = ParameterSettings.Partial(declared, options.Start);
        Surface? surface = null;
        for (int round = 1; ; round++)
        {
            AdoptionLikelihood rough = Build(plan, centre);
            surface = surface?.With(rough) ?? new Surface(rough, parameters, workers);
            double before = surface.At(centre).Value;
            EvaluatedPoint top = MultiStart.Search(surface, given, 1, options.Seed).Best.Top;
            if (top.Value - before < 0.5 || round == MostRoughRounds)
                return (top.Point, rough);
            centre = top.Point;
            given = [.. centre.Cast<double?>()];
        }
    }

    /// <summary>An error in the gradient moves the estimates by the inverse information times it.</summary>
    private Func<SimulationNoise, (double Error, double Ratio)[]> ErrorsOfEstimates(
        FitResult fit,
        AdoptionLikelihood likelihood,
        double[] point
    )
    {
        var inverse =
            !fit.Converged ? null
            : fit.Errors == StandardErrors.Hessian ? fit.Covariance
            : InverseInformation(fit, likelihood, point);
        return noise =>
            [
                .. fit.Parameters.Select(
                    (row, index) =>
                    {
                        if (inverse is null || row.Status != ParameterStatus.Estimated)
                            return (double.NaN, double.NaN);
                        double error = noise.ErrorOf([.. inverse[index]]);
                        return (error, error / (row.StdError ?? Math.Sqrt(inverse[index][index])));
                    }
                ),
            ];
    }

    private double[][]? InverseInformation(FitResult fit, AdoptionLikelihood likelihood, double[] point)
    {
        var surface = new Surface(likelihood, parameters, workers);
        Coordinates free = surface.Without(Enumerable.Range(0, point.Length).Where(index => fit.Parameters[index].AtBoundary));
        return Curvature.Measure(surface, free, surface.At(point)) is { } curvature
            ? Covariance.Compute(surface, curvature, point, new FitOptions())
            : null;
    }
}
