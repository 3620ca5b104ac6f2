using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>
/// The chance of adopting of each person some of whose peers' times are set, and its difference between two such settings
/// (Starck 2025, equation 1). Her other peers follow the model.
/// </summary>
internal sealed class PotentialOutcomes
{
    private const long MostKeptNumbers = 50_000_000;

    private readonly DiffusionForecaster forecaster;
    private readonly RateEquation equation;
    private readonly Contrast[] contrasts;

    /// <summary>The setups are the baseline's, and then the scenarios'.</summary>
    public PotentialOutcomes(DiffusionForecaster forecaster, DiffusionSetup[] setups, IReadOnlyList<AdoptionScenario> scenarios)
    {
        (this.forecaster, equation) = (forecaster, forecaster.Problem.Equation);
        contrasts = [.. scenarios.Select((scenario, at) => ContrastOf(scenario, setups[at + 1], setups)).OfType<Contrast>()];
        if (contrasts.Sum(contrast => 6L * DiffusionForecaster.Batches * contrast.Clocks.Length) > MostKeptNumbers)
            throw InputException.AtKey(
                ScenarioEdits.Key,
                "Too many people have a peer with a set time to keep a result for each.",
                "Give some of the villages, or of the scenarios, at a time."
            );
    }

    public Analysis AddTo(Analysis analysis)
    {
        List<Row> rows = [];
        List<Diagnostic> findings = [];
        foreach (Contrast contrast in contrasts)
        {
            (PairedRuns runs, PairedRuns others) = (
                Simulate(contrast.Setup, contrast.Clocks),
                Simulate(contrast.Versus, contrast.Clocks)
            );
            if ((runs.Obstacle ?? others.Obstacle) is not null)
                continue;
            PairedRuns changes = runs.Minus(others);
            Row RowOf(AdoptionClock clock, int at) =>
                new(contrast, clock, runs.Share(at), changes.Amount(at).Within(-1, 1), changes.Error(at));
            rows.AddRange(contrast.Clocks.Select(RowOf));
            foreach ((int option, string name) in equation.Options.Index())
            {
                Row mean = RowOf(default, contrast.Clocks.Length + option);
                findings.Add(
                    DiffusionText.PotentialOutcome(
                        (contrast.Setup.Name, contrast.Versus.Name),
                        contrast.Clocks.Length / equation.Options.Count,
                        equation.Options.Count > 1 ? name : null,
                        forecaster.Until,
                        (mean.Chance, mean.Change)
                    )
                );
            }
        }
        return rows.Count == 0
            ? analysis
            : analysis with
            {
                Parts = [.. analysis.Parts, Tabulate(rows)],
                CodedFindings = [.. analysis.CodedFindings, .. findings],
            };
    }

    private static bool IsSet(int agent, DiffusionSetup setup) => setup.Seeding?.SetTimes.ContainsKey(agent) == true;

    private Contrast? ContrastOf(AdoptionScenario scenario, DiffusionSetup setup, DiffusionSetup[] setups)
    {
        InputException Refusal(string problem, string remedy) =>
            new ScenarioEdits(scenario.Name, forecaster.Problem.Description, []).Error(problem, remedy);
        DiffusionSetup[] others = [.. setups.Where(other => other.Name != setup.Name)];
        DiffusionSetup versus =
            Array.Find(others, other => other.Name == (scenario.Versus ?? forecaster.Baseline.Name))
            ?? throw Refusal(
                $"there is no other scenario {Words.Quote(scenario.Versus!)} to compare with.",
                Words.Choose(scenario.Versus!, others.Select(other => other.Name))
            );
        DiffusionSetup[] both = [setup, versus];
        if (scenario.Versus is not null && !both.Any(one => one.Seeding is { SetTimes.Count: > 0 }))
            throw Refusal(
                "versus compares peers' set times, and neither scenario has any.",
                "Add adopt_at or barred, or remove versus."
            );
        HashSet<int> watched =
        [
            .. from one in both
            from agent in one.Seeding?.SetTimes.Keys ?? []
            from follower in one.Equation.Followers.PeersOf(agent).ToArray()
            where !setup.Start.HadAdopted(follower)
            select follower,
        ];
        foreach (Seeding seeding in both.Select(one => one.Seeding).OfType<Seeding>())
            watched.ExceptWith(seeding.InRun(0).Concat(seeding.SetTimes.Keys));
        return watched.Count == 0
            ? null
            : new Contrast(setup, versus, [.. equation.Roster.InOrder.Where(watched.Contains).SelectMany(equation.ClocksOf)]);
    }

