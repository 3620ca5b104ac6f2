using System.Globalization;
using Heed.Adoption;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Tests.Adoption;

public sealed class MixedTimingCommandTests : IDisposable
{
    private readonly Sandbox box = new();

    public MixedTimingCommandTests()
    {
        box.Write(
            "people.csv",
            "agent,adopted,time,earliest,latest,exits\nann,1,1,,,\nbo,1,,1,3,\ncy,0,,,,\ndi,1,,,,3\ned,1,,,0,"
        );
        box.Write("edges.csv", "agent,peer\nbo,ann\nann,cy\ndi,bo\ncy,ed");
        box.Write(
            "model.toml",
            """
            model = "adoption"
            timing = "mixed"
            horizon = 4
            data = { agents = "people.csv", edges = "edges.csv" }
            rate.formula = "peers"
            parameters = { "rate.Intercept" = -1, "rate.peers" = 0.5 }
            """
        );
    }

    public void Dispose() => box.Dispose();

    [Theory]
    [InlineData("check", "people.csv", "bo,1,,1,3", "bo,1,,3,1", "people.csv, line 3", "is after her 'latest'")]
    [InlineData("check", "people.csv", "bo,1,,1,3", "bo,1,0.5,1,3", "people.csv, line 3", "outside her own")]
    [InlineData("check", "people.csv", "bo,1,,1,3", "bo,1,,1,5", "people.csv, line 3", "past the horizon")]
    [InlineData("check", "people.csv", "bo,1,,1,3", "bo,1,,4,", "people.csv, line 3", "no time to adopt")]
    [InlineData("check", "people.csv", "cy,0,,,", "cy,0,,2,", "people.csv, line 4", "did not adopt")]
    [InlineData("check", "people.csv", "di,1,,,,3", "di,1,,3.5,,3", "people.csv, line 5", "not present at any time")]
    [InlineData("check", "people.csv", "di,1,,,,3", "di,1,,3.5,3.5,3", "people.csv, line 5", "after her exit")]
    [InlineData("check", "people.csv", "time,earliest,latest", "a,b,c", "people.csv", "needs one of the columns")]
    [InlineData(
        "check",
        "model.toml",
        "edges = ",
        "start = 1.5, edges = ",
        "people.csv, line 3",
        "whether she had adopted by then"
    )]
    [InlineData("check", "model.toml", "\"peers\"", "\"peers + latest\"", "model.toml, line 5", "latest")]
    [InlineData("simulate", "model.toml", "horizon = 4", "horizon = 4\nsimulate.timing.surveys = [5]", "line 4", "'surveys'")]
    [InlineData("simulate", "model.toml", "\"mixed\"", "\"exact\"\nsimulate.timing.exact = 1", "line 3", "Only mixed timing")]
    public void Bad_input_gets_its_line_and_a_remedy(
        string command,
        string file,
        string old,
        string replacement,
        params string[] parts
    )
    {
        box.Edit(file, old, replacement);
        box.AssertRefused(box.Heed(command), parts);
    }

    [Fact]
    public void Dates_under_the_users_own_headers_mean_the_same()
    {
        double Value() => (double)box.Heed("evaluate", "model.toml", "--json").Json["log_likelihood"]!;
        double numbered = Value();
        box.Write(
            "people.csv",
            "agent,adopted,time,seen,survey,exits\nann,1,2020-01-02,,,\nbo,1,,2020-01-02,2020-01-04,\ncy,0,,,,\n"
                + "di,1,,,,2020-01-04\ned,1,,,2019-06-01,"
        );
        box.Edit("model.toml", "data = { ", "columns = { earliest = 'seen', latest = 'survey' }\ndata = { start = 2020-01-01, ");
        Expect.Close(numbered, Value(), 1e-12);
        Assert.Equal(0, box.Heed("simulate", "model.toml", "--out", box["sim"]).Status);
        Assert.Equal("2020-01-01", box.ReadRows("sim/agents.csv").Single(row => row["agent"] == "ed")["time"]);
        Assert.Equal(0, box.Heed("evaluate", "sim/model.toml").Status);
    }

