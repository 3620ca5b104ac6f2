using System.IO.Compression;
using System.Text;
using Heed.Data;
using Heed.Formulas;
using Heed.IO;
using Heed.IO.Studies;
using Heed.IO.Tables;

namespace Heed.Tests.Mistakes;

/// <summary>Spoiled input gives a result or an <see cref="InputException"/>. HEED_FUZZ multiplies the number of rounds.</summary>
public sealed class FuzzTests
{
    private static readonly string[] FormulaPieces =
    [
        .. "x x g peers `x` 0 1 2 1e999 .5 + + - * / : ^ ( ) ( ) I( C( log( pmin( , == > & | ! 'a' \" ` ~ . é".Split(' '),
    ];

    private static readonly string[] TextPieces =
    [
        ",",
        ";",
        "\t",
        "\"",
        "\n",
        "\r",
        " ",
        "NA",
        "1,5",
        "1.500",
        "03/04/2020",
        "9999-12-31 23:59:59.9999999-12",
        "Total",
        "\u0301",
        "sep=;\n",
        "-",
        "0",
        "X1",
        "_",
    ];

    private static readonly string[] TomlValues =
    [
        "0",
        "-1",
        "1e308",
        "nan",
        "inf",
        "0.5",
        "true",
        "\"\"",
        "\"x\"",
        "[]",
        "[[]]",
        "[1, 2]",
        "[\"a\", \"a\"]",
        "{}",
        "{ a = 1 }",
        "2020-01-01",
        "0001-01-01T00:00:00+14:00",
        "10:00:00",
        "\"\\u0000\"",
        "\".\"",
        "99999999999999999999",
        new string('[', 3000),
    ];

    [Fact]
    public void Formulas()
    {
        Table table = new Table().With("x", [0.0, 1.5, -2]).With("g", ["a", "b", "a"]).Called("table");
        Fuzz(
            6000,
            random => string.Join(' ', random.GetItems(FormulaPieces, random.Next(1, 7))),
            text =>
            {
                var scope = new Scope("formula", []);
                scope.DefineNumber("peers", [0, 1, 2]);
                Covariates covariates = scope.AddTable(table);
                var design = new Design(new Formula(text, "formula"), scope);
                var variables = new double[scope.Slots];
                covariates.Load(1, variables);
                design.Fill(variables, new int[design.Width], new double[design.Width]);
            }
        );
    }

    [Theory]
    [InlineData("time,agent,choice\n2020-04-03 14:30,\"a b\",1.5\n13/04/2020,c,2\n")]
    [InlineData("Title\n;1;2;3\n1;0;1;0,5\n2;1;0;0\n3;0;1;NA\n")]
    [InlineData("agent\tw_1\tw_2\nann\ta\tb\nbo\t\ta\n")]
    [InlineData("choice,p_a,p_b,av_b\na,1,2,1\nb,1,2,1\nnone,3,4,0\n")]
    public void Delimited_text_in_every_shape(string clean) =>
        Fuzz(
            600,
            random =>
            {
                string text = clean;
                for (int edits = random.Next(1, 4); edits > 0; edits--)
                {
                    int at = random.Next(text.Length + 1);
                    text = text[..at] + random.GetItems(TextPieces, 1)[0] + text[Math.Min(text.Length, at + random.Next(6))..];
                }
                return text;
            },
            text => ReadAll(Encoding.UTF8.GetBytes(text))
        );

    [Theory]
    [InlineData("pandas-117.dta")]
    [InlineData("pandas-119.dta")]
    [InlineData("haven-14.dta")]
    [InlineData("gzip")]
    public void Binary_files(string name)
    {
        byte[] clean =
            name == "gzip"
                ? Zipped("id,x\na,1\nb,2\n"u8)
                : File.ReadAllBytes(Repository.PathOf($"tests/Heed.Tests/Samples/tables/{name}"));
        // Most of a Stata file is padding, where a change does nothing.
        int[] telling = [.. Enumerable.Range(1, clean.Length - 1).Where(at => clean[at] != 0 || clean[at - 1] != 0)];
        Fuzz(
            500,
            random =>
            {
                byte[] bytes = clean[..(random.Next(10) == 0 ? random.Next(clean.Length) : clean.Length)];
                foreach (int at in random.GetItems(telling, random.Next(1, 3)).Where(at => at < bytes.Length))
                    bytes[at] = (byte)(random.Next(3) == 0 ? 255 : random.Next(256));
                return bytes;
            },
            ReadAll
        );
    }

    [Theory, MemberData(nameof(Specimen.Models), MemberType = typeof(Specimen))]
    public void Model_files(string model)
    {
        using var study = new Specimen(model);
        study.Set("data", "missing = \"drop\"\nencoding = \"latin1\"\nsheet = \"a\"\ndate_order = \"dmy\"");
        string[] clean = study.Box.Read("model.toml").Split('\n');
        Fuzz(
            120,
            random =>
            {
                string[] lines = [.. clean];
                ref string line = ref lines[random.Next(lines.Length)];
                line = random.Next(6) switch
                {
                    0 => "",
                    1 => lines[random.Next(lines.Length)],
                    2 => line.Insert(random.Next(line.Length + 1), random.GetItems(TextPieces, 1)[0]),
                    _ => $"{line.Split('=')[0].Trim('[', ']')} = {random.GetItems(TomlValues, 1)[0]}",
                };
                return string.Join('\n', lines);
            },
            text => ModelStudy.Open(new ModelFile(study.Box.Write("model.toml", text), default)).Bind(null)
        );
    }

    internal static byte[] Zipped(ReadOnlySpan<byte> bytes)
    {
        using var zipped = new MemoryStream();
        using (var zipper = new GZipStream(zipped, CompressionLevel.Optimal))
            zipper.Write(bytes);
        return zipped.ToArray();
    }

    private static void ReadAll(byte[] bytes)
    {
        var reading = new Reading("file", new ReadOptions());
        Table table = new LinkShapes("agent", "peer", true, reading).ToList(TableFile.Read(bytes, reading));
        table = new WideSnapshots(new Dictionary<string, Moment>(), null, [], reading).ToLong(table);
        table = WideMenus.ToLong(table, null, false, [], reading);
        foreach (Column column in table.Columns)
        {
            Assert.Equal(table.RowCount, column.Length);
            foreach (int row in Enumerable.Range(0, column.Length).Where(row => !column.TryNumber(row, out _)))
                _ = (table.Origin.LineOf(row), Moment.ParseDate(column.Text(row))?.ToString());
        }
    }

    private static void Fuzz<T>(int rounds, Func<Random, T> make, Action<T> use)
    {
        rounds *= int.TryParse(Environment.GetEnvironmentVariable("HEED_FUZZ"), out int factor) ? factor : 1;
        var random = new Random(1);
        int refused = 0;
        for (int round = 0; round < rounds; round++)
        {
            T input = make(random);
            switch (Record.Exception(() => use(input)))
            {
                case InputException error:
                    Assert.True(error is { Place: not null, Problem.Length: > 0, Remedy.Length: > 0 }, error.Message);
                    refused++;
                    break;
                case { } other:
                    Assert.Fail($"Round {round}: {other}\n{input}");
                    break;
            }
        }
        // Input that is always refused, or never, would test little.
        Assert.InRange(refused, 1, rounds - 1);
    }
}
