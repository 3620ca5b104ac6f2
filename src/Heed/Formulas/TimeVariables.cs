using Heed.Data;

namespace Heed.Formulas;

/// <summary>What one formula sees of a timeline: period, elapsed, and the columns of the tables of covariates.</summary>
internal sealed class TimeVariables
{
    private readonly Timeline timeline;
    private readonly Scope scope;
    private readonly (CovariateTable Table, Covariates Columns)[] tables;

    /// <summary>Offers the variables to a scope, before its formula is bound.</summary>
    public TimeVariables(Scope scope, Timeline timeline)
    {
        (this.scope, this.timeline) = (scope, timeline);
        tables = [.. timeline.Covariates.Select(table => (table, scope.AddTable(table.Values)))];
        Array.ForEach(tables, table => table.Columns.IsDated = true);
        scope.DefineUnlessColumn("period", () => Period = scope.DefineCategory("period", CalendarFor("period").Levels));
        scope.DefineUnlessColumn("elapsed", () =>
        {
            Calendar calendar = CalendarFor("elapsed");
            return Elapsed = scope.DefineNumber("elapsed", Enumerable.Range(0, calendar.Count).Select(calendar.Elapsed));
        });
    }

    /// <summary>Null unless the formula reads it.</summary>
    public Variable? Period { get; private set; }

    /// <summary>Null unless the formula reads it.</summary>
    public Variable? Elapsed { get; private set; }

    public bool UsesCalendar => Period is not null || Elapsed is not null;

    /// <summary>The tables that the formula reads.</summary>
    public IEnumerable<CovariateTable> Tables =>
        tables.Where(table => !table.Columns.IsEmpty || ReferenceEquals(table.Table, AlsoRead)).Select(table => table.Table);

    /// <summary>A table that the model reads without a formula.</summary>
    public CovariateTable? AlsoRead { get; init; }

    public bool AreUsed => UsesCalendar || Tables.Any();

    /// <summary>The times at which the world changes for a model with these formulas.</summary>
    public static ChangeTimes ChangesOf(Timeline timeline, params IReadOnlyList<TimeVariables> formulas) =>
        new(
            timeline,
            formulas.Any(formula => formula.UsesCalendar) ? timeline.Calendar : null,
            [.. formulas.SelectMany(formula => formula.Tables).Distinct()]
        );

    /// <summary>Loads all that does not depend on the alternative.</summary>
    public void Load(int agent, double time, Span<double> variables)
    {
        if (UsesCalendar)
            LoadPeriod(timeline.Calendar!.At(timeline.FrozenAt ?? time), variables);
        foreach ((CovariateTable table, Covariates columns) in tables)
        {
            if (!columns.IsEmpty && !table.ByAlternative)
                columns.Load(table.RowAt(agent, 0, time), variables);
        }
    }

    /// <summary>Loads the covariates of an alternative, counted from the default.</summary>
    public void Load(int agent, int alternative, double time, Span<double> variables)
    {
        foreach ((CovariateTable table, Covariates columns) in tables)
        {
            if (!columns.IsEmpty && table.ByAlternative)
                columns.Load(table.RowAt(agent, alternative, time), variables);
        }
    }

    public void LoadPeriod(int period, Span<double> variables)
    {
        if (Period is not null)
            variables[Period.Slot] = period;
        if (Elapsed is not null)
            variables[Elapsed.Slot] = timeline.Calendar!.Elapsed(period);
    }

    /// <summary>Whether an agent has all her values, for every non-default alternative, from a time on.</summary>
    public bool AreKnown(int agent, double time) =>
        Tables.All(table =>
            Enumerable
                .Range(1, table.ByAlternative ? timeline.Alternatives!.Count - 1 : 1)
                .All(alternative => table.Find(agent, alternative, time) >= 0)
        );

    /// <summary>The table that a column of a formula stems from; null for that of the agents.</summary>
    public CovariateTable? TableOf(Column column) => Tables.FirstOrDefault(table => table.Values.Named(column.Name) is not null);

    /// <summary>For errors: the row of its own table from which each column is loaded.</summary>
    public Func<Column, int> RowsAt(int agent, int alternative, double time) =>
        column => TableOf(column)?.RowAt(agent, alternative, time) ?? timeline.Agents.Rows[agent];

    /// <summary>For a formula that looks at no alternative, once it is bound.</summary>
    public void RefuseByAlternative()
    {
        if (Tables.FirstOrDefault(table => table.ByAlternative) is { } table)
            throw InputException.AtKey(
                scope.Key,
                $"The columns of {table.Table.Origin.Name} differ by alternative, and this formula looks at none.",
                "Use covariates by agent or for everyone here."
            );
    }

    private Calendar CalendarFor(string variable) =>
        timeline.Calendar
        ?? throw (
            timeline.Scale.Absence is var (problem, remedy)
                ? InputException.AtKey(scope.Key, $"The formula uses {Words.Quote(variable)}. {problem}", remedy)
                : InputException.AtKey(
                    scope.Key,
                    $"The formula uses {Words.Quote(variable)}, but time is not cut into periods.",
                    "At the top of the model file, write periods = 10 for equal ones, the cuts as in periods = [50, 100], or "
                        + "with dates periods = \"year\"."
                )
        );
}
