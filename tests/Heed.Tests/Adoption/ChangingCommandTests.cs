namespace Heed.Tests.Adoption;

public sealed class ChangingCommandTests : IDisposable
{
    private readonly Sandbox box = new();

    public ChangingCommandTests()
    {
        box.Write("people.csv", "agent,enters,exits,adopted,time\nann,,,1,1\nbo,2,,1,3\ncy,,2,0,2\ndi,,3,1,3");
        box.Write("edges.csv", "agent,peer,hours\nbo,ann,2\nann,cy,1\ndi,bo,0.5");
        box.Write("incomes.csv", "agent,time,income\nann,0,1\nbo,2,3\ncy,0,2\ndi,0,1\ndi,2,5");
        box.Write(
            "model.toml",
            """
            model = "adoption"
            timing = "periods"
            horizon = 4
            data = { agents = "people.csv", edges = "edges.csv", covariates = "incomes.csv" }
            network = { weight = "hours" }
            rate.formula = "income + peers"
            """
        );
    }

    public void Dispose() => box.Dispose();

    [Theory]
    [InlineData("people.csv", "bo,2,,1,3", "bo,2,,1,1", "people.csv, line 3", "before her entry at 2", "write 0")]
    [InlineData("people.csv", "di,,3,1,3", "di,,3,1,4", "people.csv, line 5", "after her exit at 3")]
    [InlineData("people.csv", "cy,,2,0,2", "cy,,2,0,1", "people.csv, line 4", "did not adopt")]
    [InlineData("people.csv", "cy,,2,0,2", "cy,,2.5,0,", "people.csv, line 4", "not a whole period")]
    [InlineData("incomes.csv", "bo,2,3", "bo,3,3", "incomes.csv, line 3", "needed at 2")]
    [InlineData("model.toml", "income + peers", "period + peers", "Period 2", "no adoption", "periods = [2]")]
    [InlineData("model.toml", "income + peers", "peers('kin')", "model.toml, line 6", "no layers")]
    [InlineData("model.toml", "\"periods\"", "\"order\"", "people.csv, line 3", "adoptions have no dates")]
    [InlineData("model.toml", "horizon = 4", "horizon = 4\nforbid = [['a', 'b']]", "model.toml, line 4", "adopts once")]
    [InlineData("model.toml", "horizon = 4", "horizon = 2020-01-01", "model.toml, line 3", "no date marks the start")]
    [InlineData(
        "model.toml",
        "horizon = 4",
        "horizon = 4\ncolumns.exits = 'time'",
        "model.toml, line 4",
        "both adoptions and exits"
    )]
    public void Bad_input_gets_its_line_and_a_remedy(string file, string old, string replacement, params string[] parts)
    {
        box.Edit(file, old, replacement);
        box.AssertRefused(box.Heed("check"), parts);
        box.AssertRefused(box.Heed("fit"), parts);
    }

    [Fact]
    public void A_peer_needs_a_value_from_when_she_counts()
    {
        box.Edit("model.toml", "income + peers", "peer_mean(income)");
        Assert.Equal(0, box.Heed("check", "model.toml", "--out", box["first"]).Status);
        box.Edit("incomes.csv", "cy,0,2", "cy,2,2");
        box.AssertRefused(box.Heed("check"), "incomes.csv, line 4", "'cy'", "needed at 1");
    }

    [Fact]
    public void Linear_models_are_left_out_with_the_reason()
    {
        box.Edit("model.toml", "rate.formula = \"income + peers\"", "rate.formula = '1'\nestimation.compare = true");
        box.Print("fit").Warning("There is no comparison: the linear models take one value");
    }

    [Fact]
    public void Exits_that_only_repeat_the_adoptions_are_pointed_out()
    {
        box.WriteRows("people.csv", "agent,exits,adopted,time", ["ann,1,1,1", "bo,2,1,2", "cy,3,1,3", "di,3,1,3", "ed,4,1,4"]);
        box.Edit("model.toml", "income + peers", "1");
        box.Print("check").Warning("every adopter exits as she adopts");
    }

    [Theory]
    [InlineData("")]
    [InlineData("cluster = 'block'")]
    public void A_design_in_dates_runs_through_every_command(string cluster)
    {
        Printed fit = box.SimulateAndFit(
            $$"""
            model = "adoption"
            timing = "exact"
            horizon = 2022-01-01
            periods = "year"
            data.start = 2020-01-01
            rate.formula = "period + income + peer_share"
            parameters = { "rate.Intercept" = -7.5, "rate.period[2]" = 0.5, "rate.income" = 0.5, "rate.peer_share" = 1 }
            estimation = { {{cluster}} }
            whatif = { runs = 100, until = 2021-01-01 }
            [simulate]
            agents = 200
            diffusions = 2
            exit = 0.2
            network = { kind = "classrooms", size = 5, weight = "uniform(1, 2)" }
            changing.income = { draw = "normal(0, 1)", by = "agent", changes = 1 }
            [[scenario]]
            name = "afterwards"
            set = { income = 5 }
            from = 2021-01-01
            """
        );
        Assert.Equal(["2020-01-01", "2021-01-01"], fit.Rows("events_by_period").Select(row => (string)row["from"]!));
        Assert.Equal(
            0,
            (double)box.Print("whatif", "sim/model.toml", "--fit", box["fit/fit.json"]).Rows("scenarios")[1]["change"]!
        );

        box.Edit("sim/model.toml", "[estimation]", "[estimation]\nerrors = 'bootstrap'");
        Printed bootstrap = box.Print("fit", "sim/model.toml", "--replications", "60", "--out", box["again"]);
        Expect.Close(
            (double)fit.Parameter("rate.income")["std_error"]!,
            (double)bootstrap.Parameter("rate.income")["std_error"]!,
            0.3
        );
    }
}
