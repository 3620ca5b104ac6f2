using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The mean or a quantile of one elasticity.</summary>
/// <param name="Variable">The column that changes for one product.</param>
/// <param name="At">The context, such as "minutes = 5".</param>
/// <param name="Of">"choice" or "attention".</param>
/// <param name="Effect">"own", "cross", "total" or "own_by_sales".</param>
/// <param name="Channel">The equations that see the change.</param>
/// <param name="Value">Over products and the people who face them.</param>
internal sealed record Elasticity(string Variable, string At, string Of, string Effect, Channel Channel, Interval Value)
{
    /// <summary>NaN for a mean.</summary>
    public double Quantile { get; init; } = double.NaN;
}

/// <summary>
/// How probabilities respond when one product's variable changes. A 0/1 variable goes from 0 for all products to 1 for that one,
/// and the response is the relative change; any other rises by a small share, and the response is per unit of that share.
/// </summary>
internal sealed class Elasticities(MenuAverages averages, MenuSystem system, ProductVariable variable)
{
    private static readonly (string Of, string Effect, Channel Channel)[] Layout =
    [
        .. from channel in (Channel[])[Channel.Both, Channel.Attention, Channel.Utility]
        from effect in (string[])["own", "cross", "total"]
        select ("choice", effect, channel),
        ("attention", "own", Channel.Attention),
        ("attention", "cross", Channel.Attention),
        ("choice", "own_by_sales", Channel.Both),
    ];

    // Where one equation alone reads the variable, its channel is the whole effect.
    private readonly Channel reach =
        (variable.InAttention is null ? 0 : Channel.Attention) | (variable.InUtility is null ? 0 : Channel.Utility);

    /// <summary>
    /// The parameters at the ends of the profile intervals of the own and cross elasticities through each channel. The data tell
    /// the channels apart only weakly, along a curved ridge, where the delta method's intervals are too short.
    /// </summary>
    public double[][] ChannelEnds(ProfileWalk walk)
    {
        averages.Workers.Report($"Profile of the channels of {variable.Name}");
        SampledMenu[] guide = averages.Guide;
        static double[] ByChannel(double[] means) =>
            [.. means.Where((_, at) => Layout[at] is ("choice", "own" or "cross", not Channel.Both))];
        return walk.Ends(point => ByChannel(Means(point, guide, averages.Workers.Serial)), averages.Workers);
    }

    /// <summary>The elasticities, with intervals that also reach their values at some other parameters.</summary>
    public IEnumerable<Elasticity> Compute(string context, double[][] ends) => Rows(context, ends, Means, [double.NaN]);

    /// <summary>The same for their quantiles.</summary>
    public IEnumerable<Elasticity> Quantiles(string context, double[][] ends, double[] levels) =>
        Rows(context, ends, (parameters, menus, workers) => QuantilesAt(levels, parameters, menus, workers), levels);

    private IEnumerable<Elasticity> Rows(string context, double[][] ends, MenuMeans statistics, double[] levels)
    {
        double evaluations = (reach == Channel.Both ? 3 : 1) * system.Menus.Largest;
        Interval[] values = averages.Holding(
            averages.Estimate(statistics, evaluations, $"Elasticities of {variable.Name}, {context}"),
            statistics,
            ends,
            evaluations
        );
        return Layout
            .SelectMany(_ => levels, (entry, level) => (entry.Of, entry.Effect, entry.Channel, Level: level))
            .Zip(values, (entry, value) =>
                new Elasticity(variable.Name, context, entry.Of, entry.Effect, entry.Channel, value) { Quantile = entry.Level }
            )
            .Where(row =>
                (row.Effect != "total" || system.HasOutside) && (row.Of == "choice" || variable.InAttention is not null)
            )
            .Where(row => system.Attention is not null || row.Channel == Channel.Both);
    }

