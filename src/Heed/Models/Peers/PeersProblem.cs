using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Peers;

/// <summary>The peers model bound to its data.</summary>
internal sealed class PeersProblem : RevisionProblem
{
    private readonly PeersModel model;

    public PeersProblem(PeersModel model, RevisionData data, FitResult? earlier)
        : base("peers", model.Rules, model.ClockRate, new SnapshotSettings(model.Draws, model.ExactStates), data, earlier)
    {
        this.model = model;
        System = new PeersSystem(model, Community, Description);
        Description.CompareWithEarlier();
        Parameters = WithEffects(System.Parameters(DescribeChoices(System.Habit)));
        string[] ofPast = [.. System.Equations.SelectMany(equation => equation.OwnChoices.PastTerms).Distinct()];
        if (ofPast.Length > 0 && Log is not null && !System.Equations.Any(one => one.Effects.AreAny))
            Description.Warnings.Add(PeersText.HabitOrTaste(ofPast, System.Equations.Any(one => one.Design.Uses(one.Agent))));
    }

    public PeersSystem System { get; }

    internal override IRevisionSystem Behaviour => System;

    internal override IReadOnlyList<Parameter> Parameters { get; }

    internal override IRevisionSystem Rebind(Community community, ChoiceRestrictions restrictions) =>
        new PeersSystem(model, community, Description.ForChangedData()) { Restrictions = restrictions };

    private protected override ILikelihood NewEventLikelihood(EventLog log, Workers workers) =>
        new EventLikelihood(System, log, log.Window, Parameters.Count, workers);

    private protected override IConditionalLikelihood NewConditional(IRevisionSystem system, EventLog log, Workers workers) =>
        new EventLikelihood((PeersSystem)system, log, log.Window, Parameters.Count, workers).Given(Effects!);

    private protected override IEnumerable<(BoundEquation Equation, Func<int, int> ParameterOf)> Equations =>
        System.Equations.Select(InOrder).Append(InOrder(System.Clock));

    private protected override FitResult Illustrate(FitResult fit, Uncertainty uncertainty, Workers workers) =>
        PeerCurveFindings.AddTo(fit, System, OverEffects<PeersSystem>(), uncertainty, workers);

    private protected override Table Predictions(IRevisionSystem system, double[] parameters, Workers workers) =>
        Log is not null ? PeersPredictor.AtEvents((PeersSystem)system, Log, parameters, workers)
        : Panel is not null ? PeersPredictor.AtSnapshots((PeersSystem)system, Panel, parameters)
        : PeersPredictor.AtStart((PeersSystem)system, StartTime, parameters);

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) =>
        [.. System.Equations.Select(equation => PeersFindings.OfPeers(System, equation, fit)).OfType<Diagnostic>()];

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate)
    {
        foreach (PeerEquation equation in System.Equations)
        {
            if (parameter < equation.FirstParameter + equation.Design.Columns.Count)
                return PeersFindings.OfBoundary(equation, parameter - equation.FirstParameter, estimate);
        }
        return estimate.Status == ParameterStatus.MinusInfinity ? RevisionText.StoppedClock : null;
    }
}
