using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>A fit together with the search for its links, and what it says of them.</summary>
internal static class SearchedFit
{
    private const int MostRounds = 5;

    /// <summary>Half the 95% point of chi-squared with one degree of freedom.</summary>
    private const double NotableEvidence = 1.92;

    /// <summary>Searches among the system's links. Returns the fit, and the likelihood of the network that was found.</summary>
    public static (FitResult Fit, OpeningLikelihood Likelihood, Network Network) Estimate(
        ExpansionSystem system,
        ExpansionModel model,
        IReadOnlyList<Parameter> parameters,
        FitOptions options,
        Workers workers
    )
    {
        // Each round fits anew, and the links move the maxima anyway.
        options = options with { Starts = options.Starts ?? MultiStart.PlainStarts };
        var search = new LinkSearch(new MarketSpells(system), model, ParameterSettings.Restrict(parameters, options), workers);
        FitResult fit = Estimator.Fit(search.Likelihood, parameters, options, workers);
        double withAll = fit.LogLikelihood;
        bool settled = false;

        // On the network that was found, a fresh start may reach a higher maximum, around which other links are best.
        for (int round = 0; round < MostRounds && !settled; round++)
        {
            EvaluatedPoint top = search.Run([.. fit.Parameters.Select(row => row.Estimate)]);
            var start = parameters.Zip(top.Point).ToDictionary(pair => pair.First.Name, pair => pair.Second);
            fit = Estimator.Fit(search.Likelihood, parameters, options with { Start = start }, workers);
            settled = fit.LogLikelihood < top.Value + 0.01;
        }
        fit = Described(fit, search, model, system.Industry.Markets, withAll);
        if (!settled)
            fit = fit with { CodedWarnings = [.. fit.CodedWarnings, ExpansionWarnings.SearchUnsettled()] };
        return (fit, search.Likelihood, search.Network);
    }

    /// <summary>Refuses settings with which there is nothing to search for.</summary>
    public static void Validate(ExpansionModel model, ExpansionSystem system, Network candidates)
    {
        if (!(model.Penalty >= 0 && double.IsFinite(model.Penalty)))
            throw InputException.AtKey(
                "network.penalty",
                $"The penalty cannot be {Words.Exact(model.Penalty)}.",
                "Give 0 or more."
            );
        if (model.Search && !system.UsesNeighbors)
        {
            throw InputException.AtKey(
                "network.search",
                "No formula uses 'own_near' or 'rival_near', so links make no difference.",
                "Add one of them, or turn the search off."
            );
        }
        if (model.Search && candidates.Links == 0)
        {
            throw InputException.AtKey(
                "network.search",
                "There are no candidate links to search among.",
                "Give [data] neighbors, or [network] region or nearest."
            );
        }
    }

    private static FitResult Described(FitResult fit, LinkSearch search, ExpansionModel model, Roster markets, double withAll)
    {
        int[] ranked = [.. Enumerable.Range(0, search.Links.Length).OrderByDescending(link => search.Evidence[link])];
        int[] kept = [.. ranked.Where(link => search.Kept[link])],
            dropped = [.. ranked.Where(link => !search.Kept[link])];
        Table TableOf(int[] links) =>
            MarketLinks
                .Write([.. links.Select(link => search.Links[link])], markets)
                .With("evidence", links.Select(link => search.Evidence[link]));
        Series SeriesOf(string name, int[] links, int first) =>
            new(name, [.. links.Select((_, rank) => first + rank + 1.0)], [.. links.Select(link => search.Evidence[link])])
            {
                Style = SeriesStyle.Dots,
            };

        int notable = kept.Count(link => search.Evidence[link] > NotableEvidence);
        return fit with
        {
            Parts =
            [
                new ResultTable(MarketLinks.TableName, "Links kept, by the log-likelihood that each adds", TableOf(kept))
                {
                    Shown = 10,
                },
                new ResultTable("dropped_links", "Links dropped", TableOf(dropped)) { Shown = 0 },
                Unlinked.Of(markets.Names, TableOf(kept)),
                .. fit.Parts,
            ],
            Plots =
            [
                new Plot.Curves(
                    "Evidence for each link",
                    "The log-likelihood with a link less that without it, each refitted, with the other links as the "
                        + "search left them.",
                    "Candidate links, by evidence",
                    "Evidence (log points)",
                    [
                        .. new[] { SeriesOf("kept", kept, 0), SeriesOf("dropped", dropped, kept.Length) }.Where(line =>
                            line.X.Length > 0
                        ),
                    ]
                ),
            ],
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["search"] =
                    $"{Words.Count(search.Steps.Count, "step")}, "
                    + $"{(model.AddBack ? "removing and adding back" : "removing only")}, "
                    + $"with a penalty of {Words.Number(model.Penalty)} a link; "
                    + $"the log-likelihood with all candidates is {Words.Decimals(withAll, 3)}",
            },
            CodedFindings = [ExpansionFindings.LinksKept(kept.Length, ranked.Length, notable, NotableEvidence)],
            CodedWarnings = [.. fit.CodedWarnings, ExpansionWarnings.NetworkAsGiven()],
        };
    }
}
