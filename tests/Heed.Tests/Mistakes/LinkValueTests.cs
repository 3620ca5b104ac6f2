using System.IO.Compression;
using Heed.Adoption;
using Heed.Data;
using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

public sealed class LinkValueTests
{
    private static readonly int[] Units = [.. Enumerable.Range(1, 40)];

    [Theory]
    [InlineData("peers", "weight", "1", "0")]
    [InlineData("selection", "TieStrength", "2.5", "0")]
    [InlineData("expansion", "value", "3", "0.0")]
    [InlineData("adoption", "is_link", "TRUE", "FALSE")]
    [InlineData("adoption", "tie", "strong", "none")]
    [InlineData("adoption", "linked", "Y", "N")]
    public void A_pair_with_the_weight_0_is_no_link(string model, string header, string yes, string no)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        ListAllPairs(study, header, yes, no);
        Run fit = study.Fit();
        AssertSameFit(clean, fit);
        Assert.Contains($"left out 1,480 rows that column '{header}' marks as no link", fit.Error);
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void Zeros_under_another_header_need_a_key_where_every_pair_is_listed(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        ListAllPairs(study, "hours", "4", "0");
        Directory.Delete(study.Box["out"], recursive: true);
        study.Box.AssertRefused(study.Check(), $"{study.Links}, line", "[columns] link = \"hours\"");
        study.Set("columns", "link = \"hours\"");
        AssertSameFit(clean, study.Fit());
    }

    [Theory]
    [InlineData("-1", "is negative")]
    [InlineData("NA", "leaves a link unknown")]
    [InlineData("", "leaves a link unknown")]
    [InlineData("maybe", "does not say")]
    public void A_weight_that_is_no_size_is_refused_until_the_column_is_called_ordinary(string cell, string message)
    {
        using Specimen study = new("adoption"),
            clean = new("adoption");
        study.Change(study.Links, row => row["weight"] = UnitOf(row) == "2" ? cell : "1");
        study.Box.AssertRefused(study.Check(), "edges.csv, line 4", message, "ordinary_columns = [\"weight\"]");
        study.Set("data", "ordinary_columns = [\"weight\"]");
        AssertSameFit(clean.Fit(), study.Fit());
    }

    [Theory]
    [InlineData("peers", "relation", "none")]
    [InlineData("expansion", "status", "no")]
    [InlineData("adoption", "how", "Stranger")]
    [InlineData("adoption", "tie", "stranger")]
    public void A_word_for_no_link_under_any_header_draws_a_warning_and_a_key_settles_it(string model, string header, string word)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        study.Change(study.Links, row => row[header] = "friend");
        study.Append(study.Links, $"1,20,{word}");
        Assert.Contains($"'{word}' in column '{header}', first on line 82, counts as a link", study.Check().Error);

