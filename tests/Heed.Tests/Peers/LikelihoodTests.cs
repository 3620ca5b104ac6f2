using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests.Peers;

public class LikelihoodTests
{
    public static IEnumerable<object[]> Variants =>
        from observed in Enum.GetValues<Observed>()
        from variant in (string[])["formulas", "tables", "ranking", "last", "plain", "past"]
        select new object[] { observed, variant };

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_likelihood_its_gradient_and_the_predictions_follow_the_definitions(Observed observed, string variant)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            var study = new LiteralPeers(observed, variant, seed);
            Problem problem = study.Model.Bind(study.Data);
            Expect.Close(study.LogLikelihood(), problem.Evaluate(study.Values).LogLikelihood, 1e-11);
            Expect.GradientMatches(problem, study.Values);

            Table predictions = problem.Predict(study.Values);
            IEnumerable<double> ofChosen = predictions
                .Numbers("probability")
                .Zip(predictions.Numbers("chosen"))
                .Where(row => row.Second == 1)
                .Select(row => row.First);
            Assert.Equal(study.EventProbabilities().Select(entry => entry.Probability).Order(), ofChosen.Order(), (a, b) =>
                Math.Abs(a - b) < 1e-10
            );
        }
    }

    // The sum is taken for several situations at once, and each unit's term by the kernel alone.
    [Theory]
    [InlineData(2, Observed.Revisions, 0.5)]
    [InlineData(5, Observed.Changes, 0.5)]
    [InlineData(8, Observed.NonDefault, 0.5)]
    [InlineData(9, Observed.Revisions, 0.5)]
    [InlineData(9, Observed.Changes, 19)]
    public void Situations_in_lanes_add_up_to_the_terms_of_the_kernel(int options, Observed observed, double slope)
    {
        var model = new PeersModel([.. Enumerable.Range(0, 1 + options).Select(option => $"v{option}")])
        {
            Attention = "alternative + peers",
            Utility = "0 + alternative:x + current",
            ClockRate = 1,
        };
        var design = new SimulationOptions
        {
            Agents = 30,
            Duration = 11,
            Network = new NetworkDesign(),
            Covariates = new Dictionary<string, string> { ["x"] = "uniform(-4, 4)" },
        };
        string[] names =
        [
            .. model.Bind(new RevisionData { Agents = new Table().With("agent", [1]).With("x", [0]) }).ParameterNames,
        ];
        Dictionary<string, double> Values(double size) =>
            names.Index().ToDictionary(one => one.Item, one => (one.Item.StartsWith('u') ? size : 0.5) * Math.Cos(3 * one.Index));
        Problem problem = model.Bind(model.Simulate(Values(0.2), design, new RevisionData { Observed = observed }));
        Evaluation whole = problem.Evaluate(Values(slope));
        UnitTerm[] terms =
        [
            .. problem.Likelihood(new RunOptions(), new Workers()).ByUnit([.. Values(slope).Values], new Workers()),
        ];
        var gradient = new double[names.Length];
        Array.ForEach(terms, term => term.Score.AddTo(gradient));
        Expect.Close(terms.Sum(term => term.Value), whole.LogLikelihood, 1e-12);
        Assert.All(names.Index(), one => Expect.Close(gradient[one.Index], whole.Gradient[one.Item], 1e-10, 1e-10, one.Item));
    }

    [Fact]
    public void The_gradient_holds_on_a_menu_large_enough_for_quadrature()
    {
        var model = new PeersModel([.. "0abcdefghijklm".Select(letter => letter.ToString())])
        {
            Attention = "peers + current",
            Utility = "peer_share",
        };
        var values = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 0.7,
            ["attention.current"] = 2,
            ["utility.Intercept"] = -0.5,
            ["utility.peer_share"] = 1,
            ["clock.Intercept"] = 0.2,
        };
        var design = new SimulationOptions
        {
            Agents = 20,
            Duration = 20,
            Network = new NetworkDesign(),
        };
        Expect.GradientMatches(
            model.Bind(model.Simulate(values, design, new RevisionData { Observed = Observed.Changes })),
            values
        );
    }

    [Theory]
    [InlineData(Observed.Revisions)]
    [InlineData(Observed.Changes)]
    public void Scores_by_cluster_add_up_to_the_gradient(Observed observed)
    {
        var study = new LiteralPeers(observed, "formulas", 1);
        Problem problem = study.Model.Bind(study.Data with { Agents = study.Data.Agents!.With("all", [1, 1, 1, 1, 1]) });
        double[] point = [.. problem.ParameterNames.Select(name => study.Values[name])];
        double[][] root = UnitScores
            .Products(problem.Likelihood(new RunOptions(), new Workers()), point, "all", new Workers())
            .Root();
        Assert.All(problem.Evaluate(study.Values).Gradient.Values.Zip(root), pair =>
            Expect.Close(Math.Abs(pair.First), Dense.Norm(pair.Second), 1e-9)
        );
    }

    [Fact]
    public void A_longer_log_adds_no_situations()
    {
        var model = new PeersModel(["none", "a", "b"])
        {
            AttentionTable = [0.3, 0.7],
            UtilityTable = [0, 1],
            ClockRate = 1,
        };
        int Situations(double duration)
        {
            var design = new SimulationOptions
            {
                Agents = 10,
                Duration = duration,
                Network = new NetworkDesign { Peers = 2 },
            };
            Problem problem = model.Bind(model.Simulate(new Dictionary<string, double>(), design));
            return ((EventLikelihood)problem.Likelihood(design, new Workers())).Size;
        }

        Assert.Equal(Situations(500), Situations(5000));
    }

    // Kashaev, Lazzati and Xiao (2026), Table 1: agent 1's chance of a and of b, given the choices of agents 2 and 3.
    [Theory]
    [InlineData("none", "none", 0.209, 0.209)]
    [InlineData("none", "a", 0.708, 0.093)]
    [InlineData("none", "b", 0.093, 0.708)]
    [InlineData("a", "none", 0.627, 0.151)]
    [InlineData("a", "a", 0.944, 0.045)]
    [InlineData("a", "b", 0.280, 0.641)]
    [InlineData("b", "none", 0.151, 0.627)]
    [InlineData("b", "a", 0.641, 0.280)]
    [InlineData("b", "b", 0.045, 0.944)]
    public void The_four_agent_example_gives_the_paper_s_population_probabilities(string second, string third, double a, double b)
    {
        using Sandbox sandbox = new Sandbox().WithExample("four-agents");
        sandbox.Write("agents.csv", $"agent,initial\n1,none\n2,{second}\n3,{third}\n4,none\n");
        sandbox.Edit("model.toml", "events = \"events.csv\"", "");
        Assert.Equal(0, sandbox.Heed("predict").Status);
        double[] probabilities = Heed.IO.TableFile.Read(sandbox["out/predictions.csv"]).Numbers("probability");
        Assert.Equal((a, b), (Math.Round(probabilities[1], 3), Math.Round(probabilities[2], 3)));
    }
}
