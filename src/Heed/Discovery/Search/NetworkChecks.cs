using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Snapshots;
using MathNet.Numerics;

namespace Heed.Search;

/// <summary>Sets the network that a search found against there being no links but the known ones.</summary>
/// <param name="model">The model.</param>
/// <param name="space">The links that were searched among.</param>
/// <param name="best">What the search found.</param>
/// <param name="none">The best that it found among the known links.</param>
/// <param name="options">The settings of the fit.</param>
internal sealed class NetworkChecks(ISearchModel model, SearchSpace space, Fitted best, Fitted none, FitOptions options)
{
    /// <summary>The network's weight in the bound. Each ranking or known link that changed with it was a choice too.</summary>
    private double LogWeight
    {
        get
        {
            (NetworkStructure found, NetworkStructure without) = (best.Structure, none.Structure);
            int reranked = found.Rankings?.Zip(without.Rankings!).Count(pair => !pair.First.SequenceEqual(pair.Second)) ?? 0,
                relabeled = without.Edges.Except(found.Edges).Count();
            return NoNetworkTest.LogWeight(space.Added(found), space.OpenPairs, space.Kinds.Length)
                - reranked * (Math.Log(found.Links.Length) + SpecialFunctions.FactorialLn(model.Community.Alternatives.Count - 1))
                - relabeled * Math.Log(space.Kinds.Length * Math.Max(1, without.Edges.Count()));
        }
    }

    /// <summary>Tests, given a way to repeat the search on other data.</summary>
    public NoNetworkTest Test(int draws, Func<ISearchModel, FitOptions, double> gainOn)
    {
        FitOptions bare = SearchedInference.Withheld(options) with { EstimatesOnly = true };
        FitResult without = model.Bind(none.Structure).Fit(bare with { Start = ValuesOf(none) });
        // Parameters that only links identify count as degrees of freedom, whichever equation they are in.
        int degrees = without.Parameters.Count(row => row.Status != ParameterStatus.Fixed) - without.DegreesOfFreedom;
        double gain = best.LogLikelihood - Math.Max(none.LogLikelihood, without.LogLikelihood);
        // Known links identify the peer effects already, and all parameters together give a safe bound.
        if (none.Structure.Edges.Any())
            degrees += without.DegreesOfFreedom;
        double bound = NoNetworkTest.Bound(gain, degrees, LogWeight);
        return NoNetworkTest.Run(best.Score - none.Score, bound, draws, options, settings =>
            gainOn(model.OnSimulated(none.Structure, without.Values, settings), settings)
        );
    }

    /// <summary>Null where the choices are seen at too few times.</summary>
    public DriftCheck? Drift()
    {
        Table? slices = model.Given.Panel is { } panel
            ? DriftCheck.SlicesOf(panel.ChangeSpans.Select(span => span.From), panel.Window, "time")
            : DriftCheck.SlicesOf(model.Log.Within(model.Log.Window).Select(revision => revision.Time), model.Log.Window, "time");
        if (slices is null)
            return null;
        ISearchModel drifting = model.WithDrift(slices);
        var silent = new Workers(options with { Progress = null });
        Refittable On(Fitted fitted) =>
            new(
                drifting.Given.Parameters,
                drifting.Given.Panel is { } waves
                    ? SnapshotSearcher.Likelihood(drifting, fitted.Structure, silent, group =>
                        new GroupTransitions(waves, group, model.Community.Alternatives.Count)
                    )
                    : drifting.Likelihood(fitted.Structure, silent),
                ValuesOf(fitted)
            );
        return DriftCheck.Run(slices.RowCount, On(none), [(On(best), LogWeight)], options) with { IsByAlternative = true };
    }

    private Dictionary<string, double> ValuesOf(Fitted fitted) =>
        model.Given.ParameterNames.Zip(fitted.Parameters).ToDictionary();
}
