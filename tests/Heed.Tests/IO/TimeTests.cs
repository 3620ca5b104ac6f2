using Heed.Data;
using Heed.IO.Studies;
using Heed.IO.Tables;
using Heed.Tests.Mistakes;

namespace Heed.Tests.IO;

public sealed class TimeTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Theory]
    [InlineData("yyyymm", "201912 202001", "2019-12-01 2020-01-01")]
    [InlineData("yyyyww", "201952 202001", "2019-12-23 2019-12-30")]
    [InlineData("yyyyq", "20194 20201", "2019-10-01 2020-01-01")]
    [InlineData("yyyy.q", "2019.4 2020.1", "2019-10-01 2020-01-01")]
    [InlineData("yyyy.mm", "2019.12 2020.01", "2019-12-01 2020-01-01")]
    [InlineData("ddmmyyyy", "31122019 1012020", "2019-12-31 2020-01-01")]
    [InlineData("yymmdd", "191231 200101", "2019-12-31 2020-01-01")]
    [InlineData("yyyymmddhhmm", "201912312359 202001010001", "2019-12-31T23:59:00 2020-01-01T00:01:00")]
    [InlineData("yyyyddd", "2019365 2020001 2020366", "2019-12-31 2020-01-01 2020-12-31")]
    [InlineData("yymm", "1911 1912 2001 2002", "2019-11-01 2019-12-01 2020-01-01 2020-02-01")]
    [InlineData("yymm", "9911 9912 0001 0002", "1999-11-01 1999-12-01 2000-01-01 2000-02-01")]
    [InlineData("yy", "99 00", "1999 2000")]
    [InlineData("yy", "98 99 0 1", "1998 1999 2000 2001")]
    public void A_date_written_as_a_number_needs_its_format_in_a_column_and_in_a_header(string format, string times, string dates)
    {
        string[] cells = times.Split(' ');
        string[] files =
        [
            LongFile(cells),
            $"agent,{string.Join(',', cells.Select(time => $"smoke_{time}"))}\nann{string.Concat(cells.Select(_ => ",a"))}",
        ];
        foreach (string file in files)
        {
            Expect.Refusal(() => Times(file, ""), "time_format", $"\"{format}\"");
            Assert.Equal(dates, Times(file, $"time_format = \"{format}\""));
            string[] numbers = Times(file, "time_format = \"number\"").Split(' ');
            Assert.Equal(cells.Select(Specimen.Number), numbers.Select(Specimen.Number));
        }
    }

    [Theory]
    [InlineData("201901 201902 201912")]
    [InlineData("2019 2020 2021")]
    [InlineData("2019.25 2019.5 2020")]
    [InlineData("1901 1905 1910 2001 2005 2010")]
    [InlineData("2001 2002 2003 2004 2005 2006 2007 2008 2009 2010 2011 2012")]
    [InlineData("1 2 3 4 5 6 12 101")]
    [InlineData("2019001 2019365")]
    [InlineData("1900000 2000000")]
    [InlineData("0 7 90")]
    [InlineData("0 12 96")]
    [InlineData("100000 200000")]
    public void Numbers_with_true_gaps_stay_numbers(string times) =>
        Assert.Equal(times, Times(LongFile(times.Split(' ')), ""));

    [Theory, MemberData(nameof(Specimen.NetworkModels), MemberType = typeof(Specimen))]
    public void Months_of_one_year_are_refused_when_the_start_lies_in_another(string model)
    {
        using var study = new Specimen(model);
        string time = model == "expansion" ? "date" : "time";
        study.Change(study.Log == "" ? study.Home : study.Log, row =>
            row[time] = row[time] == "" ? "0" : Specimen.Text(202001 + (int)Specimen.Number(row[time]) % 12)
        );
        study.Box.Edit("model.toml", "start = 0", "start = 201912");
        study.Box.AssertRefused(study.Check(), "could be a date or a number", "\"yyyymm\"");
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("adoption")]
    public void A_code_for_a_missing_time_does_not_pass_for_an_early_one(string model)
    {
        using var study = new Specimen(model);
        study.Change(study.Log == "" ? study.Home : study.Log, row =>
            row["time"] = row["time"] is ['7', ..] ? "-99" : row["time"]
        );
        if (model == "peers")
            study.Box.Edit("model.toml", "start = 0", "");
        study.Box.AssertRefused(study.Check(), "'-99' in column 'time' looks like a code");
    }

    [Fact]
    public void Codes_are_no_times_where_their_labels_give_other_gaps()
    {
        static double[] Read(params string[] labels) =>
            Moment
                .ReadAll(
                    StataValues.Interpret(
                        new Column("time", new Origin(null), null, [1, 2, 3]),
                        "%8.0g",
                        labels.Index().ToDictionary(label => label.Index + 1.0, label => label.Item)
                    )
                )
                .Values;
        Assert.Equal([1, 2, 3], Read("baseline", "wave 1", "wave 2"));
        Expect.Refusal(() => Read("baseline", "6 months", "24 months"), "value_labels = false");
    }

    [Theory]
    [InlineData("smoke_base,smoke_1,smoke_2")]
    [InlineData("smoke1,smoke2,smokefinal")]
    [InlineData("pre_smoke,smoke_1,smoke_2")]
    [InlineData("baseline,wave1,wave2")]
    [InlineData("t0,w1,w2")]
    [InlineData("smoke_1,smoke_2,smk_3")]
    [InlineData("smoke_pre,smoke_mid,smoke_post")]
    [InlineData("smoke2019m11,smoke2019m12,smoke2020m1")]
    [InlineData("2019_q3,2019_q4,2020_q1")]
    [InlineData("smoke_jan2019,smoke_jul2019,smoke_jan2020")]
    [InlineData("smoke_m11,smoke_m12,smoke_m1")]
    [InlineData("smoke99,smoke2000,smoke2001")]
    [InlineData("t-2,t-1,t0")]
    public void Waves_whose_headers_leave_doubt_need_their_times(string headers)
    {
        string file = $"agent,{headers}\nann,a,b,b\nbo,b,a,a";
        Expect.Refusal(() => Times(file, ""), "line 1", "[data] waves");
        string waves = string.Join(", ", headers.Split(',').Select((header, at) => $"\"{header}\" = {at * at}"));
        Assert.Equal("0 1 4", Times(file, $"waves = {{ {waves} }}"));
    }

    [Theory]
    [InlineData("smoke1,smoke2,female", "", "1 2")]
    [InlineData("smoke1,smoke10,smoke2", "", "1 10 2")]
    [InlineData("smoke2,smoke3,smoke1", "", "2 3 1")]
    [InlineData("smoke1,smoke2,drink_base", "", "1 2")]
    [InlineData("smoke1,smoke2,smoke_parent", "ordinary_columns = [\"smoke_parent\"]", "1 2")]
    [InlineData("smoke1,smoke2,smoke_parent", "[utility]\nformula = \"smoke_parent\"", "1 2")]
    public void Other_columns_and_other_orders_leave_no_doubt(string headers, string keys, string times) =>
        Assert.Equal(times, Times($"agent,{headers}\nann,0,1,1\nbo,1,0,0", keys));

    public void Dispose() => sandbox.Dispose();

    private static string LongFile(string[] times) =>
        $"time,agent,choice\n{string.Join('\n', times.Select(time => $"{time},ann,a"))}";

    private string Times(string text, string keys)
    {
        sandbox.Write("t.csv", text);
        var file = new ModelFile(sandbox.Write("model.toml", $"[data]\nsnapshots = \"t.csv\"\n{keys}"), default);
        (double[] times, bool areDates) = Moment.ReadAll(file.Table(file.Root.Child("data"), "snapshots").Value!.Require("time"));
        return string.Join(' ', times.Distinct().Select(time => new Moment(time, areDates)));
    }
}
