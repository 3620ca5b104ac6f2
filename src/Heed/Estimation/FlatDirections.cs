using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Tells from their gradients which quantities move along the directions in which a likelihood is flat.</summary>
internal sealed class FlatDirections
{
    private const int MostProbes = 8;

    // A slope counts above this share of what the same parameters do when they do not offset each other, and above rounding.
    private const double Share = 3e-3;
    private const double Noise = 1e-7;

    private readonly (double[] Flat, double[] Unbalanced)[] probes;

    /// <summary>Many directions are mixed at random into a few: what moves along one then moves along its mixture.</summary>
    public FlatDirections(IReadOnlyList<double[]> directions)
    {
        var random = new RandomStream(0, "flat directions");
        probes =
        [
            .. directions
                .Chunk(Math.Max(1, (directions.Count + MostProbes - 1) / MostProbes))
                .Select(some => Dense.Combine(some, [.. some.Select(_ => random.Uniform(0.5, 1))], some[0].Length))
                .Select(flat => (flat, Array.ConvertAll(flat, entry => entry * random.Uniform(-1, 1)))),
        ];
    }

    /// <summary>A fit's directions. Where it records none, each unidentified parameter is taken to be free by itself.</summary>
    public static IEnumerable<double[]> Of(FitResult? fit) =>
        fit is null ? [] : fit.FlatDirections ?? [.. Unidentified(fit).Select(index => Dense.Unit(fit.Parameters.Count, index))];

    /// <summary>A stored fit that records no directions, with those that the problem's data show among the same parameters.</summary>
    public static FitResult Recover(FitResult fit, Problem problem)
    {
        if (fit.FlatDirections is not null || !Unidentified(fit).Any() || !problem.ParameterNames.SequenceEqual(fit.Values.Keys))
            return fit;
        Parameter[] parameters =
        [
            .. problem.Parameters.Zip(fit.Parameters, (parameter, row) =>
                parameter with
                {
                    IsFixed = row.Status != ParameterStatus.Unidentified,
                }
            ),
        ];
        try
        {
            var workers = new Workers();
            var surface = new Surface(problem.Likelihood(new FitOptions(), workers), parameters, workers);
            List<SparseDirection> found = Identification.FlatAt(surface, [.. fit.Parameters.Select(row => row.Estimate)]);
            return found.SelectMany(direction => direction.Parameters).ToHashSet().SetEquals(Unidentified(fit))
                ? fit with { FlatDirections = [.. found.Select(direction => surface.InUnitsOfIndex(direction.Change))] }
                : fit;
        }
        catch (InputException)
        {
            // New data need not hold any choices.
            return fit;
        }
    }

    /// <summary>The positions of the quantities that move, given their slopes along any change of the parameters.</summary>
    public HashSet<int> Moving(Func<double[], double[]> slopesAlong, Workers workers) =>
        [
            .. workers
                .Map(probes.Length, k =>
                {
                    (double[] flat, double[] unbalanced) = (slopesAlong(probes[k].Flat), slopesAlong(probes[k].Unbalanced));
                    return Enumerable.Range(0, flat.Length).Where(i => Math.Abs(flat[i]) > Noise + Share * Math.Abs(unbalanced[i]));
                })
                .SelectMany(positions => positions),
        ];

    /// <summary>The positions of the parameters that a fit did not identify.</summary>
    public static IEnumerable<int> Unidentified(FitResult? fit) =>
        from row in (fit?.Parameters ?? []).Index()
        where row.Item.Status == ParameterStatus.Unidentified
        select row.Index;
}
