using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Translates between correlations and the angles in which a fit moves them. The valid correlations are no box, and at their edge
/// the slopes are infinite. The angles are a box, and smooth.
/// </summary>
/// <param name="system">The model.</param>
/// <param name="isAngle">The slots that hold angles; null for none.</param>
internal sealed class CorrelationAngles(MenuSystem system, bool[]? isAngle)
{
    private const double Step = 1e-6;

    public IReadOnlyList<Parameter> Parameters =>
        isAngle is null
            ? system.Parameters
            :
            [
                .. system.Parameters.Select(
                    (one, index) => HoldsAngle(index) ? one with { Lower = 0, Upper = Math.PI, Start = Math.PI / 2 } : one
                ),
            ];

    /// <summary>Every correlation gets an angle, but for those that the user fixes or bounds.</summary>
    public static bool[]? For(MenuSystem system, FitOptions options)
    {
        if (system.Correlations.Count == 0)
            return null;
        (Parameter[] restricted, var marks) = (
            ParameterSettings.Restrict(system.Parameters, options),
            new bool[system.Slots.Count]
        );
        foreach ((int slot, _, _) in system.Correlations.SelectMany(group => group.Pairs))
            marks[slot] = system.Layout.Positions(slot).All(index => restricted[index] == system.Parameters[index]);
        return marks;
    }

    /// <summary>The options, with any correlations among the starting values as angles.</summary>
    public FitOptions Starting(FitOptions options)
    {
        double?[] given = ParameterSettings.Partial(system.Parameters, options.Start);
        double[] angles = Translated([.. given.Select(value => value ?? 0)], null, (root, pair) => root.Angles[pair.Number]);
        return options with
        {
            Start = system
                .Names.Index()
                .Where(name => given[name.Index] is not null)
                .ToDictionary(name => name.Item, name => angles[name.Index]),
        };
    }

    public double[] ToCorrelations(double[] point) =>
        Translated(point, isAngle, (root, pair) => root.Correlation(pair.Earlier, pair.Later));

    /// <summary>A fit in angles as one in correlations. Intervals are made on the scale of their arc cosines.</summary>
    public FitResult Report(FitResult fit)
    {
        if (isAngle is null)
            return fit;
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)], reported = ToCorrelations(point);
        double[] Carried(double[] change)
        {
            double step =
                Step / Math.Max(1e-300, Dense.Largest([.. change.Select((entry, index) => IsCorrelation(index) ? entry : 0)]));
            if (step > 1e100)
                return change;
            (double[] ahead, double[] behind) = (
                ToCorrelations(Dense.Step(point, step, change)),
                ToCorrelations(Dense.Step(point, -step, change))
            );
            return [.. change.Select((entry, index) => HoldsAngle(index) ? (ahead[index] - behind[index]) / (2 * step) : entry)];
        }

        double[][]? half = fit.Covariance?.Select(row => Carried([.. row])).ToArray();
        double[][]? covariance = half?.Select((_, column) => Carried(Array.ConvertAll(half, row => row[column]))).ToArray();
        Interval[] arcs = new Uncertainty(Parameters, fit).Delta(
            at => [.. ToCorrelations(at).Select((value, index) => HoldsAngle(index) ? Math.Acos(value) : 0)],
            new Workers().Serial
        );
        ParameterEstimate Row(ParameterEstimate row, int index)
        {
            if (!HoldsAngle(index))
                return row;
            bool isOwnAngle = PairOf(index).Earlier == 0;
            ParameterStatus status =
                isOwnAngle ? row.Status
                : !arcs[index].IsDetermined ? ParameterStatus.Unidentified
                : Math.Abs(reported[index]) > 1 - 1e-12 ? ParameterStatus.AtBound
                : ParameterStatus.Estimated;
            double? Cosine(double? arc) => arc is { } end && !double.IsNaN(end) ? Math.Cos(Math.Clamp(end, 0, Math.PI)) : null;
            bool hasInterval = isOwnAngle || status == ParameterStatus.Estimated;
            return new ParameterEstimate(row.Name, reported[index], status)
            {
                StdError =
                    status == ParameterStatus.Estimated && covariance?[index][index] is > 0 and var variance
                        ? Math.Sqrt(variance)
                        : null,
                Lower = hasInterval ? Cosine(isOwnAngle ? row.Upper : arcs[index].Upper) : null,
                Upper = hasInterval ? Cosine(isOwnAngle ? row.Lower : arcs[index].Lower) : null,
                MovesAlone = true,
                IsProfiled = isOwnAngle && row.IsProfiled,
            };
        }

        return fit with
        {
            Parameters = [.. fit.Parameters.Select(Row)],
            Covariance = covariance,
            PlausiblePoints = fit.PlausiblePoints?.Select(ToCorrelations).ToArray(),
            FlatDirections = fit.FlatDirections?.Select(Carried).ToArray(),
            CodedFindings = [.. fit.CodedFindings, .. Singularities(fit)],
        };
    }

    private bool HoldsAngle(int parameter) => system.Layout.SlotOf(parameter) is >= 0 and var slot && isAngle?[slot] == true;

    private bool IsCorrelation(int parameter) =>
        system.Correlations.Exists(group =>
            system.Layout.SlotOf(parameter) - group.FirstSlot is >= 0 and var pair && pair < group.Count
        );

    private (CorrelatedTerms Group, int Earlier, int Later) PairOf(int parameter) =>
        (
            from terms in system.Correlations
            from pair in terms.Pairs
            where pair.Slot == system.Layout.SlotOf(parameter)
            select (terms, pair.Earlier, pair.Later)
        ).Single();

    // A partial correlation of ±1 is a boundary that no single correlation shows.
    private IEnumerable<Diagnostic> Singularities(FitResult fit) =>
        from row in fit.Parameters.Index()
        where HoldsAngle(row.Index) && row.Item.AtBoundary
        let pair = PairOf(row.Index)
        where pair.Earlier > 0
        let names = pair
            .Group.Terms.Select(term =>
                system.Slots[system.RandomTerms[term].Mean].Name + ParameterLayout.Suffix(system.Layout.ClassOf(row.Index))
            )
            .ToArray()
        select MixtureText.Singular(names[pair.Later], names[..(pair.Earlier + 1)]);

    private double[] Translated(
        double[] point,
        bool[]? from,
        Func<CorrelationRoot, (int Number, int Earlier, int Later), double> read
    )
    {
        double[] translated = [.. point];
        foreach (
            (CorrelatedTerms group, int one) in system.Correlations.SelectMany(
                _ => system.Layout.AllClasses,
                (terms, one) => (terms, one)
            )
        )
        {
            CorrelationRoot root = group.Root(system.Layout.Expand(point, one), from);
            foreach ((int slot, int earlier, int later) in group.Pairs.Where(pair => isAngle?[pair.Slot] == true))
            {
                if (system.Layout.Position(one, slot) is >= 0 and var index)
                    translated[index] = read(root, (slot - group.FirstSlot, earlier, later));
            }
        }
        return translated;
    }
}
