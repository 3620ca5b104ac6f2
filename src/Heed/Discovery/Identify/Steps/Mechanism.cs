using Heed.Data;
using static Heed.Data.Channels;
using static Heed.Identify.CountKeys;
using Frequencies = System.Collections.Generic.Dictionary<long, (double Value, double Weight)>;

namespace Heed.Identify;

/// <summary>
/// Attention and choice rules of one agent whose links are known: Propositions 3.4 to 3.6 of Kashaev, Lazzati and Xiao (2026),
/// and Proposition 6 of Kashaev and Lazzati (2019). Where several configurations give a quantity, they are averaged by precision.
/// </summary>
internal sealed class Mechanism
{
    private readonly int nonDefault;
    private readonly Dictionary<(int Choice, int Menu), Frequencies> byMenu = [];
    private readonly Dictionary<Quantity, double> found = [];

    // Attention with 0, 1, ... peers over that with none, by alternative; NaN from the first ratio that is missing.
    private readonly double[][] relative;

    private Mechanism(IReadOnlyDictionary<long, Cell> cells, int nonDefault, int attentionPeers)
    {
        this.nonDefault = nonDefault;
        for (int choice = 0; choice <= nonDefault; choice++)
        {
            byMenu[(choice, WholeMenu)] = cells
                .Where(entry => double.IsFinite(entry.Value.Probability(choice)))
                .ToDictionary(entry => entry.Key, entry => (entry.Value.Probability(choice), entry.Value.Weight(choice)));
        }
        relative =
        [
            [],
            .. Choices.Select(choice => Relative(choice, attentionPeers)),
        ];
    }

    private int WholeMenu => (1 << nonDefault) - 1;

    private IEnumerable<int> Choices => Enumerable.Range(1, nonDefault);

    /// <summary>All that the cells identify. They are keyed by <see cref="CountKeys"/>.</summary>
    public static Dictionary<Quantity, double> Identify(
        IReadOnlyDictionary<long, Cell> cells,
        Channels[] links,
        int nonDefault,
        bool defaultIsLast,
        IdentifyOptions options
    )
    {
        int Peers(Channels channel) => links.Count(kind => kind.HasFlag(channel));
        var mechanism = new Mechanism(cells, nonDefault, Peers(Attention));
        foreach (int choice in mechanism.Choices)
        {
            // "All her peers" says nothing of an agent who has none.
            int? KnownAt(Channels channel) => options.NormalizePeers ?? (Peers(channel) > 0 ? Peers(channel) : null);
            double alone = (options.Normalize, KnownAt(Attention), KnownAt(Preference)) switch
            {
                _ when defaultIsLast => mechanism.AloneFromDefault(choice),
                (Normalization.Attention, { } peers, _) when peers <= Peers(Attention) => options.NormalizeValue
                    / mechanism.relative[choice][peers],
                (Normalization.Choice, _, { } peers) => mechanism.AloneFromBinaryMenu(choice, peers) / options.NormalizeValue,
                _ => double.NaN,
            };
            foreach ((int peers, double ratio) in mechanism.relative[choice].Index())
                mechanism.Record(QuantityKind.Attention, choice, 0, peers, alone * ratio);
        }
        foreach (int menu in Enumerable.Range(1, mechanism.WholeMenu).OrderBy(int.PopCount))
        {
            foreach (int choice in Members(menu))
                mechanism.RecordMenu(choice, menu);
        }
        return mechanism.found;
    }

    private static Frequencies Averaged(IEnumerable<(long Key, double Value, double Weight)> estimates) =>
        estimates
            .Where(estimate => double.IsFinite(estimate.Value) && estimate.Weight > 0)
            .GroupBy(estimate => estimate.Key)
            .ToDictionary(
                same => same.Key,
                same =>
                    (same.Sum(each => each.Weight * each.Value) / same.Sum(each => each.Weight), same.Sum(each => each.Weight))
            );

    private void Record(QuantityKind kind, int choice, int set, long counts, double value)
    {
        if (double.IsFinite(value))
            found[new Quantity(kind, choice, set, counts)] = value;
    }

    private double[] Relative(int choice, int attentionPeers)
    {
        double[] levels = [1, .. new double[attentionPeers]];
        for (int peers = 1; peers <= attentionPeers; peers++)
        {
            double ratio = Step(choice, choice, peers).Ratio;
            Record(QuantityKind.Ratio, choice, 0, peers, ratio);
            levels[peers] = levels[peers - 1] * ratio;
        }
        return levels;
    }

