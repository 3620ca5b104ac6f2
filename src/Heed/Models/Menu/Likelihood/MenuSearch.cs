using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Where the climbs of a menu fit begin, and how many there are.</summary>
internal sealed class MenuSearch(CriterionInputs inputs, FitOptions options) : IMaximaSearch
{
    // One fit among many starts from the fit or the truth, and tries a few others for each class.
    private const int RefitStartsByClass = 3;

    private readonly MenuSystem system = inputs.System;

    /// <summary>The number of starts while random terms are left out; null for as many as it takes.</summary>
    private int? PlainStarts =>
        system.HasClasses
            ? (options is { EstimatesOnly: true, Start.Count: > 0 } ? RefitStartsByClass * system.Layout.Classes : null)
        : !inputs.UsesAttention && system.Nests is null ? 1
        : options.EstimatesOnly ? MultiStart.PlainStarts
        : null;

    /// <summary>
    /// Random terms multiply the cost by the draws, so the many starts go to the model without them. Its best point, with the
    /// standard deviations away from 0, is the first start of the whole model; attention and classes get a second.
    /// </summary>
    public FitOptions WithFirstStart(Workers workers)
    {
        if (!system.IsMixed)
            return options with { Starts = options.Starts ?? PlainStarts };
        FitOptions counted = options with
        {
            Starts =
                options.Starts
                ?? (
                    system.HasClasses ? 1 + system.Layout.Classes
                    : inputs.UsesAttention ? 2
                    : 1
                ),
        };
        Parameter[] parameters = ParameterSettings.Restrict(inputs.Parameters, options);
        double?[] given = ParameterSettings.Partial(inputs.Parameters, options.Start);
        IEnumerable<int> spreads = system
            .RandomTerms.Select(term => term.Spread)
            .Where(slot => slot >= 0)
            .Concat(system.Correlations.SelectMany(group => group.Pairs).Select(pair => pair.Slot));
        foreach (int index in spreads.SelectMany(system.Layout.Positions))
            parameters[index] = parameters[index] with { IsFixed = true };
        if (parameters.Index().All(entry => entry.Item.IsFixed || given[entry.Index] is not null))
            return counted;

        var plain = new Surface(new MenuLikelihood(inputs with { Draws = new MedianTastes() }), parameters, workers);
        double[] best = TasteMoments.Suggested(inputs, plain, Maximize(plain, given, PlainStarts).Best.Top);
        best = system.InvalidCorrelations(best, inputs.IsAngle) is null
            ? best
            : [.. best.Select((value, index) => parameters[index].IsFixed ? parameters[index].Start : value)];

        // A log-normal coefficient that wants the other sign has run off to 0, where no slope leads back.
        foreach (
            int index in system
                .RandomTerms.Where(term => term.Kind == RandomKind.LogNormal)
                .SelectMany(term => system.Layout.Positions(term.Mean))
        )
            best[index] = Math.Max(best[index], parameters[index].Start - 2);
        return counted with
        {
            Start = system
                .Names.Index()
                .ToDictionary(
                    entry => entry.Item,
                    entry =>
                        given[entry.Index]
                        ?? Math.Clamp(best[entry.Index], parameters[entry.Index].Lower, parameters[entry.Index].Upper)
                ),
        };
    }

    public Maxima Maximize(Surface surface, double?[] given, int? count) =>
        system.HasClasses
            ? Numbered(ClassSearch.Run(surface, system.Layout, given, count, options.Seed), surface)
            : MultiStart.Search(surface, given, count, options.Seed);

    /// <summary>
    /// Classes are numbered by falling share or, in one fit among many, like those of the fit or the truth: where two shares are
    /// close, their order would change from sample to sample. At the other maxima they are numbered like those of the best.
    /// </summary>
    public Maxima Numbered(Maxima found, Surface surface)
    {
        if (!system.HasClasses)
            return found;
        var order = new ClassOrder(inputs, options);
        double?[] pattern =
        [
            .. system.Names.Select(name =>
                options.NumberedLike?.TryGetValue(name, out double value) == true ? value : (double?)null
            ),
        ];
        double[] best = pattern.Where((_, index) => system.Layout.ClassOf(index) is not null).Any(value => value is not null)
            ? order.Like(found.Best.Top.Point, pattern, surface)
            : order.ByShare(found.Best.Top.Point);
        LocalMaximum Moved(LocalMaximum one, int rank) =>
            (rank == 0 ? best : order.Like(one.Point, [.. best.Select(value => (double?)value)], surface)) is var point
            && point == one.Point
                ? one
                : one with { Climb = new ClimbResult(surface.At(point)) };
        return found with { Highest = [.. found.Highest.Select(Moved)] };
    }
}
