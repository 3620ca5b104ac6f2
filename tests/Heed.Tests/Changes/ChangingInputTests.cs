using Heed.Data;
using Heed.IO.Studies;
using Heed.IO.Toml;
using Heed.Numerics;

namespace Heed.Tests.Changes;

public sealed class ChangingInputTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public ChangingInputTests()
    {
        sandbox.Write("agents.csv", "agent,enters,exits,age\nann,,,30\nbo,2,,41\ncy,,8,25");
        sandbox.Write(
            "edges.csv",
            "agent,peer,hours,relation,met,parted\nann,bo,2,kin,,6\nann,bo,3,kin,6,\nbo,cy,1,work,1,\ncy,ann,1,work,,"
        );
        sandbox.Write("events.csv", "time,agent,choice\n1,ann,a\n3,bo,a\n4,cy,b\n6,ann,b\n7,bo,none\n9,ann,a");
        sandbox.Write("prices.csv", "time,alternative,price\n0,a,1\n0,b,2\n5,a,3");
        sandbox.Write(
            "model.toml",
            """
            model = "peers"
            alternatives = ["none", "a", "b"]
            periods = [5]
            forbid = [["b", "none"]]
            [data]
            agents = "agents.csv"
            edges = "edges.csv"
            events = "events.csv"
            covariates = "prices.csv"
            start = 0
            end = 10
            [network]
            weight = "hours"
            layer = "relation"
            start = "met"
            end = "parted"
            [utility]
            formula = "price + period + peers('kin')"
            """
        );
    }

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("a", "b", true)]
    [InlineData("ann", "bo", true)]
    [InlineData("sunny", "wet", false)]
    public void Names_under_another_header_are_not_ignored_in_silence(string first, string second, bool warns)
    {
        sandbox.Write("prices.csv", $"time,what,price\n0,{first},1\n5,{second},3");
        Assert.Equal(warns, sandbox.Heed("check", "model.toml", "--json").Out.Contains("covariate_key_ignored"));
    }

    [Theory]
    [InlineData("edges.csv", "3,kin,6,", "3,kin,5,", "edges.csv, line 3", "overlaps that on line 2")]
    [InlineData("edges.csv", "work,1,", "work,1,1", "edges.csv, line 4", "leaves no time")]
    [InlineData("edges.csv", "bo,2,", "bo,-2,", "edges.csv, line 2", "negative weight")]
    [InlineData("edges.csv", "bo,2,", "bo,,", "edges.csv, line 2", "weight unknown")]
    [InlineData("edges.csv", "bo,2,", "bo,99,", "edges.csv, line 2", "no_link")]
    [InlineData("edges.csv", "work,1,", "NA,1,", "edges.csv, line 4", "missing value")]
    [InlineData("edges.csv", "work,1,", "work,2020-01-01,", "edges.csv, line 4", "is not a number")]
    [InlineData("events.csv", "3,bo", "1.5,bo", "events.csv, line 3", "before agent 'bo' enters, at 2")]
    [InlineData("events.csv", "4,cy", "8.5,cy", "events.csv, line 4", "after agent 'cy' exits, at 8")]
    [InlineData("events.csv", "9,ann,a", "9,ann,none", "events.csv, line 7", "from 'b' to 'none' is forbidden")]
    [InlineData("agents.csv", "bo,2,", "bo,2,1", "agents.csv, line 3", "before her entry")]
    [InlineData("agents.csv", "cy,,8", "cy,,-99", "agents.csv, line 4", "code for a missing time")]
    [InlineData("agents.csv", ",age", ",price", "model.toml, line 18", "which both")]
    [InlineData("prices.csv", "0,b,2", "2,b,2", "prices.csv, line 3", "dated 2, but its values are needed at 1")]
    [InlineData("prices.csv", "0,b,2\n", "", "prices.csv, line 1", "values for 'b', but there is no such row")]
    [InlineData("prices.csv", "5,a", "0,a", "prices.csv, line 4", "Line 2 already gives the values for 'a' at 0")]
    [InlineData("prices.csv", "time,", "month,", "prices.csv, line 4", "[columns]")]
    [InlineData("prices.csv", "5,a", "5,c", "prices.csv, line 4", "not among the model's alternatives")]
    [InlineData("prices.csv", "5,a,3", "5,a,", "prices.csv, line 4", "the one before it holds on")]
    [InlineData("model.toml", "[5]", "[5, 5.5]", "model.toml, line 3", "Period 2 (5 to 5.5) has no event")]
    [InlineData("model.toml", "[5]", "[2, 2.5, 8]", "model.toml, line 3", "periods = [2.5, 8]")]
    [InlineData("model.toml", "[5]", "[5, 10]", "model.toml, line 3", "without the start and the end")]
    [InlineData("model.toml", "[5]", "[5, 3]", "model.toml, line 3", "rising order")]
    [InlineData("model.toml", "[5]", "'year'", "model.toml, line 3", "need dates")]
    [InlineData("model.toml", "[5]", "'week'", "model.toml, line 3", "\"quarter\"")]
    [InlineData("model.toml", "[5]", "0", "model.toml, line 3", "0 equal periods")]
    [InlineData("model.toml", "periods = [5]", "", "model.toml, line 18", "periods = 10")]
    [InlineData("model.toml", "[\"b\", \"none\"]", "['b', 'nome']", "model.toml, line 4", "Did you mean 'none'?")]
    [InlineData("model.toml", "[\"b\", \"none\"]", "['b', 'b']", "model.toml, line 4", "is no move")]
    [InlineData("model.toml", "\"hours\"", "'hour'", "model.toml, line 13", "Did you mean 'hours'?")]
    [InlineData("model.toml", "start = \"met\"", "time = 'met'", "model.toml, line 15", "both waves and spells")]
    [InlineData("model.toml", "'kin'", "'king'", "model.toml, line 18", "Did you mean 'kin'?")]
    [InlineData("model.toml", "'kin'", "kin", "model.toml, line 18", "not in quotes")]
    [InlineData("model.toml", "layer = \"relation\"", "", "model.toml, line 18", "[network] layer")]
    [InlineData("model.toml", "formula = \"price + period + peers('kin')\"", "table = [0, 1]", "line 18", "needs counts")]
    [InlineData("model.toml", "\"peers\"", "'selection'", "model.toml, line 13", "needs counts")]
    [InlineData("model.toml", "[utility]", "[clock]\nformula = 'price'\n[utility]", "line 18", "differ by alternative")]
    [InlineData("model.toml", "[utility]", "search = true\n[utility]", "model.toml, line 13", "A search finds links")]
    public void Bad_input_gets_its_file_its_line_and_a_remedy(string file, string old, string bad, string place, string message)
    {
        Assert.Equal(0, sandbox.Heed("check").Status);
        sandbox.Edit(file, old, bad);
        sandbox.AssertRefused(sandbox.Heed("check"), place, message);
        sandbox.AssertRefused(sandbox.Heed("fit"), place, message);
    }

    [Theory]
    [InlineData("model.toml", "weight = \"hours\"", "", "edges.csv", "hours", "strength", "[network] weight = \"strength\"")]
    [InlineData("model.toml", "start = \"met\"\nend = \"parted\"", "", "edges.csv", "met", "wave", "[network] time = \"wave\"")]
    [InlineData(
        "model.toml",
        "start = \"met\"\nend = \"parted\"",
        "",
        "edges.csv",
        "met",
        "start_date",
        "[network] start = \"start_date\""
    )]
    [InlineData("model.toml", "'kin')", "'kin')", "agents.csv", "exits", "exit_date", "[columns] exits = \"exit_date\"")]
    [InlineData("model.toml", "'kin')", "'kin')", "agents.csv", ",age", ",period", "'period' is the column of")]
    [InlineData("model.toml", "'kin')", "'kin')", "prices.csv", "5,a", "5,none", "the rows of 'none' are ignored")]
    public void What_is_not_used_is_named_with_its_key(
        string first,
        string a,
        string b,
        string second,
        string c,
        string d,
        string warning
    )
    {
        sandbox.Edit(first, a, b);
        Assert.DoesNotContain(sandbox.Print("check").Warnings, said => said.Contains(warning, StringComparison.Ordinal));
        sandbox.Edit(second, c, d);
        sandbox.Print("check").Warning(warning);
    }

    [Fact]
    public void A_column_of_layers_is_named_with_its_key()
    {
        sandbox.Edit("model.toml", "layer = \"relation\"", "");
        sandbox.Edit("model.toml", "('kin')", "");
        sandbox.Print("check").Warning("[network] layer = \"relation\"");
    }

    [Fact]
    public void A_column_of_exits_that_a_formula_reads_is_a_covariate()
    {
        sandbox.Write("agents.csv", "agent,exits\nann,0\nbo,3\ncy,1");
        sandbox.Edit("model.toml", "price +", "exits +");
        Assert.DoesNotContain("entries and exits", sandbox.Heed("check").Out);
        Assert.Contains("utility.exits", sandbox.Heed("check").Out);
    }

    [Fact]
    public void An_undirected_link_has_one_weight_however_it_is_listed()
    {
        sandbox.Edit("model.toml", "start = \"met\"\nend = \"parted\"\n", "");
        sandbox.Edit("model.toml", "[data]", "[data]\nundirected = true");
        sandbox.Write("model.toml", sandbox.Read("model.toml") + Values);
        double With(string edges, string header = "agent,peer,hours,relation")
        {
            sandbox.Write("edges.csv", $"{header}\n{edges}");
            return sandbox.Print("evaluate").LogLikelihood;
        }
        double once = With("ann,bo,2,kin");
        Assert.Equal(once, With("ann,bo,2,kin\nbo,ann,2,kin\ncy,ann,0,kin"));
        Assert.Equal(once, With("ann,bo,0.5,kin\nann,bo,1.5,kin"));
        Assert.NotEqual(once, With("ann,bo,4,kin"));
        sandbox.Edit("model.toml", "layer = \"relation\"", "");
        sandbox.Write("model.toml", sandbox.Read("model.toml").Replace("('kin')", ""));
        Assert.Equal(once, With("ann,0,2,0\nbo,2,0,0\ncy,0,0,0", ",ann,bo,cy"));
        sandbox.Write("edges.csv", "agent,peer,hours\nann,bo,2\nbo,ann,3");
        Assert.Contains("differs from the weight of the same pair on line 3", sandbox.Heed("check").Error);
    }

    [Fact]
    public void Snapshots_are_refused_only_where_no_moves_join_them()
    {
        sandbox.Edit("model.toml", "events = ", "snapshots = ");
        sandbox.Write("events.csv", "time,agent,choice\n0,ann,b\n0,cy,a\n6,ann,none\n6,bo,a\n6,cy,a\n10,ann,a\n10,bo,b");
        Assert.Equal(0, sandbox.Heed("check").Status);
        sandbox.Edit("events.csv", "10,bo,b", "10,cy,b");
        sandbox.AssertRefused(sandbox.Heed("check"), "events.csv, line 8", "after agent 'cy' exits");
        sandbox.Edit("events.csv", "10,cy,b", "1,bo,b");
        sandbox.AssertRefused(sandbox.Heed("check"), "events.csv, line 8", "before agent 'bo' enters, at 2");
        sandbox.Edit("events.csv", "1,bo,b", "10,bo,b");
        sandbox.Edit("model.toml", "[\"b\", \"none\"]", "['b', 'none'], ['a', 'none']");
        sandbox.AssertRefused(sandbox.Heed("check"), "events.csv, line 4", "No allowed moves lead to 'none' from 'b'");
    }

    [Fact]
    public void Identify_refuses_a_world_that_changes() =>
        sandbox.AssertRefused(sandbox.Heed("identify"), "pools choices over time");

    [Theory]
    [InlineData("'month'", "2019-12-15", "2020-03-01", "2020-01-01 2020-02-01")]
    [InlineData("'quarter'", "2019-10-01", "2020-04-02", "2020-01-01 2020-04-01")]
    [InlineData("'year'", "2018-12-31", "2020-06-01", "2019-01-01 2020-01-01")]
    [InlineData("2", "2020-01-01", "2020-01-04", "2020-01-02T12:00:00")]
    public void Periods_follow_the_calendar(string periods, string start, string end, string cuts)
    {
        Periods given = DynamicsSection.ReadPeriods(TomlReader.Read($"periods = {periods}", "model.toml"))!;
        var window = new Window(Moment.ParseDate(start)!.Value.Value, Moment.ParseDate(end)!.Value.Value, true);
        Assert.Equal(
            cuts.Split(' ').Select(cut => Moment.ParseDate(cut)!.Value.Value),
            Calendar.Of(given, window, new TimeScale(true)).Cuts.ToArray()
        );
    }

    [Fact]
    public void A_long_history_of_links_is_found_at_every_time()
    {
        var random = new RandomStream(1, "spells");
        DatedLink[] rows =
        [
            .. from peer in Enumerable.Range(1, 300)
            let start = peer % 20 == 0 ? double.NegativeInfinity : random.Below(100)
            select new DatedLink(
                new Edge(0, peer),
                peer,
                0,
                start,
                peer % 30 == 0 ? double.PositiveInfinity : Math.Max(0, start) + 1 + random.Below(5)
            ),
        ];
        var spells = new LinkSpells(new LinkTable(301, rows, true, null), Presence.Always(301));
        for (double time = -1; time < 110; time += 0.5)
        {
            Assert.Equal(
                rows.Where(row => row.HoldsAt(time)).Sum(row => row.Weight),
                spells.Total(0, spells.ViewOf(Channels.Both), time).Weight
            );
            Assert.InRange(spells.Around(0, time).Length, 1, 80);
        }
    }

    private static string Values =>
        """

        [parameters]
        "utility.Intercept" = 0.1
        "utility.price" = -0.2
        "utility.period[2]" = 0.3
        "utility.peers('kin')" = 0.4
        "clock.Intercept" = 0
        """;
}
