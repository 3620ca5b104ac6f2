using Heed.Adoption;
using Heed.Data;
using Heed.IO.Tables;
using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

public sealed class CovariateMistakeTests
{
    private static readonly Dictionary<double, string> NoYes = new() { [1] = "No", [2] = "Yes" };

    [Theory]
    [InlineData("adoption", "time", "time", "time")]
    [InlineData("adoption", "time", "year", "I(year > 3)")]
    [InlineData("adoption", "time", "time", "peer_mean(time)")]
    [InlineData("adoption", "adopted", "user", "x:User")]
    [InlineData("menu", "chosen", "chosen", "menu_sum(chosen * x)")]
    [InlineData("menu", "chosen", "bought", "C(bought)")]
    public void An_outcome_is_no_covariate(string model, string role, string header, string term)
    {
        using var study = new Specimen(model);
        study.Box.Edit(study.Home, $",{role},", $",{header},");
        study.Set("columns", $"{role} = \"{header}\"");
        study.AddTerm(term);
        study.Box.AssertRefused(study.Check(), "model.toml, line", $"'{header}' in", "is an outcome");
    }

    [Theory]
    [InlineData("adoption", "adopted", "same")]
    [InlineData("adoption", "adopted", "words")]
    [InlineData("adoption", "time", "rescaled")]
    [InlineData("menu", "chosen", "same")]
    [InlineData("menu", "chosen", "rescaled")]
    public void A_copy_of_an_outcome_draws_a_warning_until_it_is_called_ordinary(string model, string outcome, string kind)
    {
        using var study = new Specimen(model);
        study.Change(study.Home, row =>
            row["copy"] = kind switch
            {
                "same" => row[outcome],
                "words" => row[outcome] == "1" ? "user" : "other",
                _ => row[outcome] == "" ? "0" : Text(Math.Round(1990 - Number(row[outcome]) / 3.65, 2)),
            }
        );
        Assert.DoesNotContain("copy", study.Check().Error);

        study.AddTerm("copy");
        Assert.Contains($"column 'copy' is the outcome '{outcome}' in another form", study.Check().Error);

        study.Set("data", "ordinary_columns = [\"copy\"]");
        Assert.DoesNotContain("another form", study.Check().Error);
    }

    [Fact]
    public void A_strong_predictor_is_no_copy()
    {
        using var study = new Specimen("adoption");
        study.Change(study.Home, row => row["eager"] = UnitOf(row) == "5" ? Text(1 - Number(row["adopted"])) : row["adopted"]);
        study.AddTerm("eager");
        Assert.DoesNotContain("another form", study.Check().Error);
    }

    [Theory]
    [InlineData("before", false)]
    [InlineData("after", true)]
    public void A_copy_of_a_wave_draws_a_warning_unless_it_is_the_first(string covariate, bool warns)
    {
        using var box = new Sandbox();
        IEnumerable<int> agents = Enumerable.Range(1, 12);
        box.WriteRows("panel.csv", "agent,smoke9,smoke10", agents.Select(id => $"{id},{id % 2},{id / 7}"));
        box.WriteRows("agents.csv", "agent,before,after", agents.Select(id => $"{id},{id % 2},{100 * (id / 7)}"));
        box.Write(
            "model.toml",
            "model = \"peers\"\nalternatives = [0, 1]\n[data]\nsnapshots = \"panel.csv\"\nagents = \"agents.csv\"\n"
                + $"[utility]\nformula = \"{covariate}\""
        );
        Run check = box.Heed("check");

        Assert.Equal(0, check.Status);
        Assert.Equal(warns, check.Error.Contains("is the snapshot at 10 in another form", StringComparison.Ordinal));
        Assert.Equal(warns, check.Error.Contains("another form", StringComparison.Ordinal));
    }

    [Fact]
    public void The_chosen_row_is_not_the_default()
    {
        using var study = new Specimen("menu");
        study.Set("attention", "formula = \"1\"\ndefault = \"chosen\"");
        study.Box.AssertRefused(study.Check(), "is an outcome");
    }

    [Fact]
    public void Of_wide_snapshots_only_the_first_wave_is_a_covariate()
    {
        using var box = new Sandbox();
        box.Write("panel.csv", "agent,smoke1,smoke2\n1,0,1\n2,1,1\n3,0,0\n");
        box.Write(
            "model.toml",
            "model = \"peers\"\nalternatives = [0, 1]\n[data]\nsnapshots = \"panel.csv\"\nagents = \"panel.csv\"\n"
                + "[utility]\nformula = \"smoke2\""
        );
        box.AssertRefused(box.Heed("check"), "'smoke2' in", "is an outcome");
        box.Edit("model.toml", "smoke2", "smoke1");
        Assert.Equal(0, box.Heed("check").Status);
    }

    [Theory]
    [InlineData("I(member == 1)")]
    [InlineData("I(2 - member)")]
    [InlineData("log1p(member)")]
    [InlineData("peer_mean(member > 1)")]
    public void Labels_that_hide_their_codes_are_not_computed_with(string formula) =>
        Expect.Refusal(() => Bind(formula, [1, 2, 2, 1], NoYes), "'Yes' has the code 2", "value_labels = false");

    [Theory]
    [InlineData("member", 0, 1)]
    [InlineData("I(member == 'No')", 1, 0)]
    [InlineData("I('No' != member)", 0, 1)]
    public void Labels_may_be_used_as_they_are_or_compared_by_name(string formula, double ofNo, double ofYes)
    {
        RateEquation equation = Bind($"0 + {formula}", [1, 2, 2, 1], NoYes).Equation;
        Assert.Equal(
            [ofNo, ofYes],
            Enumerable.Range(0, 2).Select(agent => equation.Index(new AdoptionClock(agent, 0), [0], [1]))
        );
    }

    [Fact]
    public void Labels_that_agree_with_their_codes_are_numbers()
    {
        RateEquation equation = Bind("0 + I(3 * member)", [0, 1, 1, 0], new() { [0] = "no", [1] = "yes" }).Equation;
        Assert.Equal(3, equation.Index(new AdoptionClock(1, 0), [0], [1]));
    }

    [Fact]
    public void A_code_that_is_labelled_as_no_answer_is_no_number()
    {
        Expect.Refusal(() => Bind("member", [30, -99, 41, 8], new() { [-99] = "Refused" }), "line 2", "missing = \"drop\"");
        Column mixed = Labelled([1, 2], new() { [1] = "refused", [2] = "yes" });
        Expect.Refusal(() => mixed.Flag(0), "the label of the code 1");
    }

    [Fact]
    public void A_run_of_nines_far_from_the_other_values_is_reported()
    {
        using var study = new Specimen("peers");
        study.Change(study.Home, row => row["x"] = UnitOf(row) == "3" ? "-99" : row["x"]);
        Assert.Contains("-99 in column 'x', first on line 4", study.Check().Error);
    }

    private static Column Labelled(double[] codes, Dictionary<double, string> labels) =>
        StataValues.Interpret(new Column("member", new Origin(null), null, codes), "%8.0g", labels);

    private static AdoptionProblem Bind(string formula, double[] codes, Dictionary<double, string> labels) =>
        new AdoptionModel(formula).Bind(
            new() { Agents = new Table().With("agent", [1, 2, 3, 4]).With("adopted", [1, 0, 1, 0]).With(Labelled(codes, labels)) }
        );
}
