using System.Text;
using Heed.Data;
using Heed.IO;

namespace Heed.Tests.IO;

public sealed class TableFileTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Theory]
    [InlineData("id,x\n007,1.5\né,-2\n")]
    [InlineData("\uFEFFid,x\r\n007,1.5\r\né,-2")]
    [InlineData("\n\"ID\", \"X\"\n\n\"007\" , 1.5\n,\né,-2,\n")]
    [InlineData("id;x\n007;1,5\né;-2\n")]
    [InlineData("id\tx\r007\t1.5\ré\t-2\r")]
    public void Common_spellings_give_the_same_table(string text)
    {
        Table table = TableFile.Read(sandbox.Write("t.csv", text));
        Assert.Equal(["007", "é"], table.Text("id"));
        Assert.Equal([1.5, -2], table.Numbers("x"));
    }

    [Fact]
    public void UTF16_is_read_and_an_unknown_encoding_is_refused_with_its_line()
    {
        File.WriteAllText(sandbox["t.csv"], "id\nJosé\n", Encoding.Unicode);
        Assert.Equal(["José"], TableFile.Read(sandbox["t.csv"]).Text("id"));
        File.WriteAllText(sandbox["t.csv"], "id\nAnn\nJosé\n", Encoding.Latin1);
        Expect.Refusal(() => TableFile.Read(sandbox["t.csv"]), "line 3", "UTF-8");
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("id,x\na,1\nb\n", "line 3: The row has 1 value")]
    [InlineData("id,x\na,1,5\n", "line 2: The row has 3 values")]
    [InlineData("x,id\n1,5\" disk\n2,b\n3,c\n", "line 2: A quotation mark")]
    [InlineData("id,x\n\"two\nlines\",1\n\nb,oops\n", "line 5: 'oops'")]
    [InlineData("id;x\na;1,5\nb;1.500\n", "line 3: '1.500'")]
    [InlineData("x,x\n1,2\n", "2 columns are called 'x'")]
    public void A_malformed_file_is_refused_with_its_line(string text, string message) =>
        Expect.Refusal(() => TableFile.Read(sandbox.Write("t.csv", text)).Numbers("x"), "t.csv", message);

    [Fact]
    public void What_is_written_reads_back_and_is_no_spreadsheet_formula()
    {
        string[] labels = ["=1+1", "'=x", "-3", "@me", "a,b", "say \"hi\"", "two\nlines", "o'clock"];
        double[] numbers = [0.1 + 0.2, 1e-300, -1e21, double.NaN, 0, 1, 2, 3];
        TableFile.Write(new Table().With("label", labels).With("x", numbers), sandbox["t.csv"]);
        Table read = TableFile.Read(sandbox["t.csv"]);
        Assert.Equal(labels, read.Text("label"));
        Assert.Equal(numbers, read.Numbers("x"));
        Assert.DoesNotContain(sandbox.Read("t.csv").Split('\n'), line => line.StartsWith('=') || line.StartsWith('@'));
    }

    [Fact]
    public void A_failure_while_writing_leaves_the_earlier_files_and_nothing_else()
    {
        sandbox.Write("a.txt", "old");
        OutputFile[] files =
        [
            new(sandbox["a.txt"], writer => writer.Write("new")),
            new(sandbox["b.txt"], _ => throw new IOException("The disk is full.")),
        ];
        Expect.Refusal(() => OutputFiles.Write(files, default), "b.txt", "The disk is full.");
        Assert.Equal([sandbox["a.txt"]], Directory.GetFiles(sandbox[""]));
        Assert.Equal("old", sandbox.Read("a.txt"));
    }

    public void Dispose() => sandbox.Dispose();
}
