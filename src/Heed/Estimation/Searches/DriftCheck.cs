using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// Whether a trend or a shared shock that the formulas lack could stand behind the links. It refits with an effect for each of
/// some slices of time, with and without the links.
/// </summary>
/// <param name="Slices">The number of slices.</param>
/// <param name="Gain">What the links add to the log-likelihood.</param>
/// <param name="GainBesideTime">The same once the slices are in the model.</param>
/// <param name="Bound">The bound on the p-value of no network, with the slices in the model.</param>
/// <param name="DriftWithoutLinks">The p-value of the slices in the model without links.</param>
/// <param name="DriftBesideLinks">The same in the model with the links.</param>
internal sealed record DriftCheck(
    int Slices,
    double Gain,
    double GainBesideTime,
    double Bound,
    double DriftWithoutLinks,
    double DriftBesideLinks
)
{
    /// <summary>The covariate that holds the slice. It is text, and so a category.</summary>
    public const string Variable = "heed_slice";

    private const int MostSlices = 10;
    private const int EventsInSlice = 20;

    /// <summary>Whether each alternative had effects of its own.</summary>
    public bool IsByAlternative { get; init; }

    /// <summary>The effects that were added, in words.</summary>
    public string Effects =>
        $"an effect for {(IsByAlternative ? "each alternative in " : "")}each of {Words.Count(Slices, "slice")} of time";

    /// <summary>Whether choices drift, and the links are not shown to do more than stand in for that.</summary>
    public bool MayExplainNetwork => Bound > NoNetworkTest.BoundLevel && Math.Min(DriftWithoutLinks, DriftBesideLinks) < 0.05;

    /// <summary>Whether there is drift that the links do not account for.</summary>
    public bool DriftRemains => DriftBesideLinks < 0.01;

    /// <summary>The table of covariates that cuts the events into equal parts; null if they are at too few times.</summary>
    public static Table? SlicesOf(IEnumerable<double> events, Window window, string timeColumn)
    {
        double[] times = [.. events.Order()];
        int count = Math.Clamp(times.Length / EventsInSlice, 2, MostSlices);
        double[] cuts =
        [
            .. Enumerable
                .Range(1, times.Length == 0 ? 0 : count - 1)
                .Select(slice => times[(int)((long)slice * times.Length / count)])
                .Where(time => time > times[0] && time < window.End)
                .Distinct(),
        ];
        // A day early, so that writing the time as a date cannot put it after the start.
        return cuts.Length == 0
            ? null
            : window
                .TimeTable(timeColumn, cuts.Prepend(window.Start - 1))
                .With(Variable, Enumerable.Range(0, cuts.Length + 1).Select(slice => $"slice {Words.Exact(slice + 1)}"))
                .Called("slices of time");
    }

    /// <summary>Makes the refits.</summary>
    /// <param name="slices">The number of slices.</param>
    /// <param name="without">The model with the slices, without the links, and values to start from.</param>
    /// <param name="networks">The same on the network found, and on others for the bound, each with its log weight.</param>
    /// <param name="options">The settings of the fit.</param>
    /// <param name="dispersion">By how much gains are divided, where events come in batches.</param>
    public static DriftCheck Run(
        int slices,
        Refittable without,
        IReadOnlyList<(Refittable Model, double LogWeight)> networks,
        FitOptions options,
        double dispersion = 1
    )
    {
        (Maximum Steady, Maximum Drifting) none = Both(without, options);
        (Maximum Steady, Maximum Drifting)[] linked = [.. networks.Select(network => Both(network.Model, options))];
        double PValue((Maximum Steady, Maximum Drifting) fits) =>
            fits.Drifting.Degrees > fits.Steady.Degrees
                ? JointTest.Tail(
                    2 * (fits.Drifting.Value - fits.Steady.Value) / dispersion,
                    fits.Drifting.Degrees - fits.Steady.Degrees
                )
                : 1;
        double bound = linked
            .Zip(networks, (fits, network) =>
                NoNetworkTest.Bound(
                    (fits.Drifting.Value - none.Drifting.Value) / dispersion,
                    // Without links, the two intercepts may have only one effect between them.
                    fits.Drifting.Degrees - none.Drifting.Degrees + 1,
                    network.LogWeight
                )
            )
            .Min();
        return new DriftCheck(
            slices,
            linked[0].Steady.Value - none.Steady.Value,
            linked[0].Drifting.Value - none.Drifting.Value,
            bound,
            PValue(none),
            PValue(linked[0])
        );
    }

    private static (Maximum Steady, Maximum Drifting) Both(Refittable model, FitOptions options)
    {
        new Workers(options).Report("Refitting with effects of time");
        options = AttentionAsUtility.OptionsFor(model.Parameters.Select(one => one.Name), options with { Start = model.Start });
        Parameter[] free = ParameterSettings.Restrict(model.Parameters, options);
        Parameter[] held =
        [
            .. free.Select(one => one.Name.Contains(Variable, StringComparison.Ordinal) ? one with { IsFixed = true } : one),
        ];
        Maximum Climb(Parameter[] parameters, double?[] start)
        {
            var surface = new Surface(model.Likelihood, parameters, new Workers(options with { Progress = null }));
            EvaluatedPoint top = MultiStart.Search(surface, start, 2, options.Seed).Best.Top;
            return new Maximum(top.Point, top.Value, surface.Free.Count);
        }

        Maximum steady = Climb(held, ParameterSettings.Partial(held, options.Start));
        return (steady, Climb(free, [.. steady.Point.Cast<double?>()]));
    }

    private sealed record Maximum(double[] Point, double Value, int Degrees);
}

/// <summary>A model on one network, with the estimates of a like model to start from.</summary>
internal sealed record Refittable(
    IReadOnlyList<Parameter> Parameters,
    ILikelihood Likelihood,
    IReadOnlyDictionary<string, double> Start
);
