using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>The search for links, behind the test of no network.</summary>
internal sealed class TestedSearch(ExpansionProblem problem, FitOptions options, Workers workers)
{
    private const string Remedy = "Set periods, add period to the utility formula";

    // All candidates together are a network that was fixed beforehand, and get half the weight of the bound.
    private static readonly double Half = Math.Log(0.5);

    private readonly ExpansionSystem unlinked = problem.System with { Network = new(problem.Candidates.Agents, []) };

    private FitOptions Bare =>
        SearchedInference.Withheld(options) with
        {
            EstimatesOnly = true,
            Starts = options.Starts ?? MultiStart.PlainStarts,
        };

    /// <summary>Stores that one firm opens in one market on one date are one piece of evidence, and would count as many.</summary>
    private double Dispersion =>
        unlinked.IsShared
            ? 1
            : unlinked.Industry.Openings.Sum(change => Math.Pow(change.Opened, 2))
                / unlinked.Industry.Openings.Sum(change => change.Opened);

    /// <summary>The fit on the links that may be reported, with their likelihood.</summary>
    public (FitResult Fit, OpeningLikelihood Likelihood, Network Network) Run()
    {
        if (problem.Specification.Procedure == SearchProcedure.Paper)
        {
            SearchedFit untested = Search(options);
            FitResult fit = untested.Described();
            return (
                fit with { CodedWarnings = [.. fit.CodedWarnings, ExpansionWarnings.NetworkAsGiven(), NetworkTestText.PaperProcedure] },
                untested.Likelihood,
                untested.Network
            );
        }

        (OpeningLikelihood alone, FitResult none) = WithoutLinks(options with { Starts = options.Starts ?? MultiStart.PlainStarts });
        SearchedFit found = Search(SearchedInference.Withheld(options));
        int kept = found.Network.Links;
        double logWeight = Half + NoNetworkTest.LogWeight(kept, problem.Candidates.Links);
        // One more degree for the two intercepts, which the data hardly tell apart without links.
        double Bound(FitResult fit, double weight) =>
            NoNetworkTest.Bound(
                (fit.LogLikelihood - none.LogLikelihood) / Dispersion,
                fit.DegreesOfFreedom - none.DegreesOfFreedom + (unlinked.Attention is null ? 0 : 1),
                weight
            );
        NoNetworkTest test =
            kept == 0
                ? NoNetworkTest.NothingFound
                : NoNetworkTest.Run(
                    Gain(found, none),
                    Math.Min(Bound(found.Fit, logWeight), Bound(found.WithAll, Half)),
                    problem.Specification.TestDraws,
                    Bare,
                    settings => GainWithoutLinks(none, settings)
                );
        DriftCheck? drift = test.Rejects && !options.EstimatesOnly ? CheckDrift(found, logWeight, none) : null;
        FitResult reported = test.Rejects ? found.Described() : found.Withdrawn(none);
        if (test.Rejects)
            reported = reported with { CodedWarnings = [.. reported.CodedWarnings, NetworkTestText.NoErrors] };
        if (Dispersion > 1 && kept > 0)
            reported = reported with { CodedWarnings = [.. reported.CodedWarnings, ExpansionWarnings.BatchesInTest(Dispersion)] };
        reported = SearchedInference.AddTo(reported, test, drift, kept, hasKnown: false, Remedy);
        return test.Rejects ? (reported, found.Likelihood, found.Network) : (reported, alone, unlinked.Network);
    }

    private SearchedFit Search(FitOptions settings) =>
        new(problem.System with { Network = problem.Candidates }, problem.Specification, problem.Parameters, settings, workers);

    private (OpeningLikelihood Likelihood, FitResult Fit) WithoutLinks(FitOptions settings)
    {
        var builder = new MarketSpells(unlinked);
        var likelihood = new OpeningLikelihood(builder, builder.BuildAll(workers));
        return (likelihood, Estimator.Fit(likelihood, problem.Parameters, settings, workers));
    }

    private double Gain(SearchedFit found, FitResult none) =>
        (found.Fit.LogLikelihood - none.LogLikelihood) / Dispersion - problem.Specification.Penalty * found.Network.Links;

    private double GainWithoutLinks(FitResult none, FitOptions settings)
    {
        (Table openings, Table? closings) = ExpansionSimulator.Stores(
            unlinked,
            ParameterSettings.Complete(problem.Parameters, none.Values),
            settings
        );
        ExpansionData data = Pinned with { Openings = openings, Closings = closings };
        ExpansionProblem sample = problem.On(data, unlinked.Timeline.Calendar);
        if (!sample.System.Industry.Openings.Any())
            return 0;
        var again = new TestedSearch(sample, settings, new Workers(settings));
        return again.Gain(again.Search(settings), again.WithoutLinks(settings).Fit);
    }

    /// <summary>The data with all that would otherwise be read off the openings.</summary>
    private ExpansionData Pinned =>
        problem.Data with
        {
            Markets = problem.Data.Markets ?? unlinked.Industry.Markets.Portable(),
            Firms = problem.Data.Firms ?? unlinked.Industry.Firms.Portable(),
            Start = unlinked.Industry.Window.At(unlinked.Industry.Window.Start),
            End = unlinked.Industry.Window.At(unlinked.Industry.Window.End),
        };

    private DriftCheck? CheckDrift(SearchedFit found, double logWeight, FitResult none)
    {
        Industry industry = unlinked.Industry;
        if (DriftCheck.SlicesOf(industry.Openings.Select(opening => opening.Time), industry.Window, "date") is not { } slices)
            return null;
        ExpansionModel model = problem.Specification with
        {
            Utility = $"{problem.Specification.Utility} + {DriftCheck.Variable}",
            Search = false,
        };
        Dynamics dynamics = problem.Data.Dynamics;
        ExpansionData data = problem.Data with { Dynamics = dynamics with { Covariates = [.. dynamics.Covariates, slices] } };
        Refittable On(Network network, FitResult near)
        {
            var drifting = new ExpansionProblem(model, data, null, new(model.FormulaNames, unlinked.Timeline.Calendar, network));
            return new(drifting.Parameters, drifting.Likelihood(options, workers), near.Values);
        }

        return DriftCheck.Run(
            slices.RowCount,
            On(unlinked.Network, none),
            [(On(found.Network, found.Fit), logWeight), (On(problem.Candidates, found.WithAll), Half)],
            options,
            Dispersion
        );
    }
}
