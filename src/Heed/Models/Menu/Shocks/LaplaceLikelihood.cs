using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The mode of the shocks' posterior, with the conditional likelihood and its second derivatives there.</summary>
internal sealed record ShockMode(double[] Parameters, EvaluatedPoint At, double[][] Second, ShockPosterior Posterior)
{
    /// <summary>The log-likelihood by Laplace's approximation.</summary>
    public double Value => At.Value - Dense.Dot(Posterior.Standard, Posterior.Standard) / 2 - Posterior.HalfLogDeterminant;

    /// <summary>For each z, its derivative in the parameters.</summary>
    public double[][] Slopes =>
        field ??= [.. Second.Select((_, k) => Posterior.ThroughMode(Dense.Unit(Second.Length, k), At, Second))];
}

/// <summary>
/// The likelihood with the product shocks integrated out by Laplace's approximation, (M6) of docs/menu-shocks.md. All choices
/// share the shocks, so it is a single term.
/// </summary>
/// <param name="model">The likelihood given the shocks.</param>
/// <param name="anchor">A mode at nearby parameters, from which each search for the mode sets out.</param>
/// <param name="isRough">Whether the information stays the anchor's. That is far cheaper, and near enough for a search.</param>
internal sealed class LaplaceLikelihood(ConditionalLikelihood model, ShockMode? anchor = null, bool isRough = false) : ILikelihood
{
    private const int UsualModeSteps = 10;

    private readonly double[][]? anchorInformation = anchor is null ? null : Positive(anchor.Posterior.Information);

    public ConditionalLikelihood Model => model;

    public long Observations => model.Terms.Observations;

    public bool IsConcave => false;

    public double Cost => model.Terms.Cost * (UsualModeSteps + (isRough ? 0 : 4 * model.ShocksPerTerm));

    public LaplaceLikelihood Rough => new(model, anchor, isRough: true);

    /// <summary>The same function, quickest to evaluate near these parameters.</summary>
    public LaplaceLikelihood Near(double[] parameters, Workers workers) => new(model, ModeAt(parameters, workers) ?? anchor);

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        if (ModeAt(parameters, workers) is not { } mode)
            return double.NaN;
        (ShockPosterior posterior, double[] total, double value) = (mode.Posterior, mode.At.Gradient, mode.Value);
        var throughMode = new double[gradient.Length];
        if (!isRough)
        {
            // The determinant moves with the mode. The same step removes what the search for the mode left undone.
            double[] trace = model.TraceGradient(mode.At.Point, posterior.Covariance, workers);
            double[] left = Dense.Step(posterior.Scale(model.InShocks(total)), -1, posterior.Standard),
                pull = Dense.Step(left, 1, posterior.Scale(model.InShocks(trace)));
            (total, throughMode) = (Dense.Step(total, 1, trace), posterior.ThroughMode(pull, mode.At, mode.Second));
            value += Dense.Dot(posterior.Solve(pull), left);
        }

