using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Numerics;
using Heed.Resampling;
using Heed.Simulation;

namespace Heed.Replication;

/// <summary>Tables 1 to 3 of Starck (2025).</summary>
internal static class Classrooms
{
    private const string Regression = "regression",
        Autoregression = "spatial autoregression";

    private const double MeanGroupEffect = -0.5;

    private static readonly (string Name, string Terms)[] Views =
    [
        ("both covariates", "x1 + x2"),
        ("x2 omitted", "x1"),
        ("x1 mismeasured", "noisy + x2"),
    ];

    // The paper can also be read to drop x2 along with the error in x1, and its N(0; 0.25) to give a standard deviation.
    private static readonly (string Name, string Terms)[] ChosenViews = [.. Views[..2], ("only x1, mismeasured", "less_noisy")];

    public static void Tabulate(Runner runner, string kind, int size) =>
        runner.Print(
            $"{kind} of {size}: bias / sd / RMSE",
            ["δ", "term", Regression, Autoregression, "adoption model", "its coverage", "missing"],
            ((double[])[-0.5, 0, 0.5]).SelectMany(effect => Rows(runner, kind, size, effect))
        );

    public static void Misspecified(Runner runner) =>
        runner.Print(
            "Table 3: percent of 95% intervals that hold a peer effect of 0",
            ["group effects", "seen", Regression, Autoregression, "adoption model", "with an intercept"],
            CoverageRows(runner, Views, knowsMean: false)
        );

    /// <summary>Table 3 under the reading of its design that was chosen after seeing the printed figures.</summary>
    public static void MisspecifiedAsChosen(Runner runner) =>
        runner.Print(
            "Table 3, under a reading chosen after seeing it: percent of 95% intervals that hold a peer effect of 0",
            ["group effects", "seen", Regression, Autoregression, "adoption model, intercept known", "estimated"],
            CoverageRows(runner, ChosenViews, knowsMean: true)
        );

    private static IEnumerable<IEnumerable<string>> CoverageRows(
        Runner runner,
        (string Name, string Terms)[] views,
        bool knowsMean
    ) =>
        from grouped in (bool[])[false, true]
        from view in views
        let covers = Coverage(runner, grouped, view.Terms, grouped && knowsMean ? MeanGroupEffect : 0)
        select Enumerable
            .Range(0, 4)
            .Select(k => Estimates.Share(covers.Select(one => one[k])))
            .Prepend(view.Name)
            .Prepend(grouped ? "yes" : "no");

    private static IEnumerable<string[]> Rows(Runner runner, string kind, int size, double effect)
    {
        ModelStudy study = Runner.Open(
            $"starck-2025/{kind}.toml",
            ("simulate.network", "size", (double)size),
            ("parameters", "rate.peer_share", effect)
        );
        Func<long, Sample> draw = runner.Sampler(study);
        FitResult[] fits = runner.Repeat(options => draw(options.Seed).Bind().Fit(options));
        foreach (string term in (string[])["peer_share", "x1", "x2"])
        {
            double truth = study.FitOptions.Start[$"rate.{term}"];
            Estimates[] estimators =
            [
                new(fits.Select(fit => Linear(fit, Regression, term).Estimate), truth),
                new(fits.Select(fit => Linear(fit, Autoregression, term).Estimate), truth),
                new(fits.Select(fit => Estimates.In(fit, $"rate.{term}")), truth),
            ];
            yield return
            [
                $"{effect}",
                term,
                .. estimators.Select(found => $"{found.Bias:F2} / {found.Spread:F2} / {found.RootMeanSquare:F2}"),
                Estimates.Share(fits.Select(fit => Estimates.Covers(fit, $"rate.{term}", truth))),
                $"{estimators.Max(found => found.Missing)}",
            ];
        }
    }

    private static bool[][] Coverage(Runner runner, bool grouped, string terms, double intercept)
    {
        ModelStudy design = Runner.Open("starck-2025/homophily.toml");
        return runner.Repeat<bool[]>(options =>
        {
            AdoptionData data = WithoutPeerEffect(design, grouped, options);
            var model = new AdoptionModel($"{terms} + peer_share");
            FitOptions held = options with { Fixed = new Dictionary<string, double> { ["rate.Intercept"] = intercept } };

            // The paper clusters the regression's errors only.
            FitResult clustered = (model with { Compare = true }).Bind(data).Fit(held with { Cluster = "block" });
            bool HoldsZero(string estimator) =>
                Linear(clustered, estimator, "peer_share") is var (estimate, error)
                && Math.Abs(estimate) <= Confidence.NormalQuantile * error;
            return
            [
                HoldsZero(Regression),
                HoldsZero(Autoregression),
                Estimates.Covers(model.Bind(data).Fit(held), "rate.peer_share", 0),
                Estimates.Covers(model.Bind(data).Fit(options), "rate.peer_share", 0),
            ];
        });
    }

    /// <summary>The design's people and links, with adoptions drawn anew after each group has got its effect.</summary>
    private static AdoptionData WithoutPeerEffect(ModelStudy design, bool grouped, RunOptions options)
    {
        var tables = design.Simulate(design.FitOptions.Start, options, null).Tables;
        Table drawn = tables["agents"];
        var random = new RandomStream(options.Seed, "misspecification");
        var effects = drawn.Text("block").Distinct().ToDictionary(block => block, _ => random.Uniform(-1, 0));
        double[] noise = [.. drawn.Numbers("x1").Select(_ => random.Normal())];
        Table people = new Table(drawn.Origin, drawn.Columns.Where(column => column.Name is not ("adopted" or "time")))
            .With("group_effect", drawn.Text("block").Select(block => effects[block]))
            .With("noisy", drawn.Numbers("x1").Zip(noise, (x, error) => x + 0.5 * error))
            .With("less_noisy", drawn.Numbers("x1").Zip(noise, (x, error) => x + 0.25 * error));
        var truth = new Dictionary<string, double>(design.FitOptions.Start)
        {
            ["rate.peer_share"] = 0,
            ["rate.group_effect"] = grouped ? 1 : 0,
        };
        return new AdoptionModel("0 + x1 + x2 + group_effect + peer_share").Simulate(
            truth,
            options.Onto(new SimulationOptions()),
            new AdoptionData { Agents = people, Edges = tables["edges"] }
        );
    }

    private static (double Estimate, double Error) Linear(FitResult fit, string estimator, string term) =>
        fit.Tables.GetValueOrDefault("comparison") is { } table
        && table.Text("estimator").Zip(table.Text("term")).ToList().IndexOf((estimator, term)) is >= 0 and var row
            ? (table.Numbers("estimate")[row], table.Numbers("std_error")[row])
            : (double.NaN, double.NaN);
}
