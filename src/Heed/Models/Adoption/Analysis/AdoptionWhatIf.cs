using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>Scenarios beside the baseline, and the search for seeds.</summary>
internal sealed class AdoptionWhatIf(DiffusionForecaster forecaster)
{
    private readonly RateEquation equation = forecaster.Problem.Equation;
    private readonly DiffusionOptions options = forecaster.Options;
    private readonly DiffusionSetup baseline = forecaster.Baseline;

    /// <summary>With neither scenarios nor a search, the one scenario is that without peer effects.</summary>
    public Analysis Run(IReadOnlyList<AdoptionScenario>? scenarios)
    {
        if (scenarios is null or [])
            scenarios = options.BestSeeds > 0 ? [] : [new AdoptionScenario("no peer effects") { PeerEffects = false }];
        ScenarioEdits.CheckNames(scenarios.Select(scenario => scenario.Name).Prepend(baseline.Name));
        List<Diagnostic> warnings = [.. forecaster.Problem.Description.Warnings];
        DiffusionSetup[] setups =
        [
            baseline,
            .. scenarios.Select(scenario => DiffusionSetup.Of(scenario, forecaster.Problem, warnings)),
        ];
        int seededOption = DiffusionSetup.OptionOf(options.SeedAlternative, equation, "whatif.seed_alternative");
        int[] eligible = Eligible();
        var potentialOutcomes = new PotentialOutcomes(forecaster, setups, scenarios);

        (string Name, PairedRuns Forecast)[] forecasts =
        [
            .. setups.Select(setup => (setup.Name, forecaster.Simulate(setup, forecaster.Statistics.Totals))),
        ];
        Analysis analysis = forecaster.Compare("Scenarios of the adoption model", forecasts) with { CodedWarnings = warnings };
        analysis = potentialOutcomes.AddTo(analysis);
        if (options.BestSeeds == 0)
            return analysis;
        return forecasts[0].Forecast.Obstacle is null
            ? WithSeedSearch(analysis, forecasts[0].Forecast, eligible, seededOption)
            : analysis with { CodedFindings = [.. analysis.CodedFindings, DiffusionText.NoSeedSearch()] };
    }

    /// <summary>Those whom the search may seed.</summary>
    private int[] Eligible()
    {
        int? diffusion = DiffusionSetup.DiffusionOf(options.SeedDiffusion, equation.Roster, "whatif.seed_diffusion");
        int[] eligible = Array.FindAll(
            baseline.Start.AtRisk,
            agent =>
                (diffusion is null || equation.Roster.DiffusionOf(agent) == diffusion)
                && equation.Stretches(agent, 0, forecaster.Until).Any()
        );
        return options.BestSeeds <= eligible.Length
            ? eligible
            : throw InputException.AtKey(
                "whatif.best_seeds",
                $"Only {Words.Count(eligible.Length)} can be seeded.",
                "Give no more than that."
            );
    }

    private Analysis WithSeedSearch(Analysis analysis, PairedRuns original, int[] eligible, int option)
    {
        int count = options.BestSeeds,
            share = DiffusionStatistics.ShareOn(option);
        var search = new SeedSearch(
            baseline,
            eligible,
            forecaster.Uncertainty.Point,
            forecaster.Until,
            option,
            options.Seed,
            forecaster.Workers
        );
        int[] best = search.Best(count),
            central = search.ByDegree(count);
        (string Name, Func<int, int[]> Seeds)[] strategies =
        [
            ("search", _ => best),
            ("most followers", _ => central),
            ("at random", run => search.AtRandom(count, run)),
        ];
        PairedRuns[] forecasts = Array.ConvertAll(strategies, strategy =>
            forecaster.Simulate(
                baseline with
                {
                    Name = $"seeds: {strategy.Name}",
                    Seeding = new Seeding(strategy.Seeds, 0, option),
                },
                forecaster.Statistics.Totals,
                forecaster.Until
            )
        );
        PairedRuns[] changes = Array.ConvertAll(forecasts, forecast => forecast.Minus(original));
        int people = equation.Agents.Count;
        Interval[] gains = [.. changes.Select(change => change.Amount(share).Map(gain => people * gain))];
        Table table = new Table()
            .With("strategy", strategies.Select(strategy => strategy.Name))
            .With("share", forecasts.Select(forecast => forecast.Mean(share)))
            .WithIntervals("gain", gains)
            .With("simulation_error", changes.Select(change => people * change.Error(share)));
        IEnumerable<string> Names(int[] agents) => agents.Select(agent => equation.Agents.Labels[agent]);
        Table Listing(Table table, string header, int[] agents) =>
            equation.Roster.WithDiffusions(equation.Roster.WithPeople(table, header, agents), agents, $"{header}_{Roster.Role}");
        Table seeds = Listing(Listing(new Table(), "search", best), "most_followers", central);
        var plot = new Plot.Intervals(
            "Whom to seed",
            $"The adopters gained by time {Words.Exact(forecaster.Until)} from seeding {Words.Count(count)} at "
                + "the start, the seeds included.",
            "Further adopters",
            [.. strategies.Zip(gains, (strategy, gain) => (strategy.Name, gain))]
        );
        PairedRuns lead = forecasts[0].Minus(forecasts[1]);
        bool isAhead = lead.Mean(share) > 2 * lead.Error(share) && !lead.Amount(share).IncludesZero;
        Diagnostic finding = DiffusionText.BestSeeds([.. Names(best)], gains, isAhead, equation.HasPeerEffects);
        return analysis with
        {
            Parts =
            [
                .. analysis.Parts,
                new("seeding", $"Adopters gained by seeding {Words.Count(count)}", table),
                new("seeds", "The seeds, in the order chosen", seeds),
            ],
            Plots = [.. analysis.Plots, plot],
            CodedFindings = [.. analysis.CodedFindings, finding],
        };
    }
}
