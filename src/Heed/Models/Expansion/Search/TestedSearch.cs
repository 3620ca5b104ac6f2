using Heed.Data;
using Heed.Diagnostics;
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

    /// <summary>The fit on the links that may be reported, with their likelihood.</summary>
    public (FitResult Fit, OpeningLikelihood Likelihood, Network Network) Run()
    {
        if (problem.Specification.Procedure == SearchProcedure.Paper)
        {
            SearchedFit untested = Search(options);
            FitResult fit = untested.Described();
            Diagnostic[] labels = [ExpansionWarnings.NetworkAsGiven(), NetworkTestText.PaperProcedure];
            return (fit with { CodedWarnings = [.. fit.CodedWarnings, .. labels] }, untested.Likelihood, untested.Network);
        }

        options = options with { Starts = options.Starts ?? MultiStart.PlainStarts };
        (OpeningLikelihood alone, FitResult none) = WithoutLinks(Bare with { Errors = StandardErrors.Hessian, Cluster = null });
        SearchedFit found = Search(SearchedInference.Withheld(options));
        (int kept, double dispersion) = (found.Network.Links, Dispersion(alone, none));
        double logWeight = Half + NoNetworkTest.LogWeight(kept, problem.Candidates.Links);
        // One more degree for the two intercepts, which the data hardly tell apart without links.
        double Bound(FitResult fit, double weight) =>
            NoNetworkTest.Bound(
                (fit.LogLikelihood - none.LogLikelihood) / dispersion,
                fit.DegreesOfFreedom - none.DegreesOfFreedom + (unlinked.Attention is null ? 0 : 1),
                weight
            );
        NoNetworkTest test =
            kept == 0
                ? NoNetworkTest.NothingFound
                : NoNetworkTest.Run(
                    Gain(found, none, dispersion),
                    Math.Min(Bound(found.Fit, logWeight), Bound(found.WithAll, Half)),
                    problem.Specification.TestDraws,
                    Bare,
                    settings => GainWithoutLinks(none, settings)
                );
        DriftCheck? drift = test.Rejects && !options.EstimatesOnly ? CheckDrift(found, logWeight, none, dispersion) : null;
        FitResult reported = test.Rejects ? found.Described() : found.Withdrawn(WithoutLinks(options).Fit);
        List<Diagnostic> warnings = [.. reported.CodedWarnings];
        if (test.Rejects)
            warnings.Add(NetworkTestText.NoErrors);
        if (dispersion > 1.05 && kept > 0)
            warnings.Add(ExpansionWarnings.BatchesInTest(dispersion));
        reported = reported with { CodedWarnings = warnings };
        reported = SearchedInference.AddTo(reported, test, drift, kept, hasKnown: false, Remedy);
        return test.Rejects ? (reported, found.Likelihood, found.Network) : (reported, alone, unlinked.Network);
    }

    private FitOptions Bare => SearchedInference.Withheld(options) with { EstimatesOnly = true };

    /// <summary>
    /// By how much batches inflate a gain in log-likelihood: stores of one firm in one market on one date, or any bunching
    /// on dates that robust standard errors show.
    /// </summary>
    private double Dispersion(OpeningLikelihood alone, FitResult none)
    {
        double? ratio = ExpansionChecks.Bunching(alone, none, [.. none.Parameters.Select(row => row.Estimate)], workers);
        return Math.Max(ExpansionChecks.BatchSize(unlinked), ratio * ratio ?? 1);
    }

    private SearchedFit Search(FitOptions settings) =>
        new(problem.System with { Network = problem.Candidates }, problem.Specification, problem.Parameters, settings, workers);

    private (OpeningLikelihood Likelihood, FitResult Fit) WithoutLinks(FitOptions settings)
    {
        var builder = new MarketSpells(unlinked);
        var likelihood = new OpeningLikelihood(builder, builder.BuildAll(workers));
        return (likelihood, Estimator.Fit(likelihood, problem.Parameters, settings, workers));
    }

    private double Gain(SearchedFit found, FitResult none, double dispersion = 1) =>
        (found.Fit.LogLikelihood - none.LogLikelihood) / dispersion - problem.Specification.Penalty * found.Network.Links;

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

    private DriftCheck? CheckDrift(SearchedFit found, double logWeight, FitResult none, double dispersion)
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
            dispersion
        );
    }
}
