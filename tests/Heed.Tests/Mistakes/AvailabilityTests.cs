using Heed.Data;
using Heed.Menu;
using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

public sealed class AvailabilityTests : IDisposable
{
    private readonly Specimen study = new("menu");

    [Theory]
    [InlineData("available", "1", "0")]
    [InlineData("AV", "TRUE", "FALSE")]
    [InlineData("isAvailable", "yes", "no")]
    [InlineData("in_stock", "Y", "N")]
    [InlineData("Offered", "1", "0")]
    [InlineData("sold_out", "0", "1")]
    [InlineData("not.available", "false", "true")]
    [InlineData("availability", "in stock", "sold out")]
    [InlineData("c_avail", "1", "0")]
    public void An_unavailable_row_is_off_a_long_menu_and_needs_no_covariates(string header, string on, string off)
    {
        study.Change(study.Home, row => (row[header], row["x"]) = IsOffered(row) ? (on, row["x"]) : (off, "NA"));
        study.Set("data", "missing = \"drop\"");
        Run fit = study.Fit();
        AssertSameFit(CleanFit(), fit);
        Assert.Contains($"off the menus, by '{header}'", fit.Error);
    }

    [Theory]
    [InlineData("c_available", "1", "0", "")]
    [InlineData("availability_c", "yes", "no", "")]
    [InlineData("C.InStock", "TRUE", "FALSE", "")]
    [InlineData("is_c_offered", "1", "0", "")]
    [InlineData("sold_out_c", "0", "1", "")]
    [InlineData("ok_c", "1", "0", "available = \"ok\"")]
    public void An_unavailable_product_is_off_a_wide_menu(string header, string on, string off, string key)
    {
        IEnumerable<string> rows = study
            .Rows(study.Home)
            .Chunk(3)
            .Select(menu =>
                $"{Array.Find(menu, row => row["chosen"] == "1")?["product"] ?? "none"},"
                + $"{string.Join(',', menu.Select(row => row["x"]))},{(IsOffered(menu[2]) ? on : off)}"
            );
        study.Box.Write(study.Home, $"choice,x_a,x_b,x_c,{header}\n{string.Join('\n', rows)}");
        study.Set("columns", key);
        AssertSameFit(CleanFit(), study.Fit());
    }

    [Fact]
    public void The_table_of_occasions_may_say_which_products_were_there()
    {
        IEnumerable<string> rows = study.Rows(study.Home).Chunk(3).Select(menu => $"{UnitOf(menu[2])},{IsOffered(menu[2])}");
        study.Box.Write("occasions.csv", $"occasion,c_available\n{string.Join('\n', rows)}");
        study.Set("data", "occasions = \"occasions.csv\"");
        AssertSameFit(CleanFit(), study.Fit());
    }

    [Fact]
    public void A_column_that_only_hints_at_availability_needs_a_key()
    {
        study.Change(study.Home, row => row["stock_at_noon"] = IsOffered(row) ? "1" : "0");
        study.Box.AssertRefused(study.Check(), "choices.csv, line", "'stock_at_noon'", "[columns] available");
        study.Set("columns", "available = \"stock_at_noon\"");
        AssertSameFit(CleanFit(), study.Fit());
    }

    [Theory]
    [InlineData("0", "is not available")]
    [InlineData("", "does not say")]
    public void A_chosen_row_that_is_not_available_is_refused_until_the_column_is_called_ordinary(string cell, string message)
    {
        using var clean = new Specimen("menu");
        study.Change(study.Home, row => row["offered"] = row["village"] == "v1" ? cell : "1");
        study.Box.AssertRefused(study.Check(), "choices.csv, line", message, "ordinary_columns = [\"offered\"]");
        study.Set("data", "ordinary_columns = [\"offered\"]");
        AssertSameFit(clean.Fit(), study.Fit());
    }

