using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;

namespace Heed.Tests.Adoption;

public sealed class SeveralDiffusionsTests : IDisposable
{
    private static readonly Village Corn = Village.Random(1, people: 12, adopters: 6, lastTime: 3);
    private static readonly Village Rice = Village.Random(2, people: 12, adopters: 8, lastTime: 3) with { Peers = Corn.Peers };

    private readonly Sandbox box = new();

    private static AdoptionData Both =>
        Corn.Data with
        {
            Agents = new Table()
                .With("agent", Enumerable.Range(0, 24).Select(row => row % 12))
                .With("diffusion", Enumerable.Range(0, 24).Select(row => row < 12 ? "corn" : "rice"))
                .With("adopted", [.. Corn.Option, .. Rice.Option])
                .With("time", [.. Corn.Time, .. Rice.Time])
                .With("x", [.. Corn.X, .. Rice.X]),
        };

    public void Dispose() => box.Dispose();

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Periods)]
    [InlineData(AdoptionTiming.Order)]
    [InlineData(AdoptionTiming.Unknown)]
    public void The_likelihood_is_the_sum_over_diffusions(AdoptionTiming timing)
    {
        Dictionary<string, double> shared = Corn.Values(-1.5);
        var model = new AdoptionModel($"{Village.Formula} + diffusion:peer_share") { Timing = timing, Horizon = 3 };
        double expected =
            Corn.LogLikelihood(timing, 3, shared)
            + Rice.LogLikelihood(timing, 3, new(shared) { ["rate.peer_share"] = 1.3 + 0.4 });
        var values = new Dictionary<string, double>(shared) { ["rate.diffusion[rice]:peer_share"] = 0.4 };
        Expect.Close(expected, model.Bind(Both).Evaluate(values).LogLikelihood, 1e-10);
    }

    [Fact]
    public void Covariates_may_be_by_person_by_diffusion_or_both()
    {
        Table rows = Both.Agents!,
            agents = new(rows.Origin, rows.Columns.Where(column => column.Name != "x"));
        Table[] tables =
        [
            new(rows.Origin, rows.Columns.Where(column => column.Name is "agent" or "diffusion" or "x")),
            new Table().With("agent", Enumerable.Range(0, 12)).With("own", Corn.X),
            new Table().With("diffusion", ["rice", "corn"]).With("cost", [2, 1]),
        ];
        rows = rows.With("own", [.. Corn.X, .. Corn.X]).With("cost", Enumerable.Range(0, 24).Select(row => 1 + row / 12));
        var model = new AdoptionModel("x + own + cost + peer_mean(x * own)");
        double Value(AdoptionProblem problem) =>
            problem
                .Evaluate(problem.ParameterNames.Index().ToDictionary(name => name.Item, name => 0.2 * name.Index - 1))
                .LogLikelihood;
        Expect.Close(
            Value(model.Bind(Both with { Agents = rows })),
            Value(model.Bind(Both with { Agents = agents, Dynamics = new() { Covariates = tables } })),
            1e-12
        );
    }

    [Fact]
    public void Without_repeated_identifiers_the_column_is_a_covariate()
    {
        AdoptionData data = Corn.Data with { Agents = Corn.Data.Agents!.With("diffusion", Corn.Option) };
        Dictionary<string, double> values = Corn.Values(-1);
        double actual = Corn.Model(AdoptionTiming.Exact, 3).Bind(data).Evaluate(values).LogLikelihood;
        Expect.Close(Corn.LogLikelihood(AdoptionTiming.Exact, 3, values), actual, 1e-10);
    }

    [Fact]
    public void A_cluster_by_agent_spans_her_diffusions()
    {
        // A copy of a diffusion adds no information, and only clusters that hold both copies can tell.
        Table twice = Both.Agents!.Take([.. Enumerable.Range(0, 24).Select(row => row % 12)])
            .With("diffusion", Both.Agents.Text("diffusion"));
        var model = new AdoptionModel("x + peer_share") { Timing = AdoptionTiming.Exact, Horizon = 3 };
        double Error(AdoptionData data) => model.Bind(data).Fit(new FitOptions { Cluster = "agent" })["rate.x"].StdError!.Value;
        Expect.Close(Error(Corn.Data), Error(Both with { Agents = twice }), 1e-5);
    }

    [Fact]
    public void Every_command_names_the_person_and_the_diffusion_apart()
    {
        box.Write("people.csv", "who,crop,adopted,time\nann,rice,1,0\nbo,rice,1,1\nann,corn,0,\nbo,corn,1,2\ncy,corn,0,");
        box.Write("edges.csv", "agent,peer\nbo,ann\nbo,cy");
        box.Write("costs.csv", "crop,time,cost\nrice,0,0\ncorn,0,0\ncorn,1,1");
        box.Write(
            "model.toml",
            """
            model = "adoption"
            timing = "exact"
            horizon = 2
            data = { agents = "people.csv", edges = "edges.csv", covariates = "costs.csv" }
            columns = { agent = "who", diffusion = "crop" }
            rate.formula = "0 + cost + peer_share"
            parameters = { "rate.cost" = -1, "rate.peer_share" = 1 }
            whatif = { best_seeds = 1, seed_diffusion = "rice" }
            [[scenario]]
            name = "all"
            seeds = ["ann", "bo", "cy"]
            [[scenario]]
            name = "rice only"
            seeds = ["bo"]
            seed_diffusion = "rice"
            """
        );

        // Cy has no row in rice, so there Ann is all of Bo's peers.
        Expect.Close(1 - Math.E - 1 - 3 * (1 + 1 / Math.E), box.Print("evaluate").LogLikelihood, 1e-12);
        box.Print("predict");
        Assert.Equal(
            ["ann corn", "bo corn", "cy corn", "ann rice", "bo rice"],
            box.ReadRows("out/predictions.csv").Select(row => $"{row["agent"]} {row["diffusion"]}")
        );
        Printed whatif = box.Print("whatif");
        double[] shares = [.. whatif.Rows("diffusions").Select(row => Math.Round((double)row["share"]!, 9))];
        Assert.Equal([1, 1, shares[0], 1], shares[2..]);
        Assert.Equal("bo rice", $"{whatif.Rows("seeds")[0]["search"]} {whatif.Rows("seeds")[0]["search_diffusion"]}");

        box.Edit("model.toml", "horizon = 2", "horizon = 2.5");
        box.Print("simulate", "model.toml", "--out", box["sim"]);
        Assert.StartsWith("agent,diffusion,", box.Read("sim/agents.csv"));
        Assert.Contains("ann,rice,rice,1,0", box.Read("sim/agents.csv"));
        box.Print("evaluate", "sim/model.toml");
    }

    [Fact]
    public void Rows_that_fit_no_diffusion_are_refused()
    {
        var model = new AdoptionModel("peers");
        Table agents = Both.Agents!,
            prices = new Table().With("diffusion", ["corn", "rye"]).With("price", [1, 2]);
        Expect.Refusal(
            () => model.Bind(Both with { Agents = agents.With("diffusion", agents.Text("x").Select(_ => "corn")) }),
            "line 1 for the diffusion 'corn'"
        );
        Expect.Refusal(() => model.Bind(Both with { Dynamics = new() { Covariates = [prices] } }), "'rye'", "no diffusion");
        Expect.Refusal(() => model.Bind(Corn.Data with { Dynamics = new() { Covariates = [prices] } }), "no such column");
        Expect.Refusal(
            () => model.Bind(Both with { Edges = Both.Edges!.With("diffusion", Both.Edges.Text("peer")) }),
            "share one network"
        );
    }
}
