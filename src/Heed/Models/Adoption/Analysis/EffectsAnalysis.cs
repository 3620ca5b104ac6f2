using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>
/// The causal quantities: each person's chances and expected time, the course of diffusion, and who moved first.
/// </summary>
internal sealed class EffectsAnalysis(DiffusionForecaster forecaster)
{
    // Each person's quantities are kept for every batch of runs.
    private const long MostKeptNumbers = 200_000_000;

    private readonly AdoptionProblem problem = forecaster.Problem;
    private readonly RateEquation equation = forecaster.Problem.Equation;
    private readonly Uncertainty uncertainty = forecaster.Uncertainty;
    private readonly DiffusionStatistics statistics = forecaster.Statistics;
    private readonly PeerEffects effects = new(forecaster.Problem.Equation, forecaster.Problem.Outcomes, forecaster.Until);

    public Table Predictions() => People(Simulate());

    public Analysis Run()
    {
        PairedRuns forecast = Simulate();
        Analysis analysis = forecaster.Compare("Predictions of the adoption model", (forecaster.Baseline.Name, forecast));
        if (effects.Exist)
        {
            (ResultTable table, Diagnostic[] findings) = effects.Averages(uncertainty, forecaster.Workers);
            analysis = analysis with
            {
                Parts = [.. analysis.Parts, table],
                CodedFindings = [.. analysis.CodedFindings, .. findings],
                Plots = [.. analysis.Plots, effects.Plot(uncertainty, forecaster.Workers)],
            };
        }
        int[] waiting = problem.Outcomes.AtRisk;
        double ofChance = waiting
                .Select(agent => forecast.Error(statistics.ChanceOf(new AdoptionClock(agent, 0))))
                .DefaultIfEmpty()
                .Average(),
            ofTime = waiting
                .Where(agent => !MayNeverAdopt(agent))
                .Select(statistics.TimeOf)
                .Select(time => forecast.Error(time) / forecast.Mean(time))
                .DefaultIfEmpty()
                .Average();
        analysis = analysis with
        {
            Parts =
            [
                .. analysis.Parts,
                new ResultTable("predictions", "People", People(forecast)) { Shown = uncertainty.IsKnown ? 0 : 5 },
            ],
            Details = new OrderedDictionary<string, string>(analysis.Details)
            {
                ["for one person"] =
                    forecast.Obstacle is not null
                        ? "the probability and the expected time are not determined"
                        : $"simulation errors are typically under {Words.Number(100 * ofChance, 2)} points in the probability "
                            + $"and {Words.Number(100 * ofTime, 2)}% in the expected time",
            },
        };
        if (problem.Observed is not { Outcomes.Adopters.Length: > 0 } sample)
            return analysis;
        if (problem.Random is { } random)
        {
            sample = random.AtPosterior(uncertainty.Point, forecaster.Workers);
            analysis = analysis with
            {
                CodedFindings = [.. analysis.CodedFindings, EffectsText.AtPosteriorMeans("first_movers", random.Set.Units.Noun)],
            };
        }
        (ResultTable pairs, string method) = FirstMovers.Of(
            problem.Specification,
            sample,
            uncertainty,
            forecaster.Options.Seed,
            forecaster.Workers
        );
        return analysis with
        {
            Parts = [.. analysis.Parts, pairs],
            Details = new OrderedDictionary<string, string>(analysis.Details) { ["first movers"] = method },
        };
    }

    private PairedRuns Simulate() =>
        (uncertainty.IsKnown ? 3L : 1) * DiffusionForecaster.Batches * equation.Agents.Count * (1 + equation.Options.Count)
        <= MostKeptNumbers
            ? forecaster.Simulate(forecaster.Baseline, statistics.TotalsAndPeople)
            : throw InputException.AtKey(
                "data.agents",
                "There are too many people to keep a forecast for each.",
                "Give some of the villages at a time."
            );

    private Table People(PairedRuns forecast)
    {
        AdoptionClock[] clocks = [.. equation.Roster.InOrder.SelectMany(equation.ClocksOf)];
        Interval[][] byPeers = effects.Of(clocks, uncertainty, forecaster.Workers);
        IEnumerable<Interval> Effect(int quantity) =>
            clocks.Select(
                (clock, row) =>
                    problem.Outcomes.HadAdopted(clock.Agent)
                        ? new Interval(double.NaN)
                        : byPeers[row][quantity].Within(quantity == 0 ? 0 : -1, 1)
            );
        int[] owners = Array.ConvertAll(clocks, clock => clock.Agent);
        Table table = equation.Roster.WithDiffusions(equation.Roster.WithPeople(new Table(), "agent", owners), owners);
        if (problem.Specification.Alternatives is not null)
            table = table.With("alternative", clocks.Select(clock => equation.Options[clock.Option]));
        return table
            .With("probability", clocks.Select(clock => Math.Round(forecast.Mean(statistics.ChanceOf(clock)), 12)))
            .WithIntervals("without_peers", Effect(0))
            .WithIntervals("one_peer", Effect(1))
            .WithIntervals("all_peers", Effect(2))
            .WithIntervals(
                "expected_time",
                owners.Select(agent =>
                    MayNeverAdopt(agent) ? new Interval(double.NaN) : forecast.Duration(statistics.TimeOf(agent))
                )
            );
    }

    private bool MayNeverAdopt(int agent) =>
        double.IsFinite(equation.Timeline.Presence.Exits[agent]) && !problem.Outcomes.HadAdopted(agent);
}
