using Heed.Data;
using Heed.IO.Studies;
using Heed.Tests.Mistakes;
using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.IO;

public sealed class ShapeTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void From_to_and_a_matrix_need_a_direction_and_then_give_the_fit_of_the_edge_list(string model)
    {
        using Specimen study = new(model),
            reference = new(model);
        Run clean = reference.Fit();
        HashSet<string> links = [.. study.Box.Read(study.Links).Split('\n')[1..^1]];
        study.Box.Write(study.Links, $"From,To\n{string.Join('\n', links)}");
        study.Box.AssertRefused(study.Check(), $"{study.Links}, line 1", "who influences whom", "[data] direction");
        study.Set("data", "direction = \"to_influences_from\"");
        AssertSameFit(clean, study.Fit());

        int[] units = [.. Enumerable.Range(1, 40)];
        IEnumerable<string> rows = units
            .Reverse()
            .Select(row => $"{row},{string.Join(',', units.Select(column => links.Contains($"{column},{row}") ? 1 : 0))}");
        study.Box.Write(study.Links, $",{string.Join(',', units)}\n{string.Join('\n', rows)}");
        study.Box.Edit("model.toml", "to_influences_from", "from_influences_to");
        AssertSameFit(clean, study.Fit());
    }

    [Theory]
    [InlineData("source,target\n1,2\n2,1", "", "2<1 1<2")]
    [InlineData("source,target\n1,2", "undirected = true", "2<1")]
    [InlineData("from,to\n1,2", "[columns]\nagent = \"from\"\npeer = \"to\"", "1<2")]
    [InlineData("name,1,2\n1,NA,1\n2,1,", "", "2<1 1<2")]
    [InlineData("X1\tX2\n1\t0\t1\n2\t0\t0", "direction = \"to_influences_from\"", "1<2")]
    [InlineData("agent,0,1,2\n0,0,0,3\n1,0,0,0\n2,0,0,0", "direction = \"to_influences_from\"", "0<2")]
    [InlineData("name,ANN,BO,Remarks\nAnn,0,1,new\nBo,0,0,", "direction = \"to_influences_from\"", "Ann<Bo")]
    [InlineData("c,b,a,name\n0,1,0,a\n0,0,0,b\n0,0,0,c", "direction = \"to_influences_from\"", "a<b")]
    public void Links_are_read(string text, string keys, string expected)
    {
        Table table = Read("edges", text, keys);
        Assert.Equal(expected, string.Join(' ', table.Text("agent").Zip(table.Text("peer"), (agent, peer) => $"{agent}<{peer}")));
    }

    [Theory]
    [InlineData("edges", ",a,b\na,0,1\nb,0,0", "line 1: The matrix does not say")]
    [InlineData("edges", ",a,b,c\na,0,1,0\nb,0,0,0\nd,0,0,0", "line 4: The row 'd' has no column")]
    [InlineData("edges", ",a,b,c\na,0,1,0\nb,0,0,0", "The column 'c' has no row")]
    [InlineData("edges", ",a,b\na,0,1\nb,NA,0", "line 3: 'NA' in column 'a' leaves a link unknown")]
    [InlineData("edges", "0,1,0\n1,0,0\n0,1,0", "has no labels")]
    [InlineData("snapshots", "agent,smoke1,smoke2,age1,age2\na,no,yes,1,2", "choice = \"smoke\"")]
    [InlineData("snapshots", "agent,03/04/2020,05/04/2020\na,no,yes", "line 1: '03/04/2020'")]
    [InlineData("choices", "choice,p_a,p_b,p_c\na,1,2,3\nb,1,2,3", "[data] products = [\"a\", \"b\", ...]")]
    [InlineData("choices", "choice,p_tea,p_cola\ntea,1,2\ncola,1,2\ncoal,1,2", "line 4: 'coal'")]
    [InlineData("choices", "choice,p_a,p_b,av_b\na,1,2,1\nb,1,2,0", "line 3: 'b' in column 'choice' is not available")]
    public void A_shape_in_doubt_is_refused(string key, string text, string message) =>
        Expect.Refusal(() => Read(key, text, ""), message);

    [Theory]
    [InlineData("id,2019,2021,age", "", "2019", "2021")]
    [InlineData("Agent,wave_1,wave_10,age", "", "1", "10")]
    [InlineData("agent,X2020.04.03,X2020.05.01,age", "", "2020.04.03", "2020.05.01")]
    [InlineData("agent,03/04/2020,05/04/2020,age", "date_order = \"dmy\"", "2020-04-03", "2020-04-05")]
    [InlineData("agent,smoke1,smoke2,age1", "[columns]\nchoice = \"smoke\"", "1", "2")]
    public void Wide_snapshots_become_long_and_keep_their_lines(string header, string keys, string first, string second)
    {
        Table table = Read("snapshots", $"{header}\nann,a,b,14\n\nbo,,a,15", keys);
        Assert.Equal([first, second, first, second], table.Text("time"));
        Assert.Equal(["ann", "ann", "bo", "bo"], table.Text("agent"));
        Assert.Equal(["a", "b", "", "a"], table.Text("choice"));
        Assert.Equal([2, 2, 4, 4], table.Origin.Lines!);
    }

    [Theory]
    [InlineData("x_a,x_b,x_c", "abc")]
    [InlineData("A.x,B.x,C.x", "abc")]
    [InlineData("x1,x2,x3", "123")]
    public void Wide_menus_give_the_fit_of_the_long_form(string header, string names)
    {
        using var study = new Specimen("menu");
        var rows = study.Rows(study.Home);
        rows.ForEach(row => row["product"] = names[row["product"][0] - 'a'].ToString());
        bool IsOffered(OrderedDictionary<string, string> row) =>
            row["chosen"] == "1" || row["product"][0] != names[2] || row["village"] != "v1";
        study.Save(study.Home, rows.FindAll(IsOffered));
        Run clean = study.Fit();
        IEnumerable<string> wide = rows.Chunk(3)
            .Select(menu =>
                $"{Array.Find(menu, row => row["chosen"] == "1")?["product"] ?? "none"},"
                + $"{string.Join(',', menu.Select(row => IsOffered(row) ? row["x"] : "NA"))},{(IsOffered(menu[2]) ? 1 : 0)}"
            );
        study.Box.Write(
            study.Home,
            $"choice,{header},{header.Split(',')[2].Replace("x", "av", StringComparison.Ordinal)}\n{string.Join('\n', wide)}"
        );
        AssertSameFit(clean, study.Fit());
    }

    [Fact]
    public void Listed_products_include_one_that_nobody_chose()
    {
        Table table = Read("choices", "choice;p_a;p_b;p_c;p_index\na;1;2,5;3;9", "products = [\"a\", \"b\", \"c\"]");
        Assert.Equal([1, 2.5, 3], table.Numbers("p"));
        Assert.Equal([1, 0, 0], table.Numbers("chosen"));
        Assert.Equal([9, 9, 9], table.Numbers("p_index"));
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Data_simulated_from_a_file_with_decimal_commas_read_back(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        double[] x = [.. study.Rows(study.Home).Select(row => Number(row["x"])).Order()];
        foreach (string file in study.Files)
            study.Box.Write(file, study.Box.Read(file).Replace(',', ';').Replace('.', ','));
        AssertSameFit(clean, study.Fit());
        Run run = study.Box.Heed("simulate", "model.toml", "--fit", study.Box["out"], "--out", study.Box["made"]);
        Assert.True(run.Status == 0, run.Error);
        Assert.Equal(x, study.Rows($"made/{study.Home}").Select(row => Number(row["x"])).Order());
    }

    [Fact]
    public void A_file_is_found_although_its_name_has_the_accent_apart()
    {
        sandbox.Write("e\u0301.csv", "agent\nann\n");
        var file = new ModelFile(sandbox.Write("model.toml", "[data]\nagents = \"e\u0301.csv\""), default);
        Assert.Equal(["ann"], file.Table(file.Root.Child("data"), "agents").Value!.Text("agent"));
    }

    public void Dispose() => sandbox.Dispose();

    private Table Read(string key, string text, string keys)
    {
        sandbox.Write("t.csv", text);
        var file = new ModelFile(sandbox.Write("model.toml", $"[data]\n{key} = \"t.csv\"\n{keys}"), default);
        file.ReadHeaders("agent", "peer", "choice");
        return file.Table(file.Root.Child("data"), key).Value!;
    }
}
