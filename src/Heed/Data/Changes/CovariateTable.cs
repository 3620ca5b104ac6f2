namespace Heed.Data;

/// <summary>
/// Covariates by time, and by agent, by alternative, by both or for everyone. The rows of one agent and alternative are a
/// series, in which each holds from its time until the next.
/// </summary>
internal sealed record CovariateTable
{
    private readonly Labels agents;
    private readonly Roles roles;
    private readonly Labels? alternatives;
    private readonly Column? agentColumn;
    private readonly Column? alternativeColumn;
    private readonly TimeScale scale;

    // The rows by series and then by time, and where each series begins among them.
    private readonly int[] sortedRows;
    private readonly int[] starts;

    /// <summary>Indexes a table, given the time from which each row holds.</summary>
    public CovariateTable(Table table, double[] times, Population population, Labels? alternatives, TimeScale scale)
    {
        (Table, Times, agents, this.alternatives, this.scale) = (table, times, population.Labels, alternatives, scale);
        roles = population.Roles;
        (agentColumn, alternativeColumn) = (table.Find(roles.Identifiers), table.Find(roles.Alternative));
        SeriesOfRow = [.. times.Select((_, row) => SeriesOf(AgentOf(row, population), AlternativeOf(row)))];
        sortedRows = [.. Enumerable.Range(0, times.Length).OrderBy(row => SeriesOfRow[row]).ThenBy(row => times[row])];
        RowTimes = Array.ConvertAll(sortedRows, row => times[row]);
        starts = new int[SeriesOf(ByAgent ? agents.Count - 1 : 0, Width - 1) + 2];
        Array.ForEach(SeriesOfRow, series => starts[series + 1]++);
        for (int series = 1; series < starts.Length; series++)
            starts[series] += starts[series - 1];
        RefuseRepeats();
        Column[] values = [.. Values.Columns];
        bool Repeats(int row, int earlier) =>
            SeriesOfRow[row] == SeriesOfRow[earlier] && values.All(column => column.Text(row) == column.Text(earlier));
        NewValueTimes =
        [
            .. sortedRows.Select((row, i) => i > 0 && Repeats(row, sortedRows[i - 1]) ? double.NegativeInfinity : times[row]),
        ];
    }

    public Table Table { get; }

    /// <summary>The time from which each row holds; minus infinity where it holds throughout.</summary>
    public double[] Times { get; }

    public int[] SeriesOfRow { get; }

    public bool ByAgent => agentColumn is not null;

    public bool ByAlternative => alternativeColumn is not null;

    /// <summary>The columns that say to whom and when a row applies.</summary>
    public Column[] Keys => [.. new[] { TimeColumn(Table), agentColumn, alternativeColumn }.OfType<Column>()];

    /// <summary>The other columns, which formulas may read.</summary>
    public Table Values => new(Table.Origin, Table.Columns.Except(Keys));

    /// <summary>In a frozen world: the time at which all is read, and the number here of each of that world's agents.</summary>
    public (double Time, int[] Agents)? Frozen { get; init; }

    // The times of the sorted rows; and the same with minus infinity for a row that repeats the one before it.
    private double[] RowTimes { get; init; }

    private double[] NewValueTimes { get; init; }

    private int Width => ByAlternative ? alternatives!.Count : 1;

    public static Column? TimeColumn(Table table) => table.Find("time", "date");

    public static CovariateTable Read(Table table, Population agents, Labels? alternatives, TimeScale scale) =>
        new(
            table,
            TimeColumn(table) is { } times
                ? scale.Beginnings(times, mayBeEmpty: false)
                : [.. Enumerable.Repeat(double.NegativeInfinity, table.RowCount)],
            agents,
            alternatives,
            scale
        );

    /// <summary>The same covariates, in which what holds at a start has always held.</summary>
    public CovariateTable Since(double start) =>
        this with
        {
            RowTimes = SortedTimes.Backdated(RowTimes, start),
            NewValueTimes = SortedTimes.Backdated(NewValueTimes, start),
        };

    /// <summary>The row in force, or -1 before the first.</summary>
    public int Find(int agent, int alternative, double time)
    {
        if (Frozen is { } frozen)
            (agent, time) = (frozen.Agents[agent], frozen.Time);
        int series = SeriesOf(agent, alternative);
        int count = SortedTimes.CountUpTo(RowTimes.AsSpan(starts[series]..starts[series + 1]), time);
        return count == 0 ? -1 : sortedRows[starts[series] + count - 1];
    }