    /// <summary>Each clock's chance, and then the mean for each option.</summary>
    private PairedRuns Simulate(DiffusionSetup setup, AdoptionClock[] clocks)
    {
        int options = equation.Options.Count,
            people = clocks.Length / options;
        double[] Measure(Diffusion run)
        {
            var chances = new double[clocks.Length + options];
            for (int first = 0; first < clocks.Length; first += options)
            {
                AddChances(setup, run, clocks[first].Agent, chances.AsSpan(first, options));
                Dense.AddScaled(chances.AsSpan(clocks.Length), 1.0 / people, chances.AsSpan(first, options));
            }
            return chances;
        }
        return forecaster.Simulate(setup, Measure, forecaster.Until);
    }

    /// <summary>
    /// Where all her peers' times are set, her chances follow from her rates. Otherwise each has the mean of that rate's integral
    /// up to her own adoption, which unlike a count of adoptions moves smoothly with the parameters.
    /// </summary>
    private void AddChances(DiffusionSetup setup, Diffusion run, int agent, Span<double> chances)
    {
        int[] peers = [.. setup.Equation.Network.PeersOf(agent)];
        bool areAllSet = Array.TrueForAll(peers, peer => IsSet(peer, setup) || setup.Start.HadAdopted(peer));
        double waiting = 1;
        Span<double> rates = stackalloc double[chances.Length];
        double end = areAllSet ? forecaster.Until : Math.Min(forecaster.Until, run.Time[agent]);
        foreach ((double begins, double ends) in setup.Equation.Stretches(agent, 0, end))
        {
            for (double from = begins, to; from < ends; from = to)
            {
                (to, double total) = (ends, 0);
                foreach (int peer in peers)
                    to = run.Time[peer] > from ? Math.Min(to, run.Time[peer]) : to;
                for (int option = 0; option < rates.Length; option++)
                    total += rates[option] = run.RateAt(new AdoptionClock(agent, option, from));
                double exposure =
                    areAllSet && total > 0 ? waiting * OwnChance.ChanceOfRinging(total * (to - from)) / total : to - from;
                Dense.AddScaled(chances, exposure, rates);
                waiting *= Math.Exp(-total * (to - from));
            }
        }
    }

    private ResultTable Tabulate(List<Row> rows)
    {
        int[] owners = [.. rows.Select(row => row.Clock.Agent)];
        Table table = new Table()
            .With("scenario", rows.Select(row => row.Contrast.Setup.Name))
            .With("versus", rows.Select(row => row.Contrast.Versus.Name));
        table = equation.Roster.WithDiffusions(equation.Roster.WithPeople(table, "agent", owners), owners);
        if (equation.Options.Count > 1)
            table = table.With("alternative", rows.Select(row => equation.Options[row.Clock.Option]));
        table = table
            .WithIntervals("probability", rows.Select(row => row.Chance))
            .WithIntervals("change", rows.Select(row => row.Change))
            .With("simulation_error", rows.Select(row => Math.Round(row.Error, 12)));
        return new ResultTable("potential_outcomes", "The chance of adopting, for those with a peer whose time is set", table)
        {
            Shown = 10,
            ShownColumns = [.. table.ColumnNames.Except(["probability_lower", "probability_upper"])],
        };
    }

    private sealed record Contrast(DiffusionSetup Setup, DiffusionSetup Versus, AdoptionClock[] Clocks);

    private sealed record Row(Contrast Contrast, AdoptionClock Clock, Interval Chance, Interval Change, double Error);
}
