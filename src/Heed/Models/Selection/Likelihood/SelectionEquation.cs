using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// A formula of the selection model, bound to a community. Each sees the agent, her covariates and her own choice; it looks
/// either at a peer or at an alternative, and whether that is her own choice.
/// </summary>
internal sealed class SelectionEquation
{
    private readonly Community community;
    private readonly Covariates covariates;
    private readonly Variable agentVariable;
    private readonly Variable[] traits;
    private readonly int slots;

    /// <summary>Binds a formula.</summary>
    /// <param name="scope">An empty scope.</param>
    /// <param name="define">Defines the variables that are particular to the equation.</param>
    /// <param name="bind">Binds the formula in the finished scope.</param>
    /// <param name="community">The agents and alternatives.</param>
    public SelectionEquation(
        Scope scope,
        Func<Scope, (Variable, Variable, Variable?)> define,
        Func<Scope, Design> bind,
        Community community
    )
    {
        this.community = community;
        agentVariable = scope.DefineCategory("agent", community.Agents.Labels);
        Own = scope.DefineCategory("own", community.Alternatives);
        (Target, Match, Share) = define(scope);
        covariates = scope.AddTable(community.Agents.Table);
        Design = bind(scope);
        slots = scope.Slots;
        traits =
        [
            .. Design
                .Columns.SelectMany((_, column) => Design.VariablesOf(column))
                .Distinct()
                .Where(variable => variable == agentVariable || variable.Source is not null),
        ];
    }

    public Design Design { get; }

    public Variable Own { get; }

    /// <summary>peer or alternative.</summary>
    public Variable Target { get; }

    /// <summary>same or current.</summary>
    public Variable Match { get; }

    /// <summary>peer_share; null in the selection formula.</summary>
    public Variable? Share { get; }

    /// <summary>Whether the formula can tell a target that is the own choice from the others.</summary>
    public bool ComparesChoices => Design.Uses(Match) || (Design.Uses(Own) && Design.Uses(Target));

    public double[] NewVariables() => new double[slots];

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
}
