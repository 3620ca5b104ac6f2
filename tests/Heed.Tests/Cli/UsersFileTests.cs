namespace Heed.Tests.Cli;

/// <summary>No command replaces data or a model file that may be the user's own.</summary>
public sealed class UsersFileTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Theory]
    [InlineData("adoption")]
    [InlineData("peers")]
    [InlineData("selection")]
    [InlineData("menu")]
    [InlineData("expansion")]
    public void Simulate_replaces_files_that_it_did_not_write_only_by_force(string example)
    {
        sandbox.WithExample(example);
        AssertRefusedWithoutTrace(() => Here("simulate", "design.toml", "--seed", "2"), "model.toml", ".csv", "--force");
        Assert.Equal(0, Here("simulate", "design.toml", "--seed", "2", "--force").Status);
        Assert.Equal(0, Here("simulate", "design.toml", "--seed", "3").Status);
        Assert.Contains("with seed 3", sandbox.Read("model.toml"));
    }

    [Theory]
    [InlineData("out/edges.csv")]
    [InlineData("out/model.toml")]
    public void A_simulated_file_is_the_users_once_she_changes_it(string name)
    {
        sandbox.WithExample("adoption").Heed("simulate", "design.toml");
        File.AppendAllText(sandbox[name], "\n");
        Run run = AssertRefusedWithoutTrace(() => sandbox.Heed("simulate", "design.toml", "--seed", "2"), Path.GetFileName(name));
        Assert.DoesNotContain("agents.csv", run.Error);
    }

    [Fact]
    public void A_file_that_happens_to_equal_the_output_stays_the_users()
    {
        sandbox.WithExample("adoption").Heed("simulate", "design.toml");
        File.Delete(sandbox["out/.heed-files.json"]);
        Assert.Equal(0, sandbox.Heed("simulate", "design.toml").Status);
        AssertRefusedWithoutTrace(() => sandbox.Heed("simulate", "design.toml", "--seed", "2"), "agents.csv");
    }

    [Fact]
    public void Force_does_not_reach_the_inputs()
    {
        sandbox.WithExample("four-agents");
        AssertRefusedWithoutTrace(() => Here("simulate", "model.toml", "--force"), "this input file");
        File.Move(sandbox["edges.csv"], sandbox["links.csv"]);
        sandbox.Edit("model.toml", "edges.csv", "links.csv");
        AssertRefusedWithoutTrace(() => Here("identify", "model.toml", "--force"), "links.csv", "this input file");
    }

    [Fact]
    public void A_search_does_not_replace_the_real_edges_and_says_so_before_it_reads_any_data()
    {
        sandbox.WithExample("four-agents").Write("events.csv", "not a log");
        AssertRefusedWithoutTrace(() => Here("fit", "search.toml"), "edges.csv", "--force");
    }

    [Fact]
    public void A_result_does_not_replace_another_models_data_or_a_table_with_other_columns()
    {
        sandbox.WithExample("four-agents").Write("rates.csv", "year,rate\n2020,3\n");
        AssertRefusedWithoutTrace(() => Here("identify"), "rates.csv");
        sandbox.Write("rates.csv", "agent,rate,std_error\n1,3,\n");
        sandbox.Write("other.toml", "[data]\nagents = './rates.csv'\nunfinished =");
        AssertRefusedWithoutTrace(() => Here("identify"), "rates.csv");
        File.Delete(sandbox["other.toml"]);
        Assert.Equal(0, Here("identify").Status);
    }

    [Fact]
    public void Results_with_no_record_are_replaced()
    {
        sandbox.WithExample("four-agents").Heed("fit", "search.toml");
        string[] written = [sandbox.Read("out/edges.csv"), sandbox.Read("out/estimates.csv")];
        File.Delete(sandbox["out/.heed-files.json"]);
        sandbox.Write("out/edges.csv", "agent,peer,channel\n");
        sandbox.Write("out/estimates.csv", "name,estimate\n");
        Assert.Equal(0, sandbox.Heed("fit", "search.toml").Status);
        Assert.Equal(written, new[] { sandbox.Read("out/edges.csv"), sandbox.Read("out/estimates.csv") });
    }

    [Fact]
    public void An_example_names_all_the_files_in_its_way()
    {
        sandbox.WithExample("adoption");
        AssertRefusedWithoutTrace(() => Sandbox.Heed(["example", "peers", "--out", sandbox[""]]), "agents.csv", "model.toml");
    }

    public void Dispose() => sandbox.Dispose();

    private Run Here(string command, string model = "model.toml", params string[] more) =>
        sandbox.Heed(command, model, ["--out", sandbox[""], .. more]);

    private Run AssertRefusedWithoutTrace(Func<Run> command, params string[] parts)
    {
        string[] before = sandbox.Contents("");
        Run run = command();
        Assert.Equal((2, ""), (run.Status, run.Out));
        Assert.All(parts, part => Assert.Contains(part, run.Error));
        Assert.Equal(before, sandbox.Contents(""));
        return run;
    }
}
