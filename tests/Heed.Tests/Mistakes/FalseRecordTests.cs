using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

/// <summary>Cells and rows that would become an agent, a market, a firm or a product, although they are none.</summary>
public sealed class FalseRecordTests
{
    [Theory]
    [InlineData("peers", "NA")]
    [InlineData("peers", "none")]
    [InlineData("peers", "0")]
    [InlineData("peers", "don't know")]
    [InlineData("peers", "Not applicable")]
    [InlineData("selection", "no_answer")]
    [InlineData("expansion", "not known")]
    [InlineData("selection", "-99")]
    [InlineData("selection", "#N/A")]
    [InlineData("expansion", ".")]
    [InlineData("expansion", "999")]
    public void Without_a_table_of_units_a_code_for_nobody_is_no_peer_until_declared(string model, string code)
    {
        using Specimen study = WithoutHome(model);
        study.Append(study.Links, $"5,{code}");
        study.Box.AssertRefused(study.Check(), $"{study.Links}, line 82", $"names = [\"{code}\"]");
        study.Set("data", $"names = [\"{code}\"]");
        Assert.StartsWith("41", (string)study.Check().Json["data"]![model == "expansion" ? "markets" : "agents"]!);
    }

    [Theory]
    [InlineData("menu", "product", "NA")]
    [InlineData("menu", "occasion", "NULL")]
    [InlineData("expansion", "firm", "NaN")]
    [InlineData("expansion", "firm", "Don\u2019t know")]
    public void A_missing_value_is_no_name_in_any_role_until_declared(string model, string column, string token)
    {
        using var study = new Specimen(model);
        string file = study.Log == "" ? study.Home : study.Log,
            name = study.Rows(file)[0][column];
        double clean = (double)study.Fit().Json["log_likelihood"]!;
        Directory.Delete(study.Box["out"], recursive: true);
        study.Change(file, row => row[column] = row[column] == name ? token : row[column]);
        study.Box.AssertRefused(study.Check(), $"{file}, line 2", $"names = [\"{token}\"]");
        study.Set("data", $"names = [\"{token}\"]");
        Expect.Close(clean, (double)study.Fit().Json["log_likelihood"]!, 1e-6);
        Assert.Equal(0, study.Box.Heed("simulate", "model.toml", "--fit", study.Box["out"], "--out", study.Box["made"]).Status);
        Assert.Equal(0, study.Box.Heed("check", "made/model.toml").Status);
    }

    [Theory, MemberData(nameof(NetworkModels), MemberType = typeof(Specimen))]
    public void A_listed_name_NA_is_real_if_it_has_links_of_its_own(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        foreach (string file in study.Files)
            study.Change(file, row => Array.ForEach(Identifiers(row), id => row[id] = row[id] == "7" ? "NA" : $"p{row[id]}"));
        AssertSameFit(clean, study.Fit());
    }

    [Theory]
    [InlineData("peers", "NA,NA,NA,", "a missing value")]
    [InlineData("adoption", "-99,0,,1,v1,", "a missing value")]
    [InlineData("selection", "Mean,0.1,,", "a summary")]
    [InlineData("expansion", "Total,7,,", "a summary")]
    [InlineData("peers", "From the 2019 survey,,,", "a note")]
    public void A_last_row_that_is_no_unit_is_refused(string model, string row, string message)
    {
        using var study = new Specimen(model);
        study.Append(study.Home, row);
        study.Box.AssertRefused(study.Check(), $"{study.Home}, line 42", message, "[data] names");
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Units_in_brackets_and_repeated_headers_are_left_out_of_every_table(string model)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        foreach (string file in study.Files)
        {
            string[] lines = study.Box.Read(file).Split('\n');
            string units = string.Join(',', lines[0].Split(',').Select(_ => "(unit)"));
            string[] joined = [lines[0], units, .. lines[1..9], $"\uFEFF{lines[0]}", units, .. lines[9..]];
            study.Box.Write(file, string.Join('\n', joined));
        }
        Run fit = study.Fit();
        AssertSameFit(clean, fit);
        Assert.Contains("the header stands again on line 11", fit.Error);
        Assert.Contains("the units on line 2 and 12 are left out", fit.Error);
    }

