using Heed.Data;
using Heed.Estimation;

namespace Heed.Robustness;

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
    private const int EventsPerGroup = 8;
    private const int MostRandomAlternatives = 6;

    /// <summary>The time of each event, within its period; none where events have no times.</summary>
    public double[] EventTimes { get; init; } = [];

    /// <summary>The number of events, with times or without.</summary>
    public int Events { get => Math.Max(field, EventTimes.Length); init; }

    public Window Window { get; init; }

    /// <summary>With several, each gets its own effects.</summary>
    public int Alternatives { get; init; } = 1;

    /// <summary>Whether each agent can have a random effect of her own.</summary>
    public bool HasAgentEffects { get; init; }

    /// <summary>
    /// The variables that tie such an effect to her peers, and so stand in for her group too; null if there are none.
    /// </summary>
    public Func<BoundEquation, string[]>? TiesToPeers { get; init; }

    /// <summary>Whether each group can have one.</summary>
    public bool HasGroupEffects { get; init; } = true;

    /// <summary>The numbers of peers, where no effects by agent stand in for being well connected.</summary>
    public IEnumerable<int> Degrees { get; init; } = [];

    /// <summary>Whether formulas can read the connected components.</summary>
    public bool KnowsComponents { get; init; } = true;

    /// <summary>
    /// Whether the peer term's scale rests on the assumed distribution of the effects, so that the Hessian's errors are too
    /// small.
    /// </summary>
    public bool NeedsRobustErrors { get; init; }

    public Allowances Write(InfluenceGroups groups)
    {
        if (Equations.Any(equation => !Specification.ContainsKey($"{equation.Name}.formula")))
            return new Allowances();
        (Addition? periods, Setting[] cuts) = PeriodEffects();
        Addition? ofGroups = GroupEffects(groups),
            ofDegrees = DegreeEffects(),
            ofAgents = HasAgentEffects ? new(TiesToPeers ?? (_ => []), IsRandom: true) : null;

        // All random effects must have the same units.
        Addition?[] units =
            TiesToPeers is not null ? [ofAgents]
            : ofGroups is { IsRandom: true } ? [ofGroups]
            : [ofGroups, ofAgents];
        Setting[] all = [.. cuts, .. Apply([periods, .. units, ofDegrees])];
        bool asksForErrors = NeedsRobustErrors && groups.HasPlainErrors && all.Length > 0;
        return new Allowances
        {
            Periods = [.. cuts, .. Apply(periods)],
            Groups = Apply(ofGroups),
            Agents = Apply(ofAgents),
            Degrees = Apply(ofDegrees),
            All = asksForErrors ? [.. all, new("estimation.errors", Quoted("robust"))] : all,
        };
    }

    private static bool IsRandomKey(string key) => key.EndsWith(".random", StringComparison.Ordinal);

    private static string Quoted(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private bool Reads(string name) =>
        Equations.All(equation =>
            equation.Variables.Any(variable => variable.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        );

    private string ByAlternative(string term) => Alternatives > 1 ? $"alternative*{term}" : term;

    private Setting[] Apply(params Addition?[] additions)
    {
        List<Setting> settings = [];
        foreach (BoundEquation equation in Equations)
        {
            string key = $"{equation.Name}.formula";
            string[] terms =
            [
                .. additions.SelectMany(one => one?.Terms(equation) ?? []).Except(equation.Variables.Select(one => one.Name)),
            ];
            if (terms.Length > 0)
                settings.Add(new(key, Quoted(string.Join(" + ", [Specification[key], .. terms]))));
        }

        // Effects in one equation keep the integral small, and the user's own stay as they are.
        if (Array.Find(additions, one => one is { IsRandom: true }) is { } random && !Specification.Keys.Any(IsRandomKey))
        {
            string term = Alternatives is > 1 and <= MostRandomAlternatives ? "alternative" : "Intercept";
            settings.Add(new($"{Equations[^1].Name}.random", $"[{Quoted(term)}]"));
            if (random.By is { } column)
                settings.Add(new($"{Equations[^1].Name}.random_by", Quoted(column)));
        }

        return [.. settings];
    }

    private (Addition? Effects, Setting[] Cuts) PeriodEffects()
    {
        double[] times = [.. EventTimes.Order()];
        int count = Math.Min(MostPeriods, times.Length / EventsPerCoefficient / Alternatives);
        if (count < 2 || Reads("period"))
            return (null, []);
        var effects = new Addition(_ => [ByAlternative("period")]);
        bool IsFilled(Calendar calendar) => times.Select(calendar.At).Distinct().Count() == calendar.Count;
        if (Timeline.Calendar is { Count: > 1 and <= MostOwnPeriods } own && IsFilled(own))
            return (effects, []);

        // Equal periods are the easiest to read, where none of them is nearly empty.
        var equal = new Calendar([
            .. Enumerable.Range(0, count + 1).Select(bound => Window.Start + Window.Length * bound / count),
        ]);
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
        string? name =
            groups.Count < 2
                ? null
                : groups.Column ?? ColumnThatNames(groups) ?? (KnowsComponents ? NetworkColumns.Component : null);
        if (name is null || Reads(name))
            return null;
        bool isPlainName = name.All(letter => char.IsLetterOrDigit(letter) || letter == '_') && !char.IsDigit(name[0]);
        string term = isPlainName ? name : $"`{name}`";
        Column? column = Timeline.Agents.Table?.Find(name);
        term = column is not null && column.Rows.All(column.IsNumber) ? $"C({term})" : term;

        // The bias of fixed effects, in standard errors, is about the root of the number of groups over their events each.
        long levels = groups.Sizes().Count(size => size > 1) * Alternatives;
        bool mayBeFixed = levels <= Math.Min(MostGroupEffects, Events / EventsPerGroup);
        return HasGroupEffects && !(mayBeFixed && 4 * levels * levels <= Events) ? new Addition(_ => [], IsRandom: true, By: name)
            : mayBeFixed ? new Addition(_ => [ByAlternative(term)])
            : null;
    }

    private Addition? DegreeEffects()
    {
        const string Degree = NetworkColumns.Degree;
        int[] distinct = [.. Degrees.Distinct()];
        if (distinct.Length < 2 || Reads(Degree) || Timeline.Agents.Table?.Named(Degree) is not null)
            return null;
        return new Addition(_ => distinct.Length > 2 && distinct.Contains(0) ? [$"I({Degree} > 0)", Degree] : [Degree]);
    }

    private string? ColumnThatNames(InfluenceGroups groups)
    {
        Population agents = Timeline.Agents;
        bool Names(Column column) =>
            column.Name != ""
            && !column.Rows.Any(column.IsMissing)
            && agents.Rows.Select(column.Text).Distinct().Count() == groups.Count
            && agents.Rows.Select((row, agent) => $"{groups.OfAgent[agent]} {column.Text(row)}").Distinct().Count()
                == groups.Count;
        return agents.Table?.Columns.FirstOrDefault(Names)?.Name;
    }

    /// <summary>Terms for each equation, and perhaps a random effect: by agent, or by a column.</summary>
    private sealed record Addition(Func<BoundEquation, string[]> Terms, bool IsRandom = false, string? By = null);
}
