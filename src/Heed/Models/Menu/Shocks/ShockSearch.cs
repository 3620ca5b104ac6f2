using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Under product shocks the starts climb the rough likelihood, and only its best maxima the whole one.</summary>
internal sealed class ShockSearch : IMaximaSearch
{
    private const int MostRefined = 3;

    private readonly MenuSearch search;
    private readonly Maxima rough;

    public ShockSearch(ConditionalLikelihood model, IReadOnlyList<Parameter> declared, FitOptions options, Workers workers)
    {
        (MenuSystem system, var likelihood) = (model.System, new LaplaceLikelihood(model));
        search = new MenuSearch(model.Terms.Inputs with { System = system }, options);
        var surface = new Surface(likelihood, ParameterSettings.Restrict(declared, options), workers);
        double?[] given = ParameterSettings.Partial(declared, options.Start);
        likelihood = likelihood.Near(new StartingPoints(surface, options.Seed).Plain(given).First().Point, workers);
        int starts = options.Starts is null
            ? (system.Attention is null && !system.HasClasses ? 1 : 1 + system.Layout.Classes)
            : Estimator.CountStarts(likelihood, options)!.Value;
        rough = search.Maximize(surface.With(likelihood.Rough), given, starts);
        Likelihood = likelihood.Near(rough.Best.Top.Point, workers);
    }

    public LaplaceLikelihood Likelihood { get; }

    public Maxima Maximize(Surface surface, double?[] given, int? count)
    {
        (Surface cheap, var points) = (surface.With(Likelihood.Rough), new StartingPoints(surface, 0));
        LocalMaximum Refined(LocalMaximum found)
        {
            double[] start = points.Softened(found.Point);
            double[][]? steering = Curvature.Measure(cheap, surface.Free, cheap.At(start))?.Preconditioner;
            return found with { Climb = surface.Climb(surface.Free, start, 100 * surface.Tolerance, "Product shocks", steering) };
        }

        IEnumerable<LocalMaximum> close = rough.Highest.Where(one => one.Value > rough.Best.Top.Value - Maxima.Close);
        List<LocalMaximum> tops = [.. close.Take(MostRefined).Select(Refined).Where(one => one.Climb.Top.IsFinite)];
        return tops.Count > 0
            ? rough with { Highest = Maxima.Distinct(tops) }
            : MultiStart.Search(surface, given, count ?? 1, 0);
    }

    public Maxima Numbered(Maxima maxima, Surface surface) => search.Numbered(maxima, surface);
}