    [Fact]
    public void Simulated_data_are_recorded_as_asked_and_give_back_the_truth()
    {
        var model = new AdoptionModel("peer_share")
        {
            Timing = AdoptionTiming.Mixed,
            Horizon = 1,
            Recording = new TimeRecording { Exact = 0.2, Surveyed = 0.5, Surveys = [0.5], ExactUntil = 0.1 },
        };
        var truth = new Dictionary<string, double> { ["rate.Intercept"] = -1, ["rate.peer_share"] = 1 };
        var design = new SimulationOptions
        {
            Agents = 3000,
            Network = new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 3 },
        };
        AdoptionData data = model.Simulate(truth, design);
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { Starts = 1, EstimatesOnly = true }), truth, 0.15);

        // Without a design, the records themselves say how the next data are recorded.
        foreach (
            AdoptionData drawn in new[] { data, (model with { Recording = null }).Simulate(truth, new() { Seed = 2 }, data) }
        )
        {
            Outcomes outcomes = model.Bind(drawn).Outcomes;
            TimeRange[] late = [.. outcomes.Adopters.Select(outcomes.RangeOf).Where(range => range.To > 0.1)];
            double Share(Func<TimeRange, bool> holds) => (double)late.Count(holds) / late.Length;
            Assert.All(late, range => Assert.True(range.From >= 0.1));
            Expect.Close(0.2, Share(range => range.Length == 0), 0, 0.06);
            Expect.Close(0.3, Share(range => range == new TimeRange(0.1, 1)), 0, 0.06);
        }
    }

    [Fact]
    public void A_record_is_as_likely_whichever_of_its_times_is_the_true_one()
    {
        TimeRange wide = new(0.2, 0.9);
        var recorder = TimeRecorder.Like([
            wide,
            wide,
            new(0, 0.5),
            new(0.4, 1),
            new(0, 1),
            new(0.25, 0.25),
            new(0.3, 0.3),
            new(0.3, 0.3),
        ]);
        var random = new RandomStream(1, "records");
        double Chance(double time) => Enumerable.Range(0, 20_000).Average(_ => recorder.Record(time, random) == wide ? 1.0 : 0);
        double[] chances = [Chance(0.3), Chance(0.45), Chance(0.8)];
        Assert.InRange(chances.Min(), 0.2, 0.4);
        Assert.InRange(chances.Max() - chances.Min(), 0, 0.02);
        Assert.Equal(0, Chance(0.95));
    }

    [Fact]
    public void Early_times_identify_the_peer_effect_in_one_complete_network()
    {
        string[] Statuses(double datedUntil)
        {
            var model = new AdoptionModel("peer_share")
            {
                Timing = AdoptionTiming.Mixed,
                Horizon = 1,
                Recording = new() { ExactUntil = datedUntil },
            };
            var truth = new Dictionary<string, double> { ["rate.Intercept"] = -1, ["rate.peer_share"] = 1 };
            var design = new SimulationOptions { Agents = 20, Network = new NetworkDesign { Kind = NetworkKind.Classrooms } };
            FitResult fit = model.Bind(model.Simulate(truth, design)).Fit(new FitOptions { Starts = 1, EstimatesOnly = true });
            return [.. fit.Parameters.Select(row => $"{row.Status}")];
        }
        Assert.Equal(["Unidentified", "Unidentified"], Statuses(0));
        Assert.Equal(["Estimated", "Estimated"], Statuses(0.5));
    }

    [Fact]
    public void The_model_file_reaches_set_times_and_identification()
    {
        box.Write(
            "model.toml",
            box.Read("model.toml") + "\nscenario = [{ name = 'x', adopt_at = { ann = 1 }, barred = ['ed'] }]"
        );
        Assert.Equal(0, box.Heed("whatif").Status);
        double chance = double.Parse(box.ReadRows("out/potential_outcomes.csv")[0]["probability"], CultureInfo.InvariantCulture);
        Expect.Close(1 - Math.Exp(-Math.Exp(-1) - 3 * Math.Exp(-0.5)), chance, 1e-10);
        box.Write("people.csv", "agent,adopted,time\nann,1,1\nbo,0,\ncy,0,\ndi,0,\ned,0,");
        Assert.Contains("do not identify", box.Heed("identify").Flowed);
        box.Write("model.toml", box.Read("model.toml") + "\nidentify = { source = 'model', pool_degrees = true, by = [] }");
        Assert.Contains("is 1.65 times that with none", box.Heed("identify").Flowed);
    }
}
