using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Revisions;

/// <summary>
/// The Poisson rates at which agents revise: one fixed rate, or a formula in the agents' covariates for its log.
/// </summary>
internal sealed class Clock : BoundEquation
{
    private readonly double logOffset;

    public Clock(string? formula, double? fixedRate, Community community, int firstParameter, Description description)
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
        (FixedRate, logOffset) = (fixedRate, Math.Log(fixedRate ?? 1));

        Variable agentVariable = Scope.DefineCategory("agent", community.Agents.Labels);
        Covariates covariates = Scope.AddTable(community.Agents.Table);
        if (fixedRate is null)
        {
            Bind(formula ?? "1");
        }
        else
        {
            Design = new Design(new Formula("0", Scope.Key), Scope);
            description.Specification["clock.rate"] = Words.Exact(fixedRate.Value);
        }

        Rows = new DistinctRows(Design, firstParameter);
        RowOfAgent = new int[community.Agents.Count];
        var variables = new double[Slots];
        for (int agent = 0; agent < RowOfAgent.Length; agent++)
        {
            variables[agentVariable.Slot] = agent;
            covariates.Load(community.Agents.Rows[agent], variables);
            if ((RowOfAgent[agent] = Rows.Intern(variables)) < 0)
                throw Design.NotFinite(variables, community.NameOf(agent), community.Agents.Rows[agent]);
        }
    }

    public double? FixedRate { get; }

    public DistinctRows Rows { get; }

    public int[] RowOfAgent { get; }

    public double LogRate(int row, double[] parameters) => logOffset + Rows.Index(row, parameters);

    /// <summary>Each agent's rate.</summary>
    public double[] Rates(double[] parameters) => [.. RowOfAgent.Select(row => Math.Exp(LogRate(row, parameters)))];

    /// <summary>The parameters, started where every agent has the given rate, so that the unit of time does not matter.</summary>
    public IEnumerable<Parameter> Parameters(double typicalRate) => ParametersAt(Math.Log(typicalRate));
}