    [Theory]
    [InlineData("stock_status", "in stock", "out of stock")]
    [InlineData("status", "ok", "sold out")]
    public void A_single_cell_that_says_sold_out_draws_a_warning_and_a_key_settles_it(string header, string on, string off)
    {
        var rows = study.Rows(study.Home);
        rows.ForEach(row => row[header] = on);
        rows.Find(row => !IsOffered(row))![header] = off;
        study.Save(study.Home, rows);
        Assert.Contains($"nothing is chosen where column '{header}' is '{off}'", study.Check().Error);

        study.Change(study.Home, row => row[header] = IsOffered(row) ? on : off);
        study.Set("columns", $"available = \"{header}\"");
        AssertSameFit(CleanFit(), study.Fit());
    }

    [Theory]
    [InlineData("1", "0", "0")]
    [InlineData("green", "red", "'red'")]
    public void A_level_at_which_nothing_sells_draws_a_warning_in_small_data(string on, string off, string level)
    {
        // Of 30 occasions, c lacks about 15, on which it would have sold about 4 times.
        study.Save(study.Home, study.Rows(study.Home)[..90]);
        study.Change(study.Home, row =>
            row["light"] = row["product"] == "c" && row["chosen"] == "0" && Number(row["occasion"]) > 8 ? off : on
        );
        Assert.Contains($"nothing is chosen where column 'light' is {level}", study.Check().Error);

        study.Set("data", "ordinary_columns = [\"light\"]");
        Assert.Equal("", study.Check().Error);
    }

    [Fact]
    public void Rankings_copies_of_the_choice_and_rare_marks_draw_no_warning()
    {
        study.Change(study.Home, row =>
        {
            row["rank"] = row["chosen"] == "1" ? "first" : row["product"] == "a" ? "second" : "third";
            row["result"] = row["chosen"] == "1" ? "bought" : "left";
            row["display"] = row["chosen"] == "0" && row["occasion"] == "7" ? "1" : "0";
        });
        Assert.Equal("", study.Check().Error);
    }

    [Fact]
    public void A_price_of_0_draws_a_warning_unless_someone_buys_at_it()
    {
        study.Change(study.Home, row => row["unit_price"] = IsOffered(row) ? Text(2 + Number(row["x"]) * Number(row["x"])) : "0");
        study.AddTerm("unit_price");
        Assert.Contains("'c' is never chosen where column 'unit_price' is 0", study.Check().Error);

        study.Change(study.Home, row => row["unit_price"] = row["village"] == "v1" ? "0" : row["unit_price"]);
        Assert.Equal("", study.Check().Error);
    }

    [Fact]
    public void A_column_that_a_formula_reads_is_a_covariate()
    {
        study.Change(study.Home, row => row["offered"] = row["village"] == "v1" ? "0" : "1");
        study.AddTerm("offered");
        Assert.NotNull(Parameter(study.Fit(), "utility.offered")["std_error"]);
    }

    [Fact]
    public void Menus_in_memory_are_simulated_without_their_unavailable_rows()
    {
        Table choices = new Table().With("occasion", [1, 1, 2, 2]).With("product", ["a", "b", "a", "b"]);
        MenuData made = new MenuModel { Outside = OutsideOption.None }.Simulate(
            new Dictionary<string, double> { ["utility.product[b]"] = 50 },
            new MenuSimulation(),
            new MenuData { Choices = choices.With("available", [1, 1, 1, 0]) }
        );
        Assert.Equal([0, 1, 1], made.Choices!.Numbers("chosen"));
    }

    [Fact]
    public void A_weight_of_0_that_no_key_names_is_refused()
    {
        study.Change(study.Home, row => row["weight"] = row["village"] == "v1" ? "0" : "2");
        study.Box.AssertRefused(study.Check(), "choices.csv, line 5", "weights = \"weight\"");
    }

    public void Dispose() => study.Dispose();

    private static bool IsOffered(OrderedDictionary<string, string> row) =>
        row["chosen"] == "1" || row["product"] != "c" || Number(row["occasion"]) % 3 != 0;

    private static Run CleanFit()
    {
        using var clean = new Specimen("menu");
        clean.Save(clean.Home, clean.Rows(clean.Home).FindAll(IsOffered));
        return clean.Fit();
    }
}
