using System.Text.RegularExpressions;
using Heed.Data;

namespace Heed.Menu;

/// <summary>One outcome among the copies of a unit: the purchases at each of its positions, and in how many copies.</summary>
internal sealed record OutcomeCount(int[] Bought, double Copies);

/// <summary>
/// Occasions whose weights count them. The copies of one do not all choose alike, so simulated data hold it once for each
/// outcome, weighted by the copies that had that outcome.
/// </summary>
internal sealed class CountedOccasions
{
    private const double MostCopies = 2e9;

    private readonly MenuSystem system;
    private readonly Menus menus;
    private readonly bool copiesConsumers;

    public CountedOccasions(MenuSystem system, Purchases purchases)
    {
        (this.system, menus) = (system, system.Menus);
        copiesConsumers = system.TiesChoices && menus.ConsumerNames is not null;
        Units = [.. FindUnits()];
        foreach (int[] unit in Units)
        {
            foreach (int odd in unit.Where(menu => purchases.Weight[menu] != purchases.Weight[unit[0]]))
                throw menus.Error(
                    odd,
                    "The weight changes within a consumer, whose occasions share her class or random terms.",
                    "Give each consumer one weight."
                );
        }
        if (purchases.Weight.Sum() > MostCopies)
            throw InputException.AtKey(
                "data.weights",
                $"The weights count more than {Words.Number(MostCopies)} occasions, too many to simulate.",
                "If they are sampling weights, set [estimation] errors = \"robust\"."
            );
    }

    /// <summary>The menus that are weighted as one: those of an occasion and, with random terms, of a consumer.</summary>
    public int[][] Units { get; }

    /// <summary>The data with each unit once for each of its tallies. Where it has several, their names get a number.</summary>
    public MenuData ToData(MenuData data, OutcomeCount[][] tallies)
    {
        string mark = "#";
        while (menus.OccasionNames.Concat(menus.ConsumerNames ?? Enumerable.Empty<string>()).Any(name => name.Contains(mark)))
            mark += "#";
        var rows = new List<Row>();
        foreach ((int[] unit, OutcomeCount[] outcomes) in Units.Zip(tallies))
        {
            (int Menu, int Position)[] cells = [.. from menu in unit from at in menus.Positions(menu) select (menu, at)];
            foreach ((int index, OutcomeCount tally) in outcomes.Index())
            {
                string suffix = outcomes.Length == 1 ? "" : mark + Words.Exact(index + 1);
                rows.AddRange(
                    cells.Zip(tally.Bought, (cell, bought) => new Row(cell.Menu, cell.Position, suffix, bought, tally.Copies))
                );
            }
        }

        // A formula that uses the weights as a covariate must still see the original ones.
        string formulas = $"{system.Model.Utility.Formula} {system.Model.Attention?.Formula} {system.Model.Membership}",
            weights = menus.Find(data.Weights!)!.Name;
        bool inChoices = menus.Choices.Find(data.Weights!) is not null;
        if (Regex.IsMatch(formulas, $@"(?<!\w){Regex.Escape(weights)}(?!\w)", RegexOptions.IgnoreCase))
            weights += "_drawn";

        Table Copy(Table table, List<Row> kept, Func<Row, int> source, bool holdsWeights)
        {
            table = MenuTables.Take(MenuTables.Portable(table), [.. kept.Select(source)]);
            string[] roles = copiesConsumers ? ["occasion", "consumer"] : ["occasion"];
            foreach (Column names in roles.Select(role => table.Find(role)).OfType<Column>().ToArray())
                table = table.With(names.Name, kept.Select((row, index) => names.Text(index) + row.Suffix));
            return holdsWeights ? table.With(weights, kept.Select(row => row.Copies)) : table;
        }

        List<Row> firstRows = [.. rows.DistinctBy(row => (menus.Occasion[row.Menu], row.Suffix))];
        return data with
        {
            Choices = Copy(menus.Choices, rows, row => menus.Row[row.Position], inChoices)
                .With("chosen", rows.Select(row => row.Bought)),
            Occasions = menus.Occasions is null
                ? null
                : Copy(menus.Occasions, firstRows, row => menus.OccasionRow[row.Menu], !inChoices),
            Weights = weights,
        };
    }

    private IEnumerable<int[]> FindUnits()
    {
        ILookup<int, int> ofOccasion = menus.All.ToLookup(menu => menus.Occasion[menu]),
            ofConsumer = menus.All.Where(_ => copiesConsumers).ToLookup(menu => menus.Consumer[menu]);
        (HashSet<int> occasions, HashSet<int> consumers) = ([], []);
        foreach (int first in menus.All.Where(menu => occasions.Add(menus.Occasion[menu])))
        {
            List<int> unit = [.. ofOccasion[menus.Occasion[first]]];
            for (int next = 0; next < unit.Count; next++)
            {
                int consumer = menus.Consumer[unit[next]];
                foreach (int menu in consumers.Add(consumer) ? ofConsumer[consumer] : [])
                    unit.AddRange(occasions.Add(menus.Occasion[menu]) ? ofOccasion[menus.Occasion[menu]] : []);
            }
            yield return [.. unit.Order()];
        }
    }

    private readonly record struct Row(int Menu, int Position, string Suffix, int Bought, double Copies);
}
