using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// A formula of the selection model, bound to a community. Each sees the agent, her covariates and her own choice; it looks
/// either at a peer or at an alternative, and whether that is her own choice.
/// </summary>
internal sealed class SelectionEquation : BoundEquation
{
    private readonly Community community;
    private readonly Covariates covariates;
    private readonly Variable agentVariable;
    private readonly Variable[] traits;

    /// <summary>Binds the equation "selection", which looks at a peer, or "utility", which looks at an alternative.</summary>
    /// <param name="name">Which of the two.</param>
    /// <param name="formula">Its formula.</param>
    /// <param name="targets">The choices that it can look at.</param>
    /// <param name="firstParameter">Where its coefficients begin.</param>
    /// <param name="community">The agents and alternatives.</param>
    /// <param name="description">Receives the formula and its categories.</param>
    public SelectionEquation(
        string name,
        string formula,
        Labels targets,
        int firstParameter,
        Community community,
        Description description
    )
        : base(name, firstParameter, description)
    {
        this.community = community;
        bool isUtility = name == "utility";
        agentVariable = Scope.DefineCategory("agent", community.Agents.Labels);
        Own = Scope.DefineCategory("own", community.Alternatives);
        Target = Scope.DefineCategory(isUtility ? "alternative" : "peer", targets);
        Match = Scope.DefineNumber(isUtility ? "current" : "same", [0, 1]);
        Share = isUtility ? Scope.DefineNumber("peer_share") : null;
        covariates = Scope.AddTable(community.Agents.Table);
        Bind(formula);
        traits = [.. Variables.Where(variable => variable == agentVariable || variable.Source is not null)];
    }

    public Variable Own { get; }

    /// <summary>peer or alternative.</summary>
    public Variable Target { get; }

    /// <summary>same or current.</summary>
    public Variable Match { get; }

    /// <summary>peer_share; null in the selection formula.</summary>
    public Variable? Share { get; }

    /// <summary>Whether the formula can tell a target that is the own choice from the others.</summary>
    public bool ComparesChoices => Design.Uses(Match) || (Design.Uses(Own) && Design.Uses(Target));

    public double[] NewVariables() => new double[Slots];

    public void Turn(double[] variables, int agent, int own)
    {
        (variables[agentVariable.Slot], variables[Own.Slot]) = (agent, own);
        covariates.Load(community.Agents.Rows[agent], variables);
    }

    /// <summary>Looks at a choice. Where the target has no level for the default, its levels are one behind.</summary>
    public void Aim(double[] variables, int choice)
    {
        variables[Target.Slot] = choice - (community.Alternatives.Count - Target.Levels!.Count);
        variables[Match.Slot] = choice == variables[Own.Slot] ? 1 : 0;
    }

    /// <summary>The values of those of an agent's traits that the formula reads.</summary>
    public IEnumerable<double> TraitsOf(int agent)
    {
        double[] variables = NewVariables();
        Turn(variables, agent, 0);
        return traits.Select(trait => variables[trait.Slot]);
    }

    /// <summary>Those traits in words, such as "age 30, party left"; empty if the formula reads none.</summary>
    public string TypeOf(int agent) =>
        string.Join(
            ", ",
            traits.Select(trait =>
                $"{trait.Name} {trait.Source?.Text(community.Agents.Rows[agent]) ?? community.Agents.Labels[agent]}"
            )
        );

    public void RefuseNotFinite(double[] variables)
    {
        if (!Design.Fill(variables, stackalloc int[Design.Width], stackalloc double[Design.Width]))
        {
            int agent = (int)variables[agentVariable.Slot];
            throw Design.NotFinite(variables, community.NameOf(agent), community.Agents.Rows[agent]);
        }
    }

    /// <summary>Adds the row, times a slope, to the parameters that its columns stand for; -1 stands for none.</summary>
    public void AddRow(double[] variables, int[] parameterOfColumn, double slope, double[] target)
    {
        Span<int> columns = stackalloc int[Design.Width];
        Span<double> values = stackalloc double[Design.Width];
        Design.Fill(variables, columns, values);
        for (int term = 0; term < columns.Length; term++)
        {
            if (parameterOfColumn[columns[term]] is var parameter and >= 0)
                target[parameter] += slope * values[term];
        }
    }

    protected override bool IsPeerVariable(Variable variable) => variable == Share;
}
