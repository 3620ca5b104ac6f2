using System.Text;
using Heed.Data;
using Heed.IO;
using Heed.IO.Tables;

namespace Heed.Tests.IO;

public sealed class SpellingTests
{
    [Theory]
    [InlineData("Survey, wave 1\n\nid;x\na;1234,5\nb;-2\n")]
    [InlineData("Survey,\n,\nid,x\na,1234.5\nb,-2\n")]
    [InlineData("# made today, by hand\nid,x\na,1234.5\nb,\u22122\n")]
    [InlineData("sep=|\nid|x\na|1234.5\nb|-2\n")]
    [InlineData("\"\",\"id\",\"x\"\n\"1\",\"a\",1234.5\n\"2\",\"b\",-2\n")]
    [InlineData("\"id\"\t\"x\"\n\"1\"\t\"a\"\t1234.5\n\"2\"\t\"b\"\t-2\n")]
    [InlineData("id,x\na,\"1,234.5\"\nb,-2\n")]
    [InlineData("id,x\na,\"1234,5\"\nb,-2\n")]
    [InlineData("id;x\na;1.234,5\nb;-2\n")]
    [InlineData("id;x\na;1\u00A0234,5\nb;-2\n")]
    [InlineData("id;x;unused\na;1234.5;1,2\nb;-2;3,4\n")]
    [InlineData("id,x\na,1234.5\nb,-2\nTotal,1232.5\n")]
    public void Tables_as_programs_save_them_are_read(string text)
    {
        Table table = Read(text);
        Assert.Equal(["a", "b"], table.Text("id"));
        Assert.Equal([1234.5, -2], table.Numbers("x"));
    }

    [Fact]
    public void What_stands_around_a_table_is_reported_and_lines_still_count_from_the_top()
    {
        var reading = new Reading("t.csv", new ReadOptions())
        {
            Expected = ["firm", "x"],
            Notes = new List<Heed.Diagnostics.Diagnostic>(),
        };
        Table table = TableFile.Read("Source,CRM\nFirm,All\n\nFirm,x\nShell,oops\nBP,3\nTotal,5\n"u8.ToArray(), reading);
        Assert.Equal(["Shell", "BP", "Total"], table.Text("firm"));
        Expect.Refusal(() => table.Numbers("x"), "line 5");
        Assert.Collection(
            reading.Notes,
            note => Assert.Contains("from line 4", note.Message),
            note => Assert.Contains("line 7 is read as a record", note.Message)
        );
    }

    [Theory]
    [InlineData("id\tx\na\t1,234\n", 1234, 1.234)]
    [InlineData("id,x\na,\"1,234\"\n", 1234, 1.234)]
    [InlineData("id;x\na;1.234\n", 1.234, 1234)]
    [InlineData("y\tx\n0,5\t1.234\n", 1.234, 1234)]
    public void A_mark_in_doubt_is_refused_until_the_key_settles_it(string text, double byPoint, double byComma)
    {
        Expect.Refusal(() => Read(text).Numbers("x"), "line 2", "[data] decimal");
        Assert.Equal([byPoint], Read(text, new ReadOptions { DecimalComma = false }).Numbers("x"));
        Assert.Equal([byComma], Read(text, new ReadOptions { DecimalComma = true }).Numbers("x"));
    }

    [Theory]
    [InlineData("2020/4/13", "2020-04-13")]
    [InlineData("2020.04.13", "2020-04-13")]
    [InlineData("2020-04", "2020-04-01")]
    [InlineData("13apr2020 14:30:00", "2020-04-13T14:30:00")]
    [InlineData("13-Apr-2020", "2020-04-13")]
    [InlineData("3 September 2020", "2020-09-03")]
    [InlineData("April 13, 2020 12:05 AM", "2020-04-13T00:05:00")]
    [InlineData("4/13/2020 2:30:00 PM", "2020-04-13T14:30:00")]
    [InlineData("13.04.2020 14:30", "2020-04-13T14:30:00")]
    [InlineData("2020-04-13 14:30:00.250000000", "2020-04-13T14:30:00.25")]
    [InlineData("2020-04-13 14:30:00 UTC", "2020-04-13T14:30:00")]
    [InlineData("2020-04-13T14:30Z", "2020-04-13T14:30:00")]
    [InlineData("2020-04-13 14:30:00+02", "2020-04-13T12:30:00")]
    [InlineData("2020-04-13T14:30:00-0130", "2020-04-13T16:00:00")]
    public void The_usual_spellings_of_a_time_are_read(string cell, string expected) =>
        Assert.Equal([expected], Times([cell], null));

    [Fact]
    public void The_order_of_day_and_month_comes_from_the_column_or_the_key_and_is_never_guessed()
    {
        Expect.Refusal(() => Times(["03/04/2020"], null), "line 2", "day or the month first", "date_order");
        Assert.Equal(["2020-04-03"], Times(["03/04/2020"], DateOrder.DayFirst));
        Assert.Equal(["2020-03-04"], Times(["03/04/2020"], DateOrder.MonthFirst));
        Assert.Equal(["2020-04-03"], Times(["20200403"], DateOrder.YearFirst));
        Assert.Equal(["2020-03-04", "2020-03-14"], Times(["03/04/2020", "03/14/2020"], null));
        Expect.Refusal(() => Times(["13/04/2020", "04/13/2020"], null), "line 3", "has the month first");
        Expect.Refusal(() => Times(["04/13/2020"], DateOrder.DayFirst), "has the month first");
        // A spreadsheet that took the first for March has left the second as text.
        Expect.Refusal(() => Times(["2020-03-04", "13/04/2020"], null), "line 3", "has the day first");
        Assert.All(["13/04/20", "31/04/2020", "13 Foo 2020", "2020-04-13 14:30 CET"], cell =>
            Expect.Refusal(() => Times([cell], null), "nor a date")
        );
    }

    [Theory]
    [InlineData("windows-1252", "Jos\u00E9 \u20AC")]
    [InlineData("cp1251", "Маге")]
    [InlineData("shift_jis", "表ソ")]
    public void A_legacy_code_page_is_read_once_named_and_leaves_UTF8_alone(string name, string label)
    {
        byte[] bytes = TextFile.EncodingNamed(name)!.GetBytes($"id\n{label}\n");
        var options = new ReadOptions { Encoding = name };
        Expect.Refusal(() => TableFile.Read(bytes, new Reading("t.csv", new ReadOptions())), "line 2", "[data] encoding");
        Assert.Equal([label], TableFile.Read(bytes, new Reading("t.csv", options)).Text("id"));
        Assert.Equal([label], Read($"id\n{label}\n", options).Text("id"));
    }

    [Fact]
    public void Letters_are_joined_with_their_accents() =>
        Assert.Equal(
            ["Vi\u1EC7t \u0439 \u30AC \uD55C q\u0301"],
            Read("id\nVie\u0323\u0302t \u0438\u0306 \u30AB\u3099 \u1112\u1161\u11AB q\u0301\n").Text("id")
        );

    private static Table Read(string text, ReadOptions? options = null) =>
        TableFile.Read(Encoding.UTF8.GetBytes(text), new Reading("t.csv", options ?? new ReadOptions()));

    private static string[] Times(string[] cells, DateOrder? order)
    {
        Table table = Read(
            "id,t\n" + string.Concat(cells.Select(cell => $"a,\"{cell}\"\n")),
            new ReadOptions { DateOrder = order }
        );
        (double[] values, bool areDates) = Moment.ReadAll(table.Require("t"));
        return [.. values.Select(value => new Moment(value, areDates).ToString())];
    }
}
