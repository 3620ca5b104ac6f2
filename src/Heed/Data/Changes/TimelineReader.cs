using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>Reads a <see cref="Timeline"/> from the user's tables.</summary>
/// <param name="Dynamics">The tables and columns that the user names.</param>
/// <param name="Warnings">Receives the warnings.</param>
internal sealed record TimelineReader(Dynamics Dynamics, ICollection<Diagnostic> Warnings)
{
    /// <summary>The window on the model's axis, where it is known.</summary>
    public Window? Window { get; init; }

    /// <summary>When null, times are the axis itself, and are dates if the first one found is.</summary>
    public TimeScale? Scale { get; init; }

    /// <summary>The periods where the user gives none: the gaps between snapshots, or whole periods.</summary>
    public Calendar? NaturalCalendar { get; init; }

    /// <summary>The periods of an earlier fit, whose coefficients belong to them.</summary>
    public Calendar? EarlierCalendar { get; init; }

    /// <summary>The names that the formulas read.</summary>
    public IReadOnlyCollection<string> FormulaNames { get; init; } = [];

    private Table[] Tables =>
        [.. Dynamics.Covariates.Select((table, index) => table.Called(index == 0 ? "covariates" : $"covariates {index + 1}"))];

    public Timeline Read(Population agents, Labels? alternatives, Table? edges, bool undirected)
    {
        TimeScale scale = Scale ?? new TimeScale(Window?.AreDates ?? HasDates(agents.Table, edges, Tables));
        return new Timeline(
            agents,
            alternatives,
            scale,
            ReadCalendar(scale),
            Presence.Read(agents, scale, name => FormulaNames.Contains(name, StringComparer.OrdinalIgnoreCase), Warnings),
            new LinkReader(agents, Dynamics, scale, Warnings).Read(edges, undirected),
            ReadCovariates(agents, alternatives, scale)
        );
    }

    public CovariateTable[] ReadCovariates(Population agents, Labels? alternatives, TimeScale scale) =>
        [.. Tables.Select(table => Checked(CovariateTable.Read(table, agents, alternatives, scale), agents, alternatives))];

    public Calendar? ReadCalendar(TimeScale scale)
    {
        if (EarlierCalendar is not { } earlier)
        {
            return Dynamics.Periods is not { } periods ? NaturalCalendar
                : Window is { } window ? Calendar.Of(periods, window, scale)
                : throw InputException.AtKey(
                    Calendar.Key,
                    "There is no window to cut into periods.",
                    "Give [data] start and end."
                );
        }
        bool cutsDiffer = Dynamics.Periods?.Cuts?.Select(scale.Ending).SequenceEqual(earlier.Cuts.ToArray()) == false;
        if (cutsDiffer || Window is { } own && (own.Start < earlier.Bounds[0] || own.End > earlier.Bounds[^1]))
            Warnings.Add(
                TimelineText.PeriodsOfFit(earlier.Count, scale.OfBeginning(earlier.Bounds[0]), scale.OfEnding(earlier.Bounds[^1]))
            );
        return earlier;
    }

    // Without its key column, a table with one row for each time would pass for values that everyone shares.
    private CovariateTable Checked(CovariateTable table, Population agents, Labels? alternatives)
    {
        (string Role, Labels? Names)[] lacking =
        [
            (agents.Roles.Agent, table.ByAgent ? null : agents.Labels),
            (agents.Roles.Alternative, table.ByAlternative ? null : alternatives),
        ];
        foreach (Column column in table.Values.Columns.Where(one => !one.IsOrdinary && one.Length > 0))
        {
            // Small whole numbers name agents by chance.
            if (FormulaNames.Contains(column.Name, StringComparer.OrdinalIgnoreCase) || column.Rows.All(column.IsNumber))
                continue;
            foreach ((string role, Labels? names) in lacking)
            {
                if (names is not null && column.Rows.All(row => names.IndexOf(column.Text(row)) >= 0))
                    Warnings.Add(TimelineText.KeyIgnored(column, role));
            }
        }
        return table;
    }

    private bool HasDates(Table? agents, Table? edges, Table[] covariates)
    {
        Column?[] columns =
        [
            Presence.ColumnOf(agents, Presence.EntersRole),
            Presence.ColumnOf(agents, Presence.ExitsRole),
            .. new[] { Dynamics.LinkTime, Dynamics.LinkStart, Dynamics.LinkEnd }
                .OfType<string>()
                .Select(name => edges?.Named(name)),
            .. covariates.Select(CovariateTable.TimeColumn),
        ];
        return (
            from column in columns.OfType<Column>()
            from row in column.Rows
            where !column.IsMissing(row)
            select !column.IsNumber(row)
        ).FirstOrDefault();
    }
}
