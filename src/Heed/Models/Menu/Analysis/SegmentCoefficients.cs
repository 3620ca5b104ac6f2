using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// What one more unit of a variable adds to an index, through all its terms, as a mean over each segment. The other variables
/// stay as they are, so a product's own variable and a menu variable made of it each have their own.
/// </summary>
internal sealed class SegmentCoefficients
{
    private const string Key = "whatif.coefficients";
    private const int MostSegments = 200;
    private const int MostCharted = 40;

    private readonly MenuAverages averages;
    private readonly MenuSystem system;
    private readonly List<Entry> entries = [];

    public SegmentCoefficients(MenuAverages averages, MenuWhatIf question, Context[] contexts)
    {
        (this.averages, system) = (averages, averages.System);
        string[] segmentOf =
            system.Menus.Groups(question.Segments, "whatif.segments") ?? [.. system.Menus.All.Select(_ => "all")];
        Labels segments = Labels.Sorted(segmentOf);
        if (segments.Count > MostSegments)
            throw InputException.AtKey(
                "whatif.segments",
                $"There would be {Words.Count(segments.Count)} segments, and there can be {MostSegments}.",
                "Name columns with few values."
            );
        ILookup<string, int> menusOf = system.Menus.All.ToLookup(menu => segmentOf[menu]);
        foreach (string name in question.Coefficients.Distinct())
        {
            if (system.Equations.All(equation => Find(equation, name) is null))
                throw InputException.AtKey(
                    Key,
                    $"No term reads {Words.Quote(name)} as a number.",
                    Words.Choose(name, system.Equations.SelectMany(Numbers).Select(variable => variable.Name).Distinct())
                );
            entries.AddRange(
                from equation in system.Equations.Index()
                where Find(equation.Item, name) is not null
                from context in contexts
                from segment in segments
                let slopes = MeanSlopes(context.System, equation.Index, name, menusOf[segment])
                from one in Classes(equation.Item, slopes)
                let label = name + ParameterLayout.Suffix(one)
                select new Entry(label, equation.Item, context.Name, segment, one ?? First(equation.Item), slopes)
            );
        }
    }

    public (ResultTable Table, IEnumerable<Plot> Charts) Compute()
    {
        Interval[] values = averages.Uncertainty.Delta(
            point => [.. entries.Select(entry => Coefficient(entry, system.Layout.Expand(point, entry.Class)))],
            averages.Workers
        );
        Table labels = new Table()
            .With("variable", entries.Select(entry => entry.Variable))
            .With("equation", entries.Select(entry => entry.Equation.Name))
            .With("at", entries.Select(entry => entry.At))
            .With("segment", entries.Select(entry => entry.Segment));
        IEnumerable<Plot> charts =
            from row in entries.Zip(values)
            group row by (row.First.Variable, row.First.Equation.Name) into rows
            where rows.Count() > 1
            select new Plot.Intervals(
                $"The coefficient of {rows.Key.Variable} in {rows.Key.Name}",
                "With all its interactions." + (rows.Count() > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
                $"Change of the {rows.Key.Name} index",
                [.. rows.Take(MostCharted).Select(row => (row.First.Label, row.Second))]
            );
        Table table = Counterfactuals.WithInterval(labels, "estimate", values);
        return (new ResultTable("coefficients", "Coefficients", table), charts);
    }

    private static IEnumerable<Variable> Numbers(BoundMenuEquation equation) =>
        equation.Columns.SelectMany(equation.Design.VariablesOf).Where(variable => variable.Levels is null);

    private static Variable? Find(BoundMenuEquation equation, string name) =>
        Numbers(equation).FirstOrDefault(one => Words.Squeezed(one.Name) == Words.Squeezed(name));

    private int First(BoundMenuEquation equation) =>
        equation == system.Utility ? 0 : Array.IndexOf(system.Layout.IsAttentive, false);

    /// <summary>The classes whose coefficients differ; null alone where they do not.</summary>
    private IEnumerable<int?> Classes(BoundMenuEquation equation, (int Column, double Slope)[] slopes) =>
        system.HasClasses && slopes.Any(one => system.Slots[equation.FirstParameter + one.Column].IsByClass)
            ? system.Layout.AllClasses.Where(one => equation == system.Utility || !system.Layout.IsAttentive[one]).Cast<int?>()
            : [null];

    /// <summary>The mean change of each column of the design: from 0 to 1 for a 0/1 variable, and otherwise its slope.</summary>
    private (int Column, double Slope)[] MeanSlopes(MenuSystem on, int number, string name, IEnumerable<int> menus)
    {
        BoundMenuEquation equation = on.Equations[number];
        (Variable variable, Design design) = (Find(equation, name)!, equation.Design);
        bool isBinary = Find(system.Equations[number], name)!.Values?.All(value => value is 0 or 1) == true;
        if (!isBinary && design.CategorizesBy(variable))
            throw InputException.AtKey(Key, $"{Words.Quote(name)} is a category in the formula.", "Read its levels in the fit.");
        int[] columns = [.. equation.Columns.Where(column => design.VariablesOf(column).Contains(variable))];
        (var variables, var sums, double total) = (new double[on.Menus.Largest * equation.Slots], new double[columns.Length], 0);
        foreach (int menu in menus)
        {
            double weight = averages.Visits(menu, 1);
            equation.Load(menu, variables);
            equation.Aggregate(on.Menus.Size(menu), variables);
            foreach ((int k, _) in on.Menus.Positions(menu).Index().Where(row => !on.RowsOf(equation).Certain[row.Item]))
            {
                double[] row = variables[(k * equation.Slots)..((k + 1) * equation.Slots)];
                double here = row[variable.Slot], step = 1e-5 * (here == 0 ? 1 : Math.Abs(here));
                (double low, double high) = isBinary ? (0, 1) : (here - step, here + step);
                double[] Entries(double value)
                {
                    row[variable.Slot] = value;
                    return Array.ConvertAll(columns, column => design.Entry(row, column));
                }

                Dense.AddScaled(sums, weight / (high - low), Dense.Step(Entries(high), -1, Entries(low)));
                total += weight;
            }
        }

        return [.. columns.Zip(Dense.Scaled(sums, 1 / total))];
    }

    // In money units the price's slot holds the scale, and its coefficient is -1.
    private double Coefficient(Entry entry, double[] slots)
    {
        double Mean(int column) =>
            column == entry.Equation.ScaleColumn ? -1 / entry.Equation.Money!.Slopes[0][0]
            : entry.Equation.Terms.OfColumn[column] is >= 0 and var term
            && system.RandomTerms[term] is { Kind: RandomKind.LogNormal } taste
                ? Math.Exp(slots[taste.Mean] + Math.Pow(slots[taste.Spread], 2) / 2)
            : slots[entry.Equation.FirstParameter + column];
        return entry.Slopes.Sum(one => one.Slope * Mean(one.Column));
    }

    private sealed record Entry(
        string Variable,
        BoundMenuEquation Equation,
        string At,
        string Segment,
        int Class,
        (int Column, double Slope)[] Slopes
    )
    {
        public string Label => At == Context.AsObserved ? Segment : Segment == "all" ? At : $"{Segment}; {At}";
    }
}
