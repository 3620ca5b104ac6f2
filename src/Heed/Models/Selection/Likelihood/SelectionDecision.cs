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
    private readonly int[] shareSlots =
    [
        system.Social.Equation.Share!.Slot,
        .. system.Social.Equation.Layers.Select(layer => layer.Slot),
    ];
    private readonly bool[] isOpen = new bool[system.Community.Alternatives.Count];

    public void Turn(int agent, int current, double time)
    {
        for (int v = 0; v < isOpen.Length; v++)
            isOpen[v] = system.Community.IsOpen(agent, current, v, time);
        selection?.Turn(agent, current, time);
        own.Turn(agent, current, time);
        social.Turn(agent, current, time);
    }

    /// <summary>
    /// The chances of attending to, and of ignoring, a peer on this choice: equation (S1) of docs/selection.md.
    /// </summary>
    public (double Yes, double No) Attends(int choice) =>
        selection is null ? (1, 0) : Logistic.Split(selection.Aim(choice).Index());

    public bool IsOpen(int alternative) => isOpen[alternative];

    /// <summary>The part of an alternative's utility that does not depend on peers or on the own choice being this one.</summary>
    public double PrivateUtility(int alternative) =>
        !isOpen[alternative] || system.Restrictions.Removes(alternative) ? double.NegativeInfinity
        : alternative == 0 ? 0
        : own.Aim(alternative).Index();

    /// <summary>The rest of its utility, where it has this share of the attended peers in every layer.</summary>
    public double SocialUtility(int alternative, double share) => AtShare(alternative, share).Index();

    /// <summary>The same, given its share of all attended peers and then of those in each layer that the formula names.</summary>
    public double SocialUtility(int alternative, ReadOnlySpan<double> shares) => AtShares(alternative, shares).Index();

    public void AddSelection(int choice, double slope, double[] gradient) => selection?.Aim(choice).AddRow(slope, gradient);

    public void AddPrivate(int alternative, double slope, double[] gradient)
    {
        if (alternative > 0)
            own.Aim(alternative).AddRow(slope, gradient);
    }

    public void AddSocial(int alternative, double share, double slope, double[] gradient) =>
        AtShare(alternative, share).AddRow(slope, gradient);

    public void AddSocial(int alternative, ReadOnlySpan<double> shares, double slope, double[] gradient) =>
        AtShares(alternative, shares).AddRow(slope, gradient);

    private Reading AtShare(int alternative, double share)
    {
        foreach (int slot in shareSlots)
            social.Variables[slot] = share;
        return social.Aim(alternative);
    }

    private Reading AtShares(int alternative, ReadOnlySpan<double> shares)
    {
        for (int k = 0; k < shareSlots.Length; k++)
            social.Variables[shareSlots[k]] = shares[k];
        return social.Aim(alternative);
    }

    private sealed class Reading(EquationPart part, double[] parameters)
    {
        private readonly double[] coefficients =
        [
            .. part.ParameterOfColumn.Select(parameter => parameter < 0 ? 0 : parameters[parameter]),
        ];

        public double[] Variables { get; } = part.Equation.NewVariables();

        public void Turn(int agent, int current, double time) => part.Equation.Turn(Variables, agent, current, time);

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