        study.Set("columns", $"link = \"{header}\"");
        Run fit = study.Fit();
        AssertSameFit(clean, fit);
        Assert.DoesNotContain("counts as a link", fit.Error);
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("expansion")]
    public void A_layer_called_none_draws_a_warning_and_a_key_settles_it(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        study.Change(study.Links, row => row["relation"] = UnitOf(row) == "1" ? "kin" : "friend");
        study.Append(study.Links, "1,20,none");
        study.Set("network", "layer = \"relation\"");
        Assert.Contains("'none' in column 'relation', first on line 82, counts as a link", study.Check().Error);

        study.Set("columns", "link = \"relation\"");
        Run fit = study.Fit();
        AssertSameFit(clean, fit);
        Assert.DoesNotContain("is ignored", fit.Error);
    }

    [Theory]
    [InlineData("0 1 2 3 10", "", "10")]
    [InlineData("0 1 1 1 8", "", "8")]
    [InlineData("0 1 1 10 9", "no_link = [10]", "9")]
    [InlineData("0 1 2 3 10", "no_link = []", null)]
    [InlineData("0 1 2 3 10", "no_link = [10]", null)]
    [InlineData("0 3 5 7 10", "", null)]
    [InlineData("0 0.5 1 2 8", "", null)]
    public void A_lone_high_weight_draws_a_warning_in_a_list_and_in_a_matrix(string weights, string key, string? code)
    {
        using var study = new Specimen("peers");
        string[] cells = weights.Split(' ');
        study.Set("data", $"direction = \"to_influences_from\"\n{key}");
        void AssertWarning()
        {
            Run check = study.Check();
            Assert.Equal(0, check.Status);
            Assert.Equal(code is not null, check.Error.Contains("far above", StringComparison.Ordinal));
            Assert.True(code is null || check.Error.Contains($": {code}, first on line", StringComparison.Ordinal));
        }

        study.Change(study.Links, row => row["strength"] = cells[(int)Number(UnitOf(row)) % 5]);
        AssertWarning();
        study.Set("network", "weight = \"strength\"");
        AssertWarning();
        IEnumerable<string> rows = Units.Select(row =>
            $"{row},{string.Join(',', Units.Select(other => cells[(row + other) % 5]))}"
        );
        study.Box.Write(study.Links, $",{string.Join(',', Units)}\n{string.Join('\n', rows)}");
        AssertWarning();
    }

    [Fact]
    public void Listing_every_pair_does_not_make_the_links_mutual()
    {
        using var study = new Specimen("adoption");
        ListAllPairs(study, "weight", "1", "0");
        study.Box.Edit(study.Links, "agent,peer", "from,to");
        study.Box.AssertRefused(study.Check(), "[data] direction");
    }

    [Fact]
    public void A_table_in_memory_loses_its_zeros_too_but_not_the_row_numbered_0()
    {
        Table agents = new Table().With("agent", [1, 2, 3]).With("adopted", [1, 0, 1]),
            edges = new Table().With("agent", [1, 1, 2, 3]).With("peer", [2, 3, 3, 1]);
        int Links(Table table) => new AdoptionModel("1").Bind(new() { Agents = agents, Edges = table }).Equation.Network.Links;
        Assert.Equal(3, Links(edges.With("weight", [1, 0, 2, 1])));
        Assert.Equal(4, Links(edges.With("edge", [0, 1, 2, 3])));
    }

    [Theory]
    [InlineData("peers", "10")]
    [InlineData("expansion", "10")]
    [InlineData("adoption", "99")]
    [InlineData("selection", "-1")]
    public void A_code_in_a_matrix_needs_a_key_and_a_structural_one_is_a_link(string model, string code)
    {
        using Specimen study = new(model),
            clean = new(model);
        HashSet<string> links = LinksOf(study);
        string Entry(int row, int column) =>
            links.Contains($"{row},{column}") ? (row % 2 == 0 ? "11" : "1")
            : column % 3 == 0 ? code
            : "0";
        IEnumerable<string> rows = Units.Select(row => $"{row},{string.Join(',', Units.Select(column => Entry(row, column)))}");
        study.Box.Write(study.Links, $",{string.Join(',', Units)}\n{string.Join('\n', rows)}");
        study.Set("data", "direction = \"to_influences_from\"");
        study.Box.AssertRefused(study.Check(), $"{study.Links}, line 2", $"no_link = [{code}]");
        study.Set("data", $"no_link = [{code}]");
        AssertSameFit(clean.Fit(), study.Fit());
    }

    [Theory]
    [InlineData("#N/A")]
    [InlineData("#REF!")]
    [InlineData("#DIV/0!")]
    public void An_error_in_a_workbook_s_matrix_is_not_the_absence_of_a_link(string error)
    {
        using var study = new Specimen("adoption");
        string[][] matrix = [["id", "1", "2", "3"], ["1", "0", "1", "0"], ["2", "1", "0", error], ["3", "0", "0", "0"]];
        WriteWorkbook(study.Box[study.Links], matrix);
        study.Box.AssertRefused(study.Check(), "line 3", $"'{error}' in column '3' leaves a link unknown");
    }

    [Theory]
    [InlineData("peers", "agents.csv", "initial")]
    [InlineData("peers", "edges.csv", "channel")]
    [InlineData("adoption", "agents.csv", "time")]
    public void An_error_in_a_workbook_is_not_an_optional_cell_left_empty(string model, string file, string column)
    {
        using var study = new Specimen(model);
        var rows = study.Rows(file);
        rows.ForEach(row => row.TryAdd(column, ""));
        rows[1][column] = "#REF!";
        WriteWorkbook(study.Box[file], [[.. rows[0].Keys], .. rows.Select(row => row.Values.ToArray())]);
        study.Box.AssertRefused(study.Check(), $"{file}, line 3", $"'#REF!' in column '{column}'");
    }

    private static HashSet<string> LinksOf(Specimen study) => [.. study.Box.Read(study.Links).Split('\n')[1..^1]];

    private static void ListAllPairs(Specimen study, string header, string yes, string no)
    {
        HashSet<string> links = LinksOf(study);
        IEnumerable<string> rows =
            from agent in Units
            from peer in Units
            where agent != peer
            select $"{agent},{peer},{(links.Contains($"{agent},{peer}") ? yes : no)}";
        study.Box.Write(study.Links, $"{study.Box.Read(study.Links).Split('\n')[0]},{header}\n{string.Join('\n', rows)}\n");
    }

    private static void WriteWorkbook(string path, string[][] rows)
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(string text) =>
            text is ['#', ..] ? $"<c t=\"e\"><v>{text}</v></c>" : $"<c t=\"inlineStr\"><is><t>{text}</t></is></c>";
        File.Delete(path);
        using ZipArchive book = ZipFile.Open(path, ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(book.CreateEntry(name).Open());
            writer.Write(xml);
        }
        Add(
            "xl/workbook.xml",
            $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Links}\">"
                + "<sheets><sheet name=\"a\" sheetId=\"1\" r:id=\"s\"/></sheets></workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + $"<Relationship Id=\"s\" Type=\"{Links}/worksheet\" Target=\"worksheets/sheet1.xml\"/></Relationships>"
        );
        string cells = string.Concat(rows.Select(row => $"<row>{string.Concat(row.Select(Cell))}</row>"));
        Add("xl/worksheets/sheet1.xml", $"<worksheet xmlns=\"{Main}\"><sheetData>{cells}</sheetData></worksheet>");
    }
}
