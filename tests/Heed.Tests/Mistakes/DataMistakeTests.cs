using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

public sealed class DataMistakeTests
{
    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Text_identifiers_reversed_rows_and_unused_columns_change_nothing(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        string[] rubbish = ["", "NA", "\"1,5\"", "03/04/2020", "#DIV/0!"];
        foreach (string file in study.Files)
        {
            var rows = study.Rows(file);
            foreach ((int index, var row) in rows.Index())
            {
                // The accent is a letter of its own in all files but one, as macOS would store it.
                foreach (string column in Identifiers(row))
                    row[column] = $"{(file == study.Home ? "Jos\u00E9" : "Jose\u0301")} {Text(1000 - 7 * Number(row[column]))}";
                row["unused"] = rubbish[index % rubbish.Length];
            }
            rows.Reverse();
            study.Save(file, rows);
        }
        AssertSameFit(clean, study.Fit());
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void A_peer_who_is_unknown_missing_or_spelled_otherwise_is_named(string model)
    {
        using var study = new Specimen(model);
        string clean = study.Box.Read(study.Links);
        foreach (
            (string peer, string message) in new[]
            {
                ("99", study.Home),
                ("01", "differs from '1'"),
                ("1.0", "differs from '1'"),
                ("NA", study.Home),
            }
        )
        {
            study.Box.Write(study.Links, $"{clean}5,{peer}\n");
            study.Box.AssertRefused(study.Check(), $"{study.Links}, line 82", message);
        }
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void Links_from_several_waves_are_reported(string model)
    {
        using var study = new Specimen(model);
        study.Change(study.Links, row => row["Wave"] = UnitOf(row) == "2" ? "2" : "1");
        Assert.Contains("column 'Wave' is ignored", study.Check().Error);
    }

    [Fact]
    public void An_edge_without_a_channel_acts_through_both_and_is_reported()
    {
        using var study = new Specimen("peers");
        Run clean = study.Fit();
        study.Change(study.Links, row => row["channel"] = UnitOf(row) == "2" ? "" : "both");
        Run blank = study.Fit();
        AssertSameFit(clean, blank);
        Assert.Contains("2 edges without a channel, the first on line 4", blank.Json["warnings"]!.ToJsonString());
    }

    [Theory]
    [InlineData("peers", "agents")]
    [InlineData("selection", "agents")]
    [InlineData("expansion", "markets")]
    public void Without_a_table_of_units_two_spellings_are_not_taken_for_two(string model, string key)
    {
        using var study = new Specimen(model);
        study.Box.Edit("model.toml", $"{key} = \"{key}.csv\"", "");
        study.Box.Edit("model.toml", "x + ", "");
        study.Change(study.Log, row => row[Identifiers(row)[0]] = UnitOf(row).PadLeft(2, '0'));
        study.Box.AssertRefused(study.Check(), ".csv, line", "is written '", $"[data] {key}");
    }

    [Theory]
    [InlineData("menu", "product", "A.", "'a' on line 5 and 'A.' are read as two products")]
    [InlineData("expansion", "firm", "\uFF21", "and '\uFF21' are read as two firms")]
    public void A_slip_in_a_name_that_no_table_lists_is_reported(string model, string column, string slip, string message)
    {
        using var study = new Specimen(model);
        string file = study.Log == "" ? study.Home : study.Log;
        var rows = study.Rows(file);
        rows[0][column] = slip;
        study.Save(file, rows);
        Assert.Contains(message, study.Check().Error);
    }

    [Fact]
    public void An_occasion_spelled_otherwise_in_the_second_table_is_named()
    {
        using var study = new Specimen("menu");
        study.Box.Write(
            "occasions.csv",
            "occasion\n" + string.Join('\n', Enumerable.Range(1, 120).Select(id => Text(id).PadLeft(2, '0')))
        );
        study.Set("data", "occasions = \"occasions.csv\"");
        study.Box.AssertRefused(study.Check(), "choices.csv, line 2", "differs from '01'");
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void Self_links_repeats_and_weights_are_reported_and_change_nothing(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        study.Append(study.Links, "7,7\n1,2\n1,2");
        study.Change(study.Links, row => row["Strength"] = UnitOf(row) == "3" ? "1" : "2");
        Run fit = study.Fit();
        AssertSameFit(clean, fit);
        Assert.All(["1 self-link, the first on line 82", "2 repeated", "'Strength' is ignored"], part =>
            Assert.Contains(part, fit.Error)
        );
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void A_missing_covariate_stops_and_dropping_it_equals_deleting_the_unit_everywhere(string model)
    {
        using Specimen study = new(model),
            byHand = new(model);
        var rows = study.Rows(study.Home);
        (rows[4]["x"], rows[20]["x"]) = ("NA", ".");
        study.Save(study.Home, rows);
        study.Box.AssertRefused(study.Check(), $"{study.Home}, line 6", "'x' has no value", "missing = \"drop\"");

        string[] gone = [UnitOf(rows[4]), UnitOf(rows[20])];
        study.Set("data", "missing = \"drop\"");
        Run fit = study.Fit();
        foreach (string file in byHand.Files)
        {
            var kept = byHand.Rows(file);
            int removed = kept.RemoveAll(row => Identifiers(row).Any(column => gone.Contains(row[column])));
            byHand.Save(file, kept);
            Assert.Contains($"{removed} rows of {study.Box[file]}", fit.Error);
        }
        AssertSameFit(byHand.Fit(), fit);
        Assert.Contains($"Left out 2 of {(model == "menu" ? 120 : 40)} ", study.Box.Read("out/fit.json"));
        Assert.Contains("Left out 2 of", study.Box.Read("out/report.html"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("cluster = \"village\"")]
    public void A_bootstrap_draws_from_the_data_as_they_were_read(string cluster)
    {
        using Specimen study = new("peers"),
            byHand = new("peers");
        // Clusters can be drawn apart only if each link stays in its village.
        string links = "agent,peer\n" + string.Concat(Enumerable.Range(1, 32).Select(agent => $"{agent},{agent + 8}\n"));
        Array.ForEach([study, byHand], specimen => specimen.Box.Write(specimen.Links, links));
        study.Change(study.Home, row => row["x"] = UnitOf(row) == "5" ? "" : row["x"]);
        study.Box.Edit(study.Links, "agent,peer", "from,to");
        study.Set("data", "missing = \"drop\"\ndirection = \"to_influences_from\"");
        foreach (string file in byHand.Files)
            byHand.Save(file, byHand.Rows(file).FindAll(row => Identifiers(row).All(column => row[column] != "5")));
        Run Bootstrap(Specimen specimen)
        {
            specimen.Set("estimation", $"errors = \"bootstrap\"\n{cluster}");
            return specimen.Box.Heed("fit", "model.toml", "--json", "--replications", "10");
        }
        Run expected = Bootstrap(byHand);
        Assert.NotNull(Parameter(expected, "utility.x")["std_error"]);
        AssertSameFit(expected, Bootstrap(study));
        Assert.Contains("Left out 1 of 40 agents", study.Box.Read("out/fit.json"));
    }

    [Fact]
    public void An_occasion_goes_whole_when_its_row_in_the_second_table_has_a_gap_and_later_lines_stay_right()
    {
        using var study = new Specimen("menu");
        study.Box.Write(
            "occasions.csv",
            "occasion,age\n" + string.Join('\n', Enumerable.Range(1, 130).Select(id => $"{id},{(id % 120 == 2 ? "" : id)}"))
        );
        study.Set("data", "occasions = \"occasions.csv\"\nmissing = \"drop\"");
        study.AddTerm("log(age)");
        Assert.Contains("Left out 1 of 120 occasions for a missing 'age'", study.Check().Error);
        study.Box.Edit("occasions.csv", "\n9,9\n", "\n9,nine\n");
        study.Box.AssertRefused(study.Check(), "occasions.csv, line 10", "'nine'");
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void A_covariate_in_millions_gives_the_same_fit(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        study.Change(study.Home, row => row["x"] = Text(1e7 * Number(row["x"])));
        AssertSameFit(clean, study.Fit(), unitOfX: 1e7);
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void Times_in_Unix_seconds_give_the_same_fit_but_for_the_unit_of_the_rate(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        string time = model == "expansion" ? "date" : "time";
        study.Change(study.Log == "" ? study.Home : study.Log, row =>
            row[time] = row[time] == "" ? "" : Text(1.7e9 + 86400 * Number(row[time]))
        );
        study.Box.Edit("model.toml", "start = 0", "start = 1700000000");
        if (model == "adoption")
            study.Box.Edit("model.toml", "horizon = 100", "horizon = 8640000");
        else
            study.Box.Edit("model.toml", "end = 100", "end = 1708640000");
        if (model == "expansion")
            study.Box.Edit("model.toml", "rate = 1", $"rate = {Text(1.0 / 86400)}");
        string rate = model switch
        {
            "expansion" => "",
            "adoption" => "rate.Intercept",
            _ => "clock.Intercept",
        };
        Run fit = study.Fit();
        AssertSameFit(clean, fit, except: rate);
        if (rate != "")
            Expect.Close(
                (double)Parameter(clean, rate)["estimate"]! - Math.Log(86400),
                (double)Parameter(fit, rate)["estimate"]!,
                1e-5
            );
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void Dates_in_eight_digits_are_not_taken_for_numbers(string model)
    {
        using var study = new Specimen(model);
        string time = model == "expansion" ? "date" : "time";
        study.Change(study.Log == "" ? study.Home : study.Log, row =>
            row[time] = row[time] == "" ? "" : Text(20200101 + (int)Number(row[time]) % 28)
        );
        study.Box.AssertRefused(study.Check(), "could be a date or a number", "date_order = \"ymd\"");
    }

    [Theory]
    [InlineData("1.2.3", "is not a plain number")]
    [InlineData("\"1,234\"", "[data] decimal")]
    [InlineData("inf", "'inf'")]
    public void A_slip_in_a_number_does_not_make_the_column_a_category(string cell, string message)
    {
        using var study = new Specimen("peers");
        study.Change(study.Home, row => row["x"] = UnitOf(row) == "3" ? cell : row["x"]);
        study.Box.AssertRefused(study.Check(), "agents.csv, line 4", message);
    }

    [Fact]
    public void Categories_that_differ_only_in_case_are_named()
    {
        using var study = new Specimen("peers");
        study.Change(study.Home, row => row["village"] = UnitOf(row) == "2" ? "V1" : row["village"]);
        study.AddTerm("village");
        Assert.Contains("'V1' and 'v1' are separate categories", study.Check().Error);
    }
}