    private double[] Means(double[] parameters, SampledMenu[] menus, Workers workers)
    {
        double[] sums = MenuAverages.Sum(menus, 2 * Layout.Length, workers, () =>
        {
            var editable = new EditableMenu(system, averages.Draws, parameters);
            return (menu, factor, part) => AddMenu(editable, menu, factor, (entry, weight, response) =>
            {
                part[entry] += weight * response;
                part[Layout.Length + entry] += weight;
            });
        });
        return [.. Layout.Select((_, index) => MenuAverages.Denoised(sums[index] / sums[Layout.Length + index], 1))];
    }

    private double[] QuantilesAt(double[] levels, double[] parameters, SampledMenu[] menus, Workers workers)
    {
        var responses = new List<(int Entry, double Weight, double Value)>[menus.Length];
        workers.ForChunks(menus.Length, 32, (from, to) =>
        {
            var editable = new EditableMenu(system, averages.Draws, parameters);
            for (int at = from; at < to; at++)
            {
                workers.StopIfCancelled();
                var own = responses[at] = [];
                AddMenu(editable, menus[at].Menu, menus[at].Factor, (entry, weight, value) => own.Add((entry, weight, value)));
            }
        });
        var byEntry = responses.SelectMany(own => own).ToLookup(one => one.Entry);
        double[] Of(int entry) =>
            byEntry.Contains(entry)
                ? MoneyValues.Quantiles(
                    [.. byEntry[entry].Select(one => one.Value)],
                    [.. byEntry[entry].Select(one => one.Weight)],
                    levels
                )
                : Array.ConvertAll(levels, _ => double.NaN);
        return [.. Enumerable.Range(0, Layout.Length).SelectMany(Of).Select(value => MenuAverages.Denoised(value, 1))];
    }

    private void AddMenu(EditableMenu editable, int menu, double factor, Recorder record)
    {
        // The people who face a menu follow from the data as they are, whatever the base of the comparison.
        double visits = factor * averages.Visits(menu, editable.OpenForResponses(menu, variable));
        double[] probability = editable.Probability[..editable.Size],
            attention = editable.Attention[..editable.Size];
        for (int row = 0; row < editable.Size; row++)
        {
            Response choice = default,
                noticed = default;
            for (int pass = 0; pass < 3; pass++)
            {
                Channel channel = Layout[3 * pass].Channel;
                if (pass == 0 || reach == Channel.Both)
                {
                    editable.Respond(variable, row, channel);
                    choice = Compare(probability, editable.Probability, row);
                    noticed = pass == 0 ? Compare(attention, editable.Attention, row) : noticed;
                }
                double share = (channel & reach) == 0 ? 0 : 1;
                Add(record, 3 * pass, visits, [share * choice.Own, share * choice.Cross, share * choice.Total]);
                if (pass == 0)
                    Add(record, 11, visits * probability[row], [choice.Own]);
            }
            Add(record, 9, visits, [noticed.Own, noticed.Cross]);
        }
    }

    // A response without a base, such as the cross effect on a menu of one, is left out of its mean.
    private static void Add(Recorder record, int first, double weight, ReadOnlySpan<double> responses)
    {
        for (int index = 0; index < responses.Length; index++)
        {
            if (double.IsFinite(responses[index]))
                record(first + index, weight, responses[index]);
        }
    }

    private Response Compare(double[] before, double[] after, int row)
    {
        double othersBefore = 0,
            othersAfter = 0,
            unit = variable.Unit;
        for (int k = 0; k < before.Length; k++)
        {
            othersBefore += k == row ? 0 : before[k];
            othersAfter += k == row ? 0 : after[k];
        }
        return new Response(
            (after[row] / before[row] - 1) / unit,
            (othersAfter / othersBefore - 1) / unit,
            ((after[row] + othersAfter) / (before[row] + othersBefore) - 1) / unit
        );
    }

    private delegate void Recorder(int entry, double weight, double response);

    private readonly record struct Response(double Own, double Cross, double Total);
}
