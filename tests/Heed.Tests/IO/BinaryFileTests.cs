using Heed.Data;
using Heed.IO;
using Heed.IO.Tables;
using Heed.Tests.Mistakes;

namespace Heed.Tests.IO;

public sealed class BinaryFileTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Theory]
    [InlineData("pandas-117.dta")]
    [InlineData("pandas-118.dta")]
    [InlineData("pandas-118-big-endian.dta")]
    [InlineData("pandas-119.dta")]
    public void Stata_files_from_pandas_are_read(string name)
    {
        Table table = TableFile.Read(Sample(name), new ReadOptions { Encoding = "latin1" });
        AssertCommonColumns(table, "x");
        Assert.Equal([0.1, 16777216, double.NaN], table.Numbers("single"));
        Assert.Equal([-127, 100, 0], table.Numbers("small"));
        Assert.Equal([-300, 32740, 0], table.Numbers("medium"));
        Assert.Equal([-70000, 2147483620, 0], table.Numbers("large"));
        Assert.Equal([string.Concat(Enumerable.Repeat("long ", 20)) + "end", "", "b"], table.Text("note"));
        Assert.Equal(["2020-08-19", "1958-02-05", ""], table.Text("tw"));
        Assert.Equal(["2020-08-01", "1958-02-01", ""], table.Text("tm"));
        Assert.Equal(["2020-07-01", "1958-01-01", ""], table.Text("tq"));
        Assert.Equal(["2020-07-01", "1958-01-01", ""], table.Text("th"));
    }

    [Theory]
    [InlineData("haven-13.dta")]
    [InlineData("haven-14.dta")]
    [InlineData("haven-15.dta")]
    public void Stata_files_from_R_are_read_with_their_value_labels(string name)
    {
        Table table = TableFile.Read(Sample(name), new ReadOptions { Encoding = "latin1" });
        AssertCommonColumns(table, "wage");
        Assert.Equal([2503, 0, 1], table.Text("note").Select(text => text.Length));
        Assert.Equal(["adopter", "never", "adopter"], table.Text("adopted"));
        Assert.Equal([1, 0, 1], table.Numbers("adopted"));
        Assert.Equal([30, -99, 41], table.Numbers("age"));
        Assert.Contains("-99 is 'refused'", table.Require("age").Caveat);
        Assert.Equal(
            ["2", "1", "2"],
            TableFile.Read(Sample(name), new ReadOptions { Encoding = "latin1", ValueLabels = false }).Text("region")
        );
    }

    [OtherBinaryFact]
    public void Another_build_reads_every_sample_alike_and_gzipped_too()
    {
        string[] samples = [.. Directory.GetFiles(Sample("")).Where(path => !path.EndsWith(".md", StringComparison.Ordinal))];
        Assert.NotEmpty(samples);
        foreach (string path in samples)
        {
            string keys = path.Contains(".xls", StringComparison.Ordinal) ? "sheet = 'Agents'" : "encoding = 'latin1'";
            File.WriteAllBytes(sandbox["table.gz"], FuzzTests.Zipped(File.ReadAllBytes(path)));
            OtherBinary.AssertReadsAlike(path, "id", keys);
            OtherBinary.AssertReadsAlike(sandbox["table.gz"], "id", keys);
        }
    }

    [Fact]
    public void Stata_s_clock_with_leap_seconds_is_27_seconds_ahead_in_2020()
    {
        double milliseconds = (new DateTime(2020, 1, 1, 0, 0, 27) - new DateTime(1960, 1, 1)).TotalMilliseconds;
        Assert.Equal(
            "2020-01-01",
            StataValues.Interpret(new Column("t", new Origin(null), null, [milliseconds]), "%tC", null).Text(0)
        );
    }

    [Theory]
    [InlineData("book.xlsx")]
    [InlineData("book.xls")]
    public void A_workbook_is_read_from_the_named_sheet_with_its_row_numbers(string name)
    {
        Expect.Refusal(() => TableFile.Read(Sample(name)), "'Notes' and 'Agents'", "sheet = ");
        Expect.Refusal(() => TableFile.Read(Sample(name), new ReadOptions { Sheet = "Agent" }), "Did you mean 'Agents'?");
        Table table = TableFile.Read(Sample(name), new ReadOptions { Sheet = "agents" });
        AssertCommonColumns(table, "x");
        Assert.Equal([1, 0, 1], table.Numbers("flag"));
        Expect.Refusal(() => table.Require("broken").Number(0), "sheet 'Agents', line 4");
        Expect.Refusal(() => table.Require("x").Number(2), "line 7");
    }

    [Theory]
    [InlineData("")]
    [InlineData("sheet = \"Agents\"")]
    [InlineData("sheet = { agents = \"Agents\" }")]
    public void A_model_file_finds_the_sheet_by_its_key_or_its_name(string line)
    {
        File.Copy(Sample("book.xlsx"), sandbox["book.xlsx"]);
        sandbox.Write(
            "model.toml",
            $"model = \"adoption\"\n[data]\nagents = \"book.xlsx\"\n{line}\n"
                + "[columns]\nadopted = \"flag\"\n[rate]\nformula = \"1\""
        );
        Assert.StartsWith(
            "2 of 3",
            sandbox.Heed("check", "model.toml", "--json").Json["data"]!
                .AsObject()
                .Select(fact => (string)fact.Value!)
                .Single(text => text.Contains("by time"))
        );
    }

    [Fact]
    public void Parquet_from_Arrow_is_read()
    {
        Table table = TableFile.Read(Sample("arrow.parquet"));
        AssertCommonColumns(table, "x");
        Assert.Equal(table.Text("time"), table.Text("micro"));
        Assert.Equal(["9007199254740993", "-1", ""], table.Text("huge"));
        Assert.Equal([0.1, 16777216, double.NaN], table.Numbers("single"));
        Assert.Equal([-127, 100, 0], table.Numbers("small"));
        Assert.Equal([1, 0, 1], table.Numbers("flag"));
    }

    [Theory]
    [InlineData("book.xlsx", "Excel")]
    [InlineData("arrow.parquet", "Parquet")]
    [InlineData("pandas-118.dta", "cut short")]
    public void A_file_that_was_cut_short_is_refused(string name, string message)
    {
        File.WriteAllBytes(sandbox[name], File.ReadAllBytes(Sample(name))[..^300]);
        Expect.Refusal(() => TableFile.Read(sandbox[name]), name, message);
    }

    [Fact]
    public void Gzip_is_read_whole_or_refused()
    {
        byte[] zipped = FuzzTests.Zipped("x\n1\n2\n"u8);
        File.WriteAllBytes(sandbox["t.csv.gz"], [.. zipped, .. FuzzTests.Zipped("3\n"u8)]);
        Assert.Equal([1, 2, 3], TableFile.Read(sandbox["t.csv.gz"]).Numbers("x"));
        for (int length = 2; length < zipped.Length; length++)
        {
            File.WriteAllBytes(sandbox["t.csv.gz"], zipped[..length]);
            Expect.Refusal(() => TableFile.Read(sandbox["t.csv.gz"]), "cut short");
        }
    }

    public void Dispose() => sandbox.Dispose();

    private static string Sample(string name) => Repository.PathOf($"tests/Heed.Tests/Samples/tables/{name}");

    private static void AssertCommonColumns(Table table, string numbers)
    {
        Assert.Equal(["007", "José", "c"], table.Text("id"));
        Assert.Equal([1.5, -2, double.NaN], table.Numbers(numbers));
        Assert.Equal(["south", "north", "south"], table.Text("region"));
        Assert.Equal(["2020-04-03", "1959-12-31", ""], table.Text("day"));
        Assert.Equal(["2020-04-03T14:30:05", "1999-01-02T00:00:01", ""], table.Text("time"));
    }
}