    [Fact]
    public void A_second_header_in_other_words_or_another_order_is_refused()
    {
        using Specimen listed = new("peers"),
            unlisted = WithoutHome("peers");
        listed.Box.Edit(listed.Home, "notes\n", "notes\nRespondent,per week,Village,\n");
        listed.Box.AssertRefused(listed.Check(), "agents.csv, line 2", "units");
        unlisted.Box.Edit(unlisted.Links, "peer\n", "peer\nRespondent,Friend\n");
        unlisted.Box.AssertRefused(unlisted.Check(), "edges.csv, line 2", "second header");
        unlisted.Box.Edit(unlisted.Links, "Respondent,Friend", "peer,agent");
        unlisted.Box.AssertRefused(unlisted.Check(), "edges.csv, line 2", "another order");
    }

    [Theory]
    [InlineData("missing", "is read as a product")]
    [InlineData("Total", "is read as a product")]
    [InlineData("All products", "is read as a product")]
    [InlineData("none", null)]
    [InlineData("Allspice", null)]
    public void A_product_that_may_be_none_draws_a_warning_until_declared(string name, string? message)
    {
        using var study = new Specimen("menu");
        study.Change(study.Home, row => row["product"] = row["product"] == "b" ? name : row["product"]);
        Assert.Equal(0, study.Check().Status);
        Assert.Equal(
            message is not null,
            study.Check().Error.Contains($"'{name}' on line 3 {message}", StringComparison.Ordinal)
        );

        study.Set("data", $"names = [\"{name}\"]");
        Assert.Equal("", study.Check().Error);
    }

    [Theory]
    [InlineData("peers", "All,0.3,v1,", "an agent")]
    [InlineData("adoption", "All players,0,,0.3,v1,", "an agent")]
    [InlineData("expansion", "all markets,0.3,v1,", "a market")]
    public void A_row_for_all_draws_a_warning_until_declared(string model, string row, string noun)
    {
        using var study = new Specimen(model);
        string name = row.Split(',')[0];
        study.Append(study.Home, row);
        Assert.Contains($"'{name}' on line 42 is read as {noun}", study.Check().Error);

        study.Set("data", $"names = [\"{name}\"]");
        Assert.DoesNotContain("is read as", study.Check().Error);
    }

    [Theory]
    [InlineData("p", "Befragter,Freund", true)]
    [InlineData("", "Respondent,Best friend", true)]
    [InlineData("p", "p77,p78", false)]
    [InlineData("", "Ann,Bo", false)]
    public void A_second_header_above_names_in_words_draws_a_warning(string prefix, string first, bool warns)
    {
        using Specimen study = WithoutHome("peers");
        string Named(string number) =>
            prefix == "" ? string.Concat(number.Select(digit => (char)(digit - '0' + 'k')).Prepend('J')) : prefix + number;
        foreach (string file in new[] { study.Links, study.Log })
            study.Change(file, row => Array.ForEach(Identifiers(row), id => row[id] = Named(row[id])));
        study.Box.Edit(study.Links, "peer\n", $"peer\n{first}\n");

        Assert.Equal(0, study.Check().Status);
        Assert.Equal(warns, study.Check().Error.Contains("line 2 is read as a link", StringComparison.Ordinal));
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Missing_values_do_not_form_a_cluster(string model)
    {
        using var study = new Specimen(model);
        study.Change(study.Home, row => row["village"] = row["village"] == "v1" ? "NA" : row["village"]);
        study.Set("estimation", "cluster = \"village\"");
        study.Box.AssertRefused(study.Fit(), study.Home, "'NA' in column 'village' looks like a missing value");
    }

    [Fact]
    public void An_opening_of_no_stores_is_refused()
    {
        using var study = new Specimen("expansion");
        study.Change(study.Log, row => row["count"] = row["firm"] == "A" ? "0" : "1");
        study.Box.AssertRefused(study.Check(), "openings.csv, line", "'0' in column 'count'");
    }

    private static Specimen WithoutHome(string model)
    {
        var study = new Specimen(model);
        study.Box.Edit("model.toml", $"{study.Home[..^4]} = \"{study.Home}\"", "");
        study.Box.Edit("model.toml", "x + ", "");
        return study;
    }
}