        double[] inShocks = model.InShocks(total);
        double InSpread(int k) =>
            inShocks[k] * posterior.Standard[k]
            - Dense.Dot(posterior.Scale(posterior.Information[k]), posterior.StandardCovariance[k]);
        Dense.Step(posterior.WithSpreads(model.InParameters(total), InSpread), 1, throughMode).CopyTo(gradient, 0);
        return value;
    }

    /// <summary>Null where the posterior has no peak that can be computed.</summary>
    public ShockMode? ModeAt(double[] parameters, Workers workers)
    {
        var zeros = new double[model.Shocks.Length];
        double[][] guess = anchorInformation ?? InformationAt(model.Join(parameters, zeros), workers);
        var guide = new ShockPosterior(model, parameters, zeros, guess);
        if (!double.IsFinite(guide.HalfLogDeterminant))
            return null;
        (double[] standard, EvaluatedPoint at) = Climb(parameters, guide, workers);
        if (!at.IsFinite)
            return null;
        double[][] second = isRough ? [] : model.SecondDerivatives(at.Point, workers);
        double[][] information = isRough ? guess : ShockPosterior.InformationFrom(model, second);
        var mode = new ShockMode(parameters, at, second, new ShockPosterior(model, parameters, standard, information));
        return double.IsFinite(mode.Value) ? mode : null;
    }

    public CrossProducts DesignMoments() =>
        Menu.DesignMoments.Of(model.System, model.System.Equations, model.Terms.Inputs.OnlyDifferencesMatter);

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers)
    {
        var gradient = new double[parameters.Length];
        return [new UnitTerm(0, Evaluate(parameters, gradient, workers), Score.Take(gradient))];
    }

    /// <summary>That of the model given the shocks. Their spreads move the distribution of all the choices together.</summary>
    public CrossProducts Sensitivity(double[] parameters, Workers workers)
    {
        var products = new CrossProducts(parameters.Length);
        double[] shocks =
            ModeAt(parameters, workers) is { } mode ? model.InShocks(mode.At.Point) : new double[model.Shocks.Length];
        foreach (UnitTerm term in model.Terms.ByUnit(model.Join(parameters, shocks), workers))
        {
            var joined = new double[parameters.Length + shocks.Length];
            term.Score.AddTo(joined);
            products.Add(model.InParameters(joined));
        }

        foreach (Shock shock in model.Seen.Where(shock => shock.Spread >= 0))
            products.Add([shock.Spread], [1 / shock.Unit], 1);
        return products;
    }

    public int[] ClusterOfUnit(string cluster) => throw ShockText.NoSandwich("estimation.cluster");

    public InputException? FindImpossible(double[] parameters, Workers workers) =>
        model.Terms.FindImpossible(model.Join(parameters, new double[model.Shocks.Length]), workers);

    public double[] AsReported(double[] point) =>
        new CorrelationAngles(model.System, model.Terms.Inputs.IsAngle).ToCorrelations(point);

    public double? SimulationError(double[] parameters, Workers workers) =>
        ModeAt(parameters, workers) is { } mode ? LaplaceError.Measure(model, mode, 0, workers).Size : null;

    // Away from the mode, attention can make the information indefinite.
    private static double[][] Positive(double[][] information) =>
        information.All(row => row.All(double.IsFinite))
            ? Dense.OuterSum(
                from pair in Dense.Eigen(information)
                where pair.Value > 0
                select Dense.Scaled(pair.Vector, Math.Sqrt(pair.Value)),
                information.Length
            )
            : Dense.Diagonal(information.Length, 0);

    private double[][] InformationAt(double[] joined, Workers workers) =>
        Positive(ShockPosterior.InformationFrom(model, model.SecondDerivatives(joined, workers)));

    /// <summary>The mode, were the conditional likelihood as quadratic as it is at the anchor.</summary>
    private double[] Predicted(double[] parameters, ShockPosterior guide)
    {
        if (anchor is null)
            return guide.Standard;
        double[] change = model.Join(Dense.Step(parameters, -1, anchor.Parameters), guide.Standard);
        double[] slopes = Dense.Step(model.InShocks(anchor.At.Gradient), 1, Dense.Apply(anchor.Second, change));
        return guide.Solve(guide.Scale(Dense.Step(slopes, 1, Dense.Apply(guide.Information, model.InShocks(anchor.At.Point)))));
    }

    private (double[] Standard, EvaluatedPoint At) Climb(double[] parameters, ShockPosterior guide, Workers workers)
    {
        double[] start = Predicted(parameters, guide);

        // The climber takes a step of length 1 for a large one, so it moves z in units of its usual length.
        double length = Math.Sqrt(start.Length);
        (double[] latest, EvaluatedPoint? at) = ([], null);
        double LogPosterior(double[] position, double[] slopes)
        {
            double[] standard = Dense.Scaled(position, length);
            if (!standard.AsSpan().SequenceEqual(latest))
                (latest, at) = (standard, model.At(parameters, guide.Scale(standard), workers));
            Dense.Scaled(Dense.Step(guide.Scale(model.InShocks(at!.Gradient)), -1, standard), length).CopyTo(slopes, 0);
            return at.Value - Dense.Dot(standard, standard) / 2;
        }

        double[] Everywhere(double value) => Array.ConvertAll(start, _ => value);
        var climber = new QuasiNewton(LogPosterior, Everywhere(double.NegativeInfinity), Everywhere(double.PositiveInfinity))
        {
            InverseCurvature = Array.ConvertAll(guide.StandardCovariance, row => Dense.Scaled(row, 1.0 / start.Length)),
        };

        // Far from the anchor its prediction can be wild.
        double[] first = Dense.Scaled(start, 1 / length);
        bool isUsable = Dense.Norm(first) < 3 && EvaluatedPoint.At(LogPosterior, first).IsFinite;
        double tolerance = 1e-9 * length * Math.Max(1, Observations / 1e4);
        LogPosterior(climber.Maximize(isUsable ? first : Everywhere(0), tolerance).Point, new double[start.Length]);
        return (latest, at!);
    }
}
