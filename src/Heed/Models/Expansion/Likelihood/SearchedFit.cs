using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>A fit together with the search for its links, and what it says of them.</summary>
internal sealed class SearchedFit
{
    private const int MostRounds = 5;

    /// <summary>Half the 95% point of chi-squared with one degree of freedom.</summary>
    private const double NotableEvidence = 1.92;

    private readonly LinkSearch search;
    private readonly ExpansionModel model;
    private readonly Roster markets;
    private readonly bool settled;

    /// <summary>Searches among the system's links.</summary>
    public SearchedFit(
        ExpansionSystem system,
        ExpansionModel model,
        IReadOnlyList<Parameter> parameters,
        FitOptions options,
        Workers workers
    )
    {
        (this.model, markets) = (model, system.Industry.Markets);
        // Each round fits anew, and the links move the maxima anyway.
        options = options with { Starts = options.Starts ?? MultiStart.PlainStarts };
        search = new LinkSearch(new MarketSpells(system), model, ParameterSettings.Restrict(parameters, options), workers);
        Fit = WithAll = Estimator.Fit(search.Likelihood, parameters, options, workers);

        // On the network that was found, a fresh start may reach a higher maximum, around which other links are best.
        for (int round = 0; round < MostRounds && !settled; round++)
        {
            EvaluatedPoint top = search.Run([.. Fit.Parameters.Select(row => row.Estimate)]);
            var start = parameters.Zip(top.Point).ToDictionary(pair => pair.First.Name, pair => pair.Second);
            Fit = Estimator.Fit(search.Likelihood, parameters, options with { Start = start }, workers);
            settled = Fit.LogLikelihood < top.Value + 0.01;
        }
    }

    /// <summary>The fit on the network that was found.</summary>
    public FitResult Fit { get; }

    /// <summary>The fit with every candidate linked.</summary>
    public FitResult WithAll { get; }

    public OpeningLikelihood Likelihood => search.Likelihood;

    public Network Network => search.Network;

    /// <summary>Refuses settings with which there is nothing to search for.</summary>
    public static void Validate(ExpansionModel model, ExpansionSystem system, Network candidates)
    {
        NoNetworkTest.Validate(model.TestDraws);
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

    /// <summary>The fit without links, with the tables that a search gives. All candidates count as dropped.</summary>
    public FitResult Withdrawn(FitResult none)
    {
        Table TableOf(Edge[] links) => MarketLinks.Write(links, markets).With("evidence", links.Select(_ => double.NaN));
        return none with
        {
            Parts =
            [
                new ResultTable(MarketLinks.TableName, "Links kept", TableOf([])) { Shown = 0 },
                new ResultTable("dropped_links", "Links dropped", TableOf(search.Links)) { Shown = 0 },
                Unlinked.Of(markets.Names, TableOf([])),
                .. none.Parts,
            ],
            Details = WithSteps(none.Details),
            CodedFindings = [ExpansionFindings.NoLinksKept(search.Links.Length)],
        };
    }

    /// <summary>The fit with its links and their evidence.</summary>
    public FitResult Described()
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
        return Fit with
        {
            Parts =
            [
                new ResultTable(MarketLinks.TableName, "Links kept, by the log-likelihood that each adds", TableOf(kept))
                {
                    Shown = 10,
                },
                new ResultTable("dropped_links", "Links dropped", TableOf(dropped)) { Shown = 0 },
                Unlinked.Of(markets.Names, TableOf(kept)),
                .. Fit.Parts,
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
            Details = WithSteps(Fit.Details),
            CodedFindings = [ExpansionFindings.LinksKept(kept.Length, ranked.Length, notable, NotableEvidence)],
            CodedWarnings = settled ? Fit.CodedWarnings : [.. Fit.CodedWarnings, ExpansionWarnings.SearchUnsettled()],
        };
    }

    private OrderedDictionary<string, string> WithSteps(IReadOnlyDictionary<string, string> details) =>
        new(details)
        {
            ["search"] =
                $"{Words.Count(search.Steps.Count, "step")}, "
                + $"{(model.AddBack ? "removing and adding back" : "removing only")}, "
                + $"with a penalty of {Words.Number(model.Penalty)} a link; "
                + $"the log-likelihood with all candidates is {Words.Decimals(WithAll.LogLikelihood, 3)}",
        };
}