    /// <summary>The row in force, which must exist.</summary>
    public int RowAt(int agent, int alternative, double time) =>
        Find(agent, alternative, time) is var row and >= 0
            ? row
            : throw NoValue(Frozen?.Agents[agent] ?? agent, alternative, Frozen?.Time ?? time);

    /// <summary>When values that concern an agent change, in no order, among infinite times that stand for no change.</summary>
    public ReadOnlySpan<double> ChangesOf(int agent) =>
        Frozen is null ? NewValueTimes.AsSpan(starts[SeriesOf(agent, 0)]..starts[SeriesOf(agent, 0) + Width]) : [];

    public int AlternativeAt(int row) => SeriesOfRow[row] % Width;

    public bool HasRowsFor(int alternative) => ByAlternative && SeriesOfRow.Any(series => series % Width == alternative);

    /// <summary>The same covariates with the standard headers and plain times.</summary>
    public Table Write(TimeScale output)
    {
        Table result = new Table().Declaring(Table.Origin.Declared);
        if (Times.Any(double.IsFinite))
            result = output.WithBeginnings(result, roles.Time, Times);
        if (agentColumn is not null)
            result = result.With(roles.Agent, Labels.In(agentColumn));
        if (alternativeColumn is not null)
            result = result.With(roles.Alternative, Labels.In(alternativeColumn));
        return Values.Columns.Where(column => column.Name != "").Aggregate(result, (table, next) => table.With(next.Plain()));
    }

    public string Describe()
    {
        string[] keys =
        [
            .. new[] { (ByAgent, roles.Agent), (ByAlternative, roles.Alternative), (Times.Any(double.IsFinite), roles.Time) }
                .Where(key => key.Item1)
                .Select(key => key.Item2),
        ];
        return Words.List(Values.ColumnNames.Where(name => name != ""))
            + (keys.Length == 0 ? " for everyone" : $" by {Words.List(keys)}")
            + $" ({Words.Count(Table.RowCount, "row")})";
    }

    private int SeriesOf(int agent, int alternative) => (ByAgent ? agent : 0) * Width + (ByAlternative ? alternative : 0);

    private int AgentOf(int row, Population population) => agentColumn is null ? 0 : population.IndexOf(agentColumn, row);

    private int AlternativeOf(int row) =>
        alternativeColumn is null ? 0
        : alternatives is null
            ? throw alternativeColumn.Error(row, "names an alternative, but the model lists none.", "Remove the column.")
        : alternatives.Read(
            alternativeColumn,
            row,
            $"is not among the model's {roles.Alternative}s.",
            $"Use {Words.List(alternatives.Select(Words.Quote), "or")}."
        );

    private string Subject(int agent, int alternative) =>
        (ByAgent ? $" for {roles.Agent} {Words.Quote(agents[agent])}" : "")
        + (ByAlternative ? $" {(ByAgent ? "and" : "for")} {Words.Quote(alternatives![alternative])}" : "");

    private void RefuseRepeats()
    {
        for (int i = 1; i < sortedRows.Length; i++)
        {
            (int row, int earlier) = (sortedRows[i], sortedRows[i - 1]);
            if (SeriesOfRow[row] != SeriesOfRow[earlier] || Times[row] != Times[earlier])
                continue;
            string when = double.IsFinite(Times[row]) ? $" at {scale.OfBeginning(Times[row])}" : "";
            throw Table.Origin.Error(
                row,
                $"Line {Table.Origin.LineOf(earlier)} already gives the values"
                    + $"{Subject(SeriesOfRow[row] / Width, SeriesOfRow[row] % Width)}{when}.",
                $"Keep one row, or tell them apart by columns called {roles.Time}, {roles.Agent} or {roles.Alternative}; "
                    + "[columns] names other headers."
            );
        }
    }

    private InputException NoValue(int agent, int alternative, double time)
    {
        int series = SeriesOf(agent, alternative);
        string subject = Subject(agent, alternative);
        if (starts[series] == starts[series + 1])
            return Table.Origin.Error($"The model needs values{subject}, but there is no such row.", "Add one.");
        Moment needed = scale.OfBeginning(scale.WholePeriods ? Math.Floor(time) : time);
        return Table.Origin.Error(
            sortedRows[starts[series]],
            $"The first row{subject} is dated {scale.OfBeginning(RowTimes[starts[series]])}, but its values are needed at "
                + $"{needed}.",
            $"Add a row dated {needed} or earlier{(ByAgent ? $", or let the {roles.Agent} enter later" : "")}."
        );
    }
}
