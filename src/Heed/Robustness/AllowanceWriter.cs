using Heed.Data;
using Heed.Estimation;

namespace Heed.Robustness;

/// <summary>Terms, and further keys of the same section, to add to each equation with peer terms.</summary>
internal sealed record Addition(string[] Terms, params Setting[] Keys)
{
    public Addition And(Addition? other) => other is null ? this : new([.. Terms, .. other.Terms], [.. Keys, .. other.Keys]);
}

/// <summary>Writes the keys of a model file that add period, group and agent effects wherever peers enter.</summary>
/// <param name="Equations">The equations with peer terms.</param>
/// <param name="Specification">Their formulas, by key. A table has none, and can take no further terms.</param>
/// <param name="Timeline">The periods, if there are any, and the scale of time.</param>
internal sealed record AllowanceWriter(
    IReadOnlyList<BoundEquation> Equations,
    IReadOnlyDictionary<string, string> Specification,
    Timeline Timeline
)
{
    private const int MostPeriods = 10;
    private const int MostOwnPeriods = 30;
    private const int EventsPerCoefficient = 15;
    private const int MostGroupEffects = 200;

    /// <summary>The time of each event, within its period; none where events have no times.</summary>
    public double[] EventTimes { get; init; } = [];

    public Window Window { get; init; }

    /// <summary>With several, each gets its own effects.</summary>
    public int Alternatives { get; init; } = 1;

    /// <summary>What gives each agent an effect of her own; null where she chooses only once.</summary>
    public Addition? AgentEffects { get; init; }

    /// <summary>Whether formulas can read the connected components.</summary>
    public bool KnowsComponents { get; init; } = true;

    public Allowances Write(InfluenceGroups groups)
    {
        if (Equations.Any(equation => !Specification.ContainsKey($"{equation.Name}.formula")))
            return new Allowances();
        (Addition? periods, Setting[] cuts) = PeriodEffects();
        Addition? ofGroups = GroupEffects(groups);
        Addition all = new Addition([]).And(periods).And(AgentEffects ?? ofGroups);
        return new Allowances
        {
            Periods = periods is null ? [] : [.. cuts, .. Apply(periods)],
            Groups = ofGroups is null ? [] : Apply(ofGroups),
            Agents = AgentEffects is null ? [] : Apply(AgentEffects),
            All = [.. cuts, .. Apply(all)],
        };
    }

    private static string Quoted(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private bool Reads(string name) =>
        Equations.All(equation => equation.Variables.Any(variable => variable.Name.Equals(name, StringComparison.OrdinalIgnoreCase)));

    private string ByAlternative(string term) => Alternatives > 1 ? $"alternative*{term}" : term;

    private Setting[] Apply(Addition addition) =>
        [
            .. Equations.SelectMany(equation =>
            {
                string key = $"{equation.Name}.formula";
                string formula = string.Join(" + ", [Specification[key], .. addition.Terms]);
                IEnumerable<Setting> keys = addition.Keys.Select(one => one with { Key = $"{equation.Name}.{one.Key}" });
                return addition.Terms.Length == 0 ? keys : keys.Prepend(new Setting(key, Quoted(formula)));
            }),
        ];

    private (Addition? Effects, Setting[] Cuts) PeriodEffects()
    {
        double[] times = [.. EventTimes.Order()];
        int count = Math.Min(MostPeriods, times.Length / EventsPerCoefficient / Alternatives);
        if (count < 2 || Reads("period"))
            return (null, []);
        var effects = new Addition([ByAlternative("period")]);
        bool IsFilled(Calendar calendar) => times.Select(calendar.At).Distinct().Count() == calendar.Count;
        if (Timeline.Calendar is { Count: > 1 and <= MostOwnPeriods } own && IsFilled(own))
            return (effects, []);

        // Equal periods are the easiest to read, where none of them is nearly empty.
        var equal = new Calendar([.. Enumerable.Range(0, count + 1).Select(bound => Window.Start + Window.Length * bound / count)]);
        if (Timeline.Calendar is null && IsFilled(equal) && times.CountBy(equal.At).Min(period => period.Value) >= 5)
            return (effects, [new(Calendar.Key, Words.Exact(count))]);
        int digits = (int)Math.Clamp(3 - Math.Floor(Math.Log10(Window.Length)), 0, 15);
        double scale = Timeline.Scale.AreDates && Window.Length > MostPeriods ? 1 : Math.Pow(10, digits);
        double[] rounded = Array.ConvertAll(times, time => Math.Floor((time + Timeline.Scale.Origin) * scale) / scale);
        Moment[] cuts =
        [
            .. TimeSlices
                .Quantiles(rounded, count)
                .Where(cut => cut - Timeline.Scale.Origin < Window.End)
                .Select(cut => new Moment(cut, Timeline.Scale.AreDates)),
        ];
        return cuts.Length == 0 ? (null, []) : (effects, [new(Calendar.Key, $"[{string.Join(", ", cuts)}]")]);
    }

    private Addition? GroupEffects(InfluenceGroups groups)
    {
        string? name = groups.Count < 2 ? null : groups.Column ?? ColumnThatNames(groups) ?? (KnowsComponents ? Components.Column : null);
        if (name is null || Reads(name))
            return null;
        bool isPlainName = name.All(letter => char.IsLetterOrDigit(letter) || letter == '_') && !char.IsDigit(name[0]);
        string term = isPlainName ? name : $"`{name}`";
        Column? column = Timeline.Agents.Table?.Find(name);
        term = column is not null && column.Rows.All(column.IsNumber) ? $"C({term})" : term;

        // Fixed effects for many small groups would be biased, as those for agents are.
        int linked = groups.Sizes().Count(size => size > 1);
        return linked * Alternatives <= Math.Min(MostGroupEffects, EventTimes.Length / 8)
            ? new Addition([ByAlternative(term)])
            : new Addition([], new Setting("random", Alternatives > 1 ? "[\"alternative\"]" : "[\"Intercept\"]"), new("random_by", Quoted(name)));
    }

    private string? ColumnThatNames(InfluenceGroups groups)
    {
        Population agents = Timeline.Agents;
        bool Names(Column column) =>
            column.Name != ""
            && !column.Rows.Any(column.IsMissing)
            && agents.Rows.Select(column.Text).Distinct().Count() == groups.Count
            && agents.Rows.Select((row, agent) => $"{groups.OfAgent[agent]} {column.Text(row)}").Distinct().Count() == groups.Count;
        return agents.Table?.Columns.FirstOrDefault(Names)?.Name;
    }
}
