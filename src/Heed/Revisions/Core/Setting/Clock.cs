using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// The Poisson rates at which agents revise: one fixed rate, or a formula in covariates and time for its log.
/// </summary>
internal sealed class Clock : BoundEquation
{
    private readonly Community community;
    private readonly Variable agentVariable;
    private readonly Covariates covariates;
    private readonly ChangeTimes changes;

    // [agent][epoch]: the design row, or -1 where it cannot be computed. That is an error only if it is needed.
    private readonly int[][] rowsOfAgent;

    public Clock(
        string? formula,
        double? fixedRate,
        RandomEffects? random,
        Community community,
        int firstParameter,
        Description description
    )
        : base("clock", firstParameter, description)
    {
        if (formula is not null && fixedRate is not null)
            throw InputException.AtKey("clock.rate", "The clock has both a formula and a fixed rate.", "Keep one of them.");
        if (fixedRate is { } rate && !(rate > 0 && double.IsFinite(rate)))
            throw InputException.AtKey(
                "clock.rate",
                $"The rate cannot be {Words.Exact(rate)}.",
                "Give the revisions of one agent per unit of time, above 0."
            );
        (FixedRate, LogOffset) = (fixedRate, Math.Log(fixedRate ?? 1));

        this.community = community;
        agentVariable = Scope.DefineCategory("agent", community.Agents.Labels);
        covariates = Scope.AddTable(community.Agents.Table);
        AddTimeline(community.Timeline);
        if (fixedRate is null)
        {
            Bind(formula ?? "1");
        }
        else
        {
            Design = new Design(new Formula("0", Scope.Key), Scope);
            description.Specification["clock.rate"] = Words.Exact(fixedRate.Value);
        }

        AddEffects(random, null, community.Effects);
        Time.RefuseByAlternative();
        if (community.SharesClock && (Design.Uses(agentVariable) || !covariates.IsEmpty || Time.Tables.Any(one => one.ByAgent)))
            throw InputException.AtKey(
                Scope.Key,
                "A shared clock has one rate for everyone, but the formula differs by agent.",
                "Keep only period, elapsed and covariates that all agents share, or remove [clock] kind."
            );
        Rows = new DistinctRows(Design, firstParameter);
        changes = new ChangeTimes(
            community.Timeline,
            Time.UsesCalendar ? community.Timeline.Calendar : null,
            [.. Time.Tables],
            false
        );
        rowsOfAgent = NumberRows();
    }

    public double? FixedRate { get; }

    /// <summary>What the log rate has beside its row.</summary>
    public double LogOffset { get; }

    public DistinctRows Rows { get; }

    /// <summary>Whether no agent's rate changes while she is present.</summary>
    public bool IsSteady => changes.AreNone;

    public int RowAt(int agent, double time) =>
        rowsOfAgent[agent][IsSteady ? 0 : changes.EpochOf(agent, time)] is var row and >= 0 ? row : throw NoRow(agent, time);

    /// <summary>The first time after this one at which an agent's rate may change.</summary>
    public double NextChange(int agent, double time) => changes.NextAfter(agent, time);

    /// <summary>Cuts a window into the stretches in which an agent's rate is constant.</summary>
    public IEnumerable<(double From, double To)> Stretches(int agent, Window window) => changes.Stretches(agent, window);

    public double LogRate(int row, double[] parameters) => LogOffset + Rows.Index(row, parameters);

    public double RateAt(int agent, double time, double[] parameters) => Math.Exp(LogRate(RowAt(agent, time), parameters));

    /// <summary>Each agent's rate, in a world that stands still.</summary>
    public double[] Rates(double[] parameters) => [.. rowsOfAgent.Select((_, agent) => RateAt(agent, community.Now, parameters))];

    /// <summary>The parameters, started where every agent has the given rate, so that the unit of time does not matter.</summary>
    public IEnumerable<Parameter> Parameters(double typicalRate) => ParametersAt(Math.Log(typicalRate));

    // Agents whom the formula cannot tell apart share their rows, so many periods cost no more for many agents.
    private int[][] NumberRows()
    {
        bool isPersonal = Design.Uses(agentVariable) || Time.Tables.Any(table => table.ByAgent);
        (var types, List<int[]> rowsOfType) = (new TupleIndex(Slots), []);
        var rows = new int[community.Agents.Count][];
        for (int agent = 0; agent < rows.Length; agent++)
        {
            double[] variables = Traits(agent);
            variables[agentVariable.Slot] = isPersonal ? agent : 0;
            int type = types.Intern(MemoryMarshal.Cast<double, long>(variables));
            if (type == rowsOfType.Count)
                rowsOfType.Add(RowsByEpoch(agent, variables));
            rows[agent] = rowsOfType[type];
            if (!Time.AreUsed && rows[agent][0] < 0)
                throw NoRow(agent, 0);
        }
        return rows;
    }

    private int[] RowsByEpoch(int agent, double[] variables)
    {
        var rows = new int[changes.EpochOf(agent, double.MaxValue) + 1];
        for (double time = double.MinValue; double.IsFinite(time); time = changes.NextAfter(agent, time))
        {
            bool isKnown = Time.AreKnown(agent, time);
            if (isKnown)
                Time.Load(agent, time, variables);
            rows[changes.EpochOf(agent, time)] = isKnown ? Rows.Intern(variables) : -1;
        }
        return rows;
    }

    private double[] Traits(int agent)
    {
        var variables = new double[Slots];
        variables[agentVariable.Slot] = agent;
        covariates.Load(community.Agents.Rows[agent], variables);
        Effects.Load(agent, variables);
        return variables;
    }

    private InputException NoRow(int agent, double time)
    {
        double[] variables = Traits(agent);
        Time.Load(agent, time, variables);
        return Design.NotFinite(variables, community.NameOf(agent), Time.RowsAt(agent, 0, time));
    }
}
