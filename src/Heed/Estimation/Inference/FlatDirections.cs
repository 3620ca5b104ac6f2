using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Tells from their gradients which quantities move along the directions in which a likelihood is flat.</summary>
internal sealed class FlatDirections
{
    private const int MostProbes = 8;

    // A slope counts above this share of what the same parameters do when they do not offset each other, and above rounding.
    private const double Share = 3e-3;
    private const double Noise = 1e-7;

    // In units of the index: how far a straight direction is followed, and the change of a quantity that then counts.
    private const double Far = 30;
    private const double FarNoise = 1e-4;
    private const int MostFollowed = 20;

    private readonly (double[] Flat, double[] Unbalanced)[] probes;
    private readonly double[][] farMoves;

    /// <summary>Many directions are mixed at random into a few: what moves along one then moves along its mixture.</summary>
    /// <param name="directions">All of them.</param>
    /// <param name="straight">How many of the first stay flat however far they are followed.</param>
    public FlatDirections(IReadOnlyList<double[]> directions, int straight)
    {
        var random = new RandomStream(0, "flat directions");
        IEnumerable<double[]> Mixed(double[][] all) =>
            all.Chunk(Math.Max(1, (all.Length + MostProbes - 1) / MostProbes))
                .Select(some => Dense.Combine(some, [.. some.Select(_ => random.Uniform(0.5, 1))], some[0].Length));
        probes =
        [
            .. Mixed([.. directions]).Select(flat => (flat, Array.ConvertAll(flat, entry => entry * random.Uniform(-1, 1)))),
        ];
        farMoves =
        [
            .. Mixed([.. directions.Take(straight)])
                .SelectMany(flat => new[] { Dense.Scaled(flat, Far), Dense.Scaled(flat, -Far) }),
        ];
    }

    /// <summary>The fit with these directions in units of the index, the straight ones first.</summary>
    public static FitResult Record(FitResult fit, Surface surface, IEnumerable<SparseDirection> found)
    {
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        var top = new Lazy<double>(() => surface.At(point).Value);
        bool IsLevelAt(double[] unit, double distance) =>
            Math.Abs(surface.At(Dense.Step(point, distance, unit)).Value - top.Value) < 1e-7;
        bool IsStraight(SparseDirection direction, double[] unit, int rank) =>
            !direction.Parameters.Any(index => surface.Parameters[index].IsBounded)
            && (
                surface.Free.Dependencies.Contains(direction)
                || (rank < MostFollowed && IsLevelAt(unit, Far) && IsLevelAt(unit, -Far))
            );
        ILookup<bool, double[]> units = found
            .Select((direction, rank) => (direction, rank, unit: surface.InUnitsOfIndex(direction.Change)))
            .ToLookup(one => IsStraight(one.direction, one.unit, one.rank), one => one.unit);
        return fit with { FlatDirections = [.. units[true], .. units[false]], StraightDirections = units[true].Count() };
    }

    /// <summary>A fit's directions. Where it records none, each unidentified parameter is taken to be free by itself.</summary>
    public static IEnumerable<double[]> Of(FitResult? fit) =>
        fit is null ? [] : fit.FlatDirections ?? [.. Unidentified(fit).Select(index => Dense.Unit(fit.Parameters.Count, index))];

    /// <summary>
    /// A stored fit that records no directions, with those that the data show among the same parameters.
    /// </summary>
    public static FitResult Recover(FitResult fit, IReadOnlyList<Parameter> declared, Func<Workers, ILikelihood> likelihood)
    {
        bool isSameModel = declared.Select(parameter => parameter.Name).SequenceEqual(fit.Values.Keys);
        if (fit.FlatDirections is not null || !Unidentified(fit).Any() || !isSameModel)
            return fit;
        Parameter[] parameters =
        [
            .. declared.Zip(fit.Parameters, (parameter, row) =>
                parameter with
                {
                    IsFixed = row.Status != ParameterStatus.Unidentified,
                }
            ),
        ];
        try
        {
            var workers = new Workers();
            var surface = new Surface(likelihood(workers), parameters, workers);
            List<SparseDirection> found = Identification.FlatAt(surface, [.. fit.Parameters.Select(row => row.Estimate)]);
            return found.SelectMany(direction => direction.Parameters).ToHashSet().SetEquals(Unidentified(fit))
                ? Record(fit, surface, found)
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
                    return Enumerable
                        .Range(0, flat.Length)
                        .Where(i => Math.Abs(flat[i]) > Noise + Share * Math.Abs(unbalanced[i]));
                })
                .SelectMany(positions => positions),
        ];

    /// <summary>Those that move far along a straight direction. A probability of nearly 0 or 1 has no slope to show it.</summary>
    public IEnumerable<int> MovingFar(Func<double[], double[]> quantities, double[] point, Workers workers)
    {
        if (farMoves.Length == 0)
            return [];
        double[] here = quantities(point);
        return from there in workers.Map(farMoves.Length, k => quantities(Dense.Step(point, 1, farMoves[k])))
               from i in Enumerable.Range(0, here.Length)
               where Math.Abs(there[i] - here[i]) > FarNoise * (1 + Math.Abs(here[i]))
               select i;
    }

    /// <summary>The positions of the parameters that a fit did not identify.</summary>
    public static IEnumerable<int> Unidentified(FitResult? fit) =>
        from row in (fit?.Parameters ?? []).Index()
        where row.Item.Status == ParameterStatus.Unidentified
        select row.Index;
}