    /// <summary>
    /// How one probability changes when the attention peers on an alternative grow to so many, and all other counts stay. An
    /// attention-only peer does that by moving; so does a two-channel peer who takes a preference-only peer's place.
    /// </summary>
    private (double Ratio, double Weight) Step(int outcome, int moved, int peers)
    {
        Frequencies table = byMenu[(outcome, WholeMenu)];
        (double after, double before) = (0, 0);
        foreach ((long key, (double value, double weight)) in table.Where(entry => Count(entry.Key, Attention, moved) == peers))
        {
            if (!table.TryGetValue(key - One(Attention, moved), out var lower))
                continue;
            double joint = weight * lower.Weight / (weight + lower.Weight);
            (after, before) = (after + joint * value, before + joint * lower.Value);
        }
        return (after / before, before);
    }

    // The default is chosen when nothing is considered, so a step changes its probability as it does 1 - Q.
    private double AloneFromDefault(int choice)
    {
        (double cross, double square) = (0, 0);
        for (int peers = 1; peers < relative[choice].Length; peers++)
        {
            (double ratio, double weight) = Step(0, choice, peers);
            double gap = relative[choice][peers] - ratio * relative[choice][peers - 1];
            if (double.IsFinite(gap))
                (cross, square) = (cross + weight * gap * (1 - ratio), square + weight * gap * gap);
        }
        return cross / square;
    }

    private double AloneFromBinaryMenu(int choice, int preferencePeers) =>
        Averaged(
                from entry in OnMenu(choice, SetOf(choice))
                where Count(entry.Key, Preference, choice) == preferencePeers
                let ratio = relative[choice][Count(entry.Key, Attention, choice)]
                select (0L, entry.Value.Value / ratio, entry.Value.Weight * ratio * ratio)
            )
            .GetValueOrDefault(0, (double.NaN, 0))
            .Item1;

    /// <summary>
    /// The probability of a choice with some alternatives removed. It is linear in the attention to any other alternative, so
    /// extending the line to an attention of 0 removes that one.
    /// </summary>
    private Frequencies OnMenu(int choice, int menu)
    {
        if (byMenu.TryGetValue((choice, menu), out Frequencies? known))
            return known;
        int removed = Members(WholeMenu & ~menu).First();
        (long, double, double) Intercept(IGrouping<long, KeyValuePair<long, (double Value, double Weight)>> line)
        {
            var points = line.Select(entry =>
                    (X: relative[removed][Count(entry.Key, Attention, removed)], entry.Value.Value, entry.Value.Weight)
                )
                .Where(point => double.IsFinite(point.X))
                .ToArray();
            double weight = points.Sum(point => point.Weight),
                mean = points.Sum(point => point.Weight * point.X) / weight;
            double spread = points.Sum(point => point.Weight * Math.Pow(point.X - mean, 2));
            double intercept = points.Sum(point => point.Weight * point.Value * (1 / weight - mean * (point.X - mean) / spread));
            return (
                Without(line.Key, Preference, removed),
                intercept,
                spread > 1e-12 * weight * mean * mean ? 1 / (1 / weight + mean * mean / spread) : 0
            );
        }

        return byMenu[(choice, menu)] = Averaged(
            OnMenu(choice, menu | SetOf(removed)).GroupBy(entry => Without(entry.Key, Attention, removed)).Select(Intercept)
        );
    }

    // Of the consideration sets within a menu, all but the menu itself have rules that are known by now.
    private void RecordMenu(int choice, int menu)
    {
        double Known(QuantityKind kind, int about, int set, long counts) =>
            found.GetValueOrDefault(new Quantity(kind, about, set, counts), double.NaN);
        (long, double, double) Rule(KeyValuePair<long, (double Value, double Weight)> entry)
        {
            double ChanceOf(int set) =>
                Members(menu)
                    .Aggregate(1.0, (product, member) =>
                    {
                        double attention = Known(QuantityKind.Attention, member, 0, Count(entry.Key, Attention, member));
                        return product * ((set & SetOf(member)) != 0 ? attention : 1 - attention);
                    });
            double smaller = Enumerable
                .Range(1, menu - 1)
                .Where(set => (set & ~menu) == 0 && (set & SetOf(choice)) != 0 && Math.Abs(ChanceOf(set)) > 1e-12)
                .Sum(set => ChanceOf(set) * Known(QuantityKind.ChoiceRule, choice, set, Preferences(entry.Key, set)));
            return (
                Preferences(entry.Key, menu),
                (entry.Value.Value - smaller) / ChanceOf(menu),
                entry.Value.Weight * Math.Pow(ChanceOf(menu), 2)
            );
        }

        foreach ((long key, (double value, _)) in menu == WholeMenu ? [] : OnMenu(choice, menu))
            Record(QuantityKind.ReducedMenu, choice, menu, key, value);
        foreach ((long key, (double value, _)) in Averaged(OnMenu(choice, menu).Select(Rule)))
            Record(QuantityKind.ChoiceRule, choice, menu, key, value);
    }
}
