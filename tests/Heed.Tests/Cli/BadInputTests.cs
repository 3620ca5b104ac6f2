namespace Heed.Tests.Cli;

public sealed class BadInputTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public BadInputTests()
    {
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["none", "a", "b"]
            [data]
            events = "events.csv"
            edges = "edges.csv"
            agents = "agents.csv"
            [attention]
            formula = "peers"
            [utility]
            formula = "age"
            [clock]
            rate = 1
            """
        );
        sandbox.Write("events.csv", "time,agent,choice\n1,ann,a\n2,bo,b\n3,ann,a\n4,7,none\n");
        sandbox.Write("edges.csv", "agent,peer,channel\nann,bo,both\nbo,7,attention\n");
        sandbox.Write("agents.csv", "id,age,ranking\nann,30,a>b\nbo,40,a>b\n7,50,b>a\n");
    }

    [Theory]
    [InlineData("model.toml", "\"events.csv\"", "\"event.csv\"", "model.toml, line 4", "Did you mean 'events.csv'?")]
    [InlineData("model.toml", "formula = \"age\"", "formla = \"age\"", "model.toml, line 10", "Did you mean 'formula'?")]
    [InlineData("model.toml", "[attention]", "[atention]", "model.toml, line 7", "Did you mean 'attention'?")]
    [InlineData("model.toml", "alternatives", "alternative", "model.toml, line 2", "Did you mean 'alternatives'")]
    [InlineData("model.toml", "model = \"peers\"", "model = \"peer\"", "model.toml, line 1", "Did you mean 'peers'?")]
    [InlineData("model.toml", "\"age\"", "\"age +\"", "model.toml, line 10", "ends too soon")]
    [InlineData("model.toml", "\"age\"", "\"agee\"", "model.toml, line 10", "Did you mean 'age'?")]
    [InlineData("model.toml", "\"age\"", "\"log(peers)\"", "model.toml, line 10", "where peers is 0")]
    [InlineData("model.toml", "\"age\"", "\"log(age - 40)\"", "agents.csv, line 2", "where age is 30")]
    [InlineData("model.toml", "\"age\"", "age", "model.toml, line 10", "not valid TOML")]
    [InlineData("model.toml", "rate = 1", "rate = \"1\"", "model.toml, line 12", "must be a number")]
    [InlineData("model.toml", "rate = 1", "rate = 0", "model.toml, line 12", "above 0")]
    [InlineData("model.toml", "rate = 1", "rate = 1\nrate = 2", "model.toml, line 13", "not valid TOML")]
    [InlineData("model.toml", "rate = 1", "[fixed]\n\"utility.ag\" = 0", "model.toml, line 13", "Did you mean 'utility.age'?")]
    [InlineData("model.toml", "rate = 1", "[parameters]\nutility.ag = 0", "model.toml, line 13", "Did you mean 'utility.age'?")]
    [InlineData(
        "model.toml",
        "rate = 1",
        "[columns]\ninitial = \"first\"",
        "model.toml, line 13",
        "No data file has a column 'first'"
    )]
    [InlineData("model.toml", "formula = \"peers\"", "table = [0.5, 2]", "model.toml, line 8", "from 0 to 1")]
    [InlineData("model.toml", "[data]", "[data]\nstart = 9\nend = 10", "model.toml, line 4", "No event lies in the window")]
    [InlineData("model.toml", "[data]", "[data]\nstart = 2020-01-01", "model.toml, line 4", "the other times are numbers")]
    [InlineData("model.toml", "[data]", "[data]\nobserved = \"changes\"", "events.csv, line 4", "already on 'a'")]
    [InlineData("model.toml", "[data]", "[data]\nobserved = \"nondefault\"", "events.csv, line 5", "said to be unobserved")]
    [InlineData(
        "model.toml",
        "[attention]\nformula = \"peers\"\n[utility]\nformula = \"age\"",
        "[utility]\nrule = \"ranking\"",
        "events.csv, line 3",
        "cannot choose 'b'"
    )]
    [InlineData(
        "model.toml",
        "formula = \"peers\"",
        "table = [0.5]\n[fixed]\n\"attention.table[0]\" = 0",
        "events.csv, line 2",
        "exactly 0 or 1"
    )]
    [InlineData("events.csv", "choice", "chose", "events.csv, line 1", "[columns]")]
    [InlineData("events.csv", "2,bo,b", "2,bob,b", "events.csv, line 3", "Did you mean 'bo'?")]
    [InlineData("events.csv", "4,7", "4,07", "events.csv, line 5", "differs from '7'")]
    [InlineData("events.csv", "2,bo,b", "2,bo,c", "events.csv, line 3", "Use 'none', 'a' or 'b'")]
    [InlineData("events.csv", "2,bo", "03/04/2020,bo", "events.csv, line 3", "year first")]
    [InlineData("events.csv", "2,bo", ",bo", "events.csv, line 3", "has no value")]
    [InlineData("edges.csv", "bo,7", "bo,cy", "edges.csv, line 3", "not an agent in")]
    [InlineData("edges.csv", "attention", "atention", "edges.csv, line 3", "Did you mean 'attention'?")]
    [InlineData("agents.csv", "bo,40", "ann,40", "agents.csv, line 3", "already stands on line 2")]
    [InlineData("agents.csv", "bo,40", "bo,", "agents.csv, line 3", "'age' has no value")]
    public void A_mistake_gets_the_file_the_line_and_a_remedy(
        string file,
        string old,
        string mistake,
        string place,
        string remedy
    )
    {
        sandbox.Edit(file, old, mistake);
        sandbox.AssertRefused(sandbox.Heed("fit"), place, remedy);
    }

    [Fact]
    public void Without_an_agents_table_two_spellings_of_a_number_are_not_taken_for_two_agents()
    {
        sandbox.Edit("model.toml", "agents = \"agents.csv\"", "");
        sandbox.Edit("events.csv", "4,7", "4,07");
        sandbox.AssertRefused(sandbox.Heed("check"), "events.csv, line 5", "is written '7' elsewhere");
    }

    [Fact]
    public void An_incomplete_ranking_is_refused()
    {
        sandbox.Edit("model.toml", "formula = \"age\"", "rule = \"ranking\"");
        sandbox.Edit("agents.csv", "40,a>b", "40,a");
        sandbox.AssertRefused(sandbox.Heed("check"), "agents.csv, line 3", "not a complete ranking");
    }

    [Fact]
    public void Mistakes_on_the_command_line_are_refused()
    {
        sandbox.AssertRefused(sandbox.Heed("fitt"), "Did you mean 'fit'?");
        sandbox.AssertRefused(sandbox.Heed("fit", "model.toml", "--jsn"), "Did you mean '--json'?");
        sandbox.AssertRefused(sandbox.Heed("fit", "model.toml", "--threads", "0"), "1 or more");
        sandbox.AssertRefused(sandbox.Heed("fit", "model.toml", "--seed", "x"), "--seed");
        sandbox.AssertRefused(sandbox.Heed("fit", "modle.toml"), "no such file", "Did you mean 'model.toml'?");
        sandbox.AssertRefused(sandbox.Heed("fit", "model.toml", "--out", sandbox["edges.csv"]), "is a file");
        sandbox.AssertRefused(sandbox.Heed("evaluate"), "no value for 'attention.Intercept'", "--fit");
        sandbox.AssertRefused(Sandbox.Heed(["fit"]), "heed fit --help");
        sandbox.AssertRefused(Sandbox.Heed(["example", "peer"]), "Did you mean 'peers'?");
    }

    [Fact]
    public void No_command_replaces_the_user_s_own_files()
    {
        string events = sandbox.Read("events.csv");
        sandbox.Edit("model.toml", "formula = \"peers\"\n[utility]\nformula = \"age\"", "table = [0.5]\n[utility]\ntable = [0]");
        sandbox.AssertRefused(sandbox.Heed("simulate", "model.toml", "--out", sandbox[""]), "would replace this input file");
        sandbox.AssertRefused(Sandbox.Heed(["example", "peers", "--out", sandbox[""]]), "already there");
        Assert.Equal(events, sandbox.Read("events.csv"));
    }

    [Fact]
    public void Self_links_repeats_and_weights_are_reported()
    {
        sandbox.Write("edges.csv", "agent,peer,weight\nann,bo,1\nann,ann,1\nann,bo,2\n");
        Run run = sandbox.Heed("check", "model.toml", "--json");
        Assert.StartsWith("1;", (string)run.Json["data"]!["links"]!);
        Assert.All(["1 self-link, the first on line 3", "1 repeated edge", "'weight' is ignored"], part =>
            Assert.Contains(part, run.Error)
        );
    }

    public void Dispose() => sandbox.Dispose();
}
