using Heed.Numerics;

namespace Heed.Selection;

/// <summary>
/// The indices of one agent's decision, and their derivatives. One decision serves many agents in turn, on one thread.
/// </summary>
internal sealed class SelectionDecision(SelectionSystem system, double[] parameters)
{
    private readonly Reading? selection =
        system.Selection is null || system.Restrictions.FullAttention ? null : new(system.Selection, parameters);
    private readonly Reading own = new(system.Private, parameters);
    private readonly Reading social = new(system.Social, parameters);
    private readonly int shareSlot = system.Social.Equation.Share!.Slot;

    public void Turn(int agent, int current)
    {
        selection?.Turn(agent, current);
        own.Turn(agent, current);
        social.Turn(agent, current);
    }

    /// <summary>
    /// The chances of attending to, and of ignoring, a peer on this choice: equation (S1) of docs/selection.md.
    /// </summary>
    public (double Yes, double No) Attends(int choice) =>
        selection is null ? (1, 0) : Logistic.Split(selection.Aim(choice).Index());

    /// <summary>The part of an alternative's utility that does not depend on peers or on the own choice being this one.</summary>
    public double PrivateUtility(int alternative) =>
        alternative == 0 ? 0
        : system.Restrictions.Removes(alternative) ? double.NegativeInfinity
        : own.Aim(alternative).Index();

    public double SocialUtility(int alternative, double share) => AtShare(alternative, share).Index();

    public void AddSelection(int choice, double slope, double[] gradient) => selection?.Aim(choice).AddRow(slope, gradient);

    public void AddPrivate(int alternative, double slope, double[] gradient)
    {
        if (alternative > 0)
            own.Aim(alternative).AddRow(slope, gradient);
    }

    public void AddSocial(int alternative, double share, double slope, double[] gradient) =>
        AtShare(alternative, share).AddRow(slope, gradient);

    private Reading AtShare(int alternative, double share)
    {
        social.Variables[shareSlot] = share;
        return social.Aim(alternative);
    }

    private sealed class Reading(EquationPart part, double[] parameters)
    {
        private readonly double[] coefficients =
        [
            .. part.ParameterOfColumn.Select(parameter => parameter < 0 ? 0 : parameters[parameter]),
        ];

        public double[] Variables { get; } = part.Equation.NewVariables();

        public void Turn(int agent, int current) => part.Equation.Turn(Variables, agent, current);

        public Reading Aim(int choice)
        {
            part.Equation.Aim(Variables, choice);
            return this;
        }

        public double Index()
        {
            double index = part.Equation.Design.Index(Variables, coefficients);
            if (!double.IsFinite(index))
                part.Equation.RefuseNotFinite(Variables);
            return index;
        }

        public void AddRow(double slope, double[] gradient) =>
            part.Equation.AddRow(Variables, part.ParameterOfColumn, slope, gradient);
    }
}
