using Heed.Data;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>What sets one product's row apart, as labels such as "display = 1".</summary>
/// <param name="Product">The product.</param>
/// <param name="By">Its values under <see cref="MenuIdentification.By"/>.</param>
/// <param name="Lever">Those that move its attention alone.</param>
/// <param name="Shifter">Those that do not move its attention.</param>
/// <param name="Matched">Those under <see cref="MenuIdentification.Match"/>.</param>
/// <param name="Others">The key that the menu would have without the product.</param>
internal readonly record struct RowKey(int Product, string By, string Lever, string Shifter, string Matched, ulong Others);

/// <summary>One product on one menu, with what was bought there.</summary>
internal sealed record Offer(RowKey Key, int Position, Tally Tally);

/// <summary>The shares on each menu, and on the menus that it can be compared with: counted, or exact.</summary>
internal abstract class MenuEvidence
{
    private const int MostLevels = 50;

    private readonly string[] by, levers, shifters, matched;
    private readonly ulong[] rowKeys, menuKeys;

    protected MenuEvidence(MenuSystem system, Purchases purchases, MenuIdentification question)
    {
        (System, Question, Menus menus) = (system, question, system.Menus);
        IsAmongBuyers = !system.HasOutside || (system.Outside == OutsideOption.Unobserved && purchases.MarketSize is null);
        Validate();
        string[] held = [.. question.By.Except(question.AttentionOnly)];
        (by, levers) = (LabelsOf(held, "by"), LabelsOf(question.AttentionOnly, "attention_only"));
        (shifters, matched) = (LabelsOf(question.UtilityOnly, "utility_only"), LabelsOf(question.Match, "match"));
        string[] shared = LabelsOf([.. held.Union(question.UtilityOnly).Union(question.Match).Where(BelongsToOccasion)], "match");

        // A menu's key is a sum of random numbers, so that taking one product away is a subtraction.
        (var random, var known) = (new RandomStream(0, "menus"), new Dictionary<(int, string), ulong>());
        ulong Drawn(int product, string label) =>
            known.TryGetValue((product, label), out ulong key) ? key : known[(product, label)] = random.Bits();
        rowKeys = [.. menus.Product.Select((product, position) => Drawn(product, matched[position]))];
        menuKeys =
        [
            .. menus.All.Select(menu =>
                menus.Positions(menu).Aggregate(Drawn(-1, shared[menus.First(menu)]), (sum, position) => sum + rowKeys[position])
            ),
        ];
    }

    public MenuSystem System { get; }

    public MenuIdentification Question { get; }

    /// <summary>Whether the shares are of buyers, as the data do not count those who bought nothing.</summary>
    public bool IsAmongBuyers { get; }

    public abstract bool IsExact { get; }

    public abstract IReadOnlyList<Offer> Offers { get; }

    /// <summary>The tallies of like offers' menus without their product; empty where there are none.</summary>
    public abstract Tally[] Without(Offer[] alike);

    /// <summary>The same for their menus with other values of what moves the product's attention alone.</summary>
    public abstract Tally[] With(Offer[] alike, string lever);

    /// <summary>The model's attention at an offer; NaN where that is unknown.</summary>
    public virtual double TrueAttention(Offer offer) => double.NaN;

    protected ulong KeyOf(int menu) => menuKeys[menu];

    protected RowKey KeyOf(int menu, int position) =>
        new(
            System.Menus.Product[position],
            by[position],
            levers[position],
            shifters[position],
            matched[position],
            menuKeys[menu] - rowKeys[position]
        );

    private void Validate()
    {
        if (IsAmongBuyers && (Question.AttentionOnly.Count > 0 || Question.Attained))
            throw InputException.AtKey(
                Question.Attained ? "identify.attained" : "identify.attention_only",
                "These data do not count the people who bought nothing, so they bound attention from below only.",
                "Remove this key, or record them: outside = \"observed\", or \"unobserved\" with a market_size."
            );
        if (Question.UtilityOnly.Intersect([.. Question.AttentionOnly, .. Question.By]).FirstOrDefault() is { } twice)
            throw InputException.AtKey(
                "identify.utility_only",
                $"{Words.Quote(twice)} is also listed as moving attention.",
                "Keep it under one key."
            );
        foreach (string name in Question.AttentionOnly)
        {
            System.Menus.Locate(name, "identify.attention_only");
            if (System.Menus.Largest > 1 && BelongsToOccasion(name))
                throw InputException.AtKey(
                    "identify.attention_only",
                    $"{Words.Quote(name)} belongs to the occasion, so it does not move the attention to one product alone.",
                    "List it under by."
                );
        }
    }

    private bool BelongsToOccasion(string name)
    {
        (Column column, Func<int, int, int> rowAt) = System.Menus.Locate(name, "identify");
        return DesignMoments
            .Neighbours(System.Menus)
            .All(row => column.Text(rowAt(row.Menu, row.Position)) == column.Text(rowAt(row.Menu, row.Next)));
    }

    /// <summary>By position.</summary>
    private string[] LabelsOf(IReadOnlyList<string> names, string key)
    {
        string[] labels = [.. System.Menus.Row.Select(_ => "")];
        foreach (string name in names.Distinct())
        {
            (Column column, Func<int, int, int> rowAt) = System.Menus.Locate(name, $"identify.{key}");
            if (System.Menus.Outcomes.Contains(column))
                throw Formulas.Covariates.OutcomeError($"identify.{key}", column);
            var seen = new HashSet<(int Product, string Value)>();
            foreach ((int menu, int position, _) in DesignMoments.Neighbours(System.Menus))
            {
                int row = rowAt(menu, position);
                string value = column.Values is null && column.TryNumber(row, out double x) ? Words.Exact(x) : column.Label(row);
                seen.Add((System.Menus.Product[position], value));
                labels[position] += $"{(labels[position] == "" ? "" : ", ")}{column.Name} = {value}";
            }

            if (key != "match" && seen.CountBy(one => one.Product).Max(product => product.Value) is > MostLevels and var count)
                throw InputException.AtKey(
                    $"identify.{key}",
                    $"{Words.Quote(name)} has {Words.Count(count)} values for one product, too many to count choices at each.",
                    $"Make a column with up to {MostLevels} bands of it."
                );
        }

        return labels;
    }
}
