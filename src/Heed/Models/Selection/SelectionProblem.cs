using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>The selection model bound to its data.</summary>
internal sealed class SelectionProblem : RevisionProblem
{
    private readonly SelectionModel model;

    public SelectionProblem(SelectionModel model, RevisionData data, FitResult? earlier)
        : base("selection", model.Rules, model.ClockRate, new(model.Draws, model.ExactStates), data, earlier)
    {
        this.model = model;
        System = new SelectionSystem(model, Community, Description);
        Description.CompareWithEarlier();
        Parameters = WithEffects(System.Parameters(DescribeChoices(System.Habit)));
    }

    public SelectionSystem System { get; }

    internal override IRevisionSystem Behaviour => System;

    internal override IReadOnlyList<Parameter> Parameters { get; }

    internal override IRevisionSystem Rebind(Community community, ChoiceRestrictions restrictions) =>
        new SelectionSystem(model, community, Description.ForChangedData()) { Restrictions = restrictions };

    private protected override ILikelihood NewEventLikelihood(EventLog log, Workers workers) =>
        new TalliedLikelihood(System, log, Parameters.Count, workers);

    private protected override IConditionalLikelihood NewConditional(IRevisionSystem system, EventLog log, Workers workers) =>
        SelectionDecisions.Given(Effects!, new TalliedLikelihood(system, log, Parameters.Count, workers), Parameters.Count);

    private protected override IEnumerable<(BoundEquation Equation, Func<int, int> ParameterOf)> Equations =>
        new[] { System.Selection, System.Private }
            .OfType<EquationPart>()
            .Select(part => ((BoundEquation)part.Equation, (Func<int, int>)(column => part.ParameterOfColumn[column])))
            .Append(InOrder(System.Clock));

    private protected override FitResult Illustrate(FitResult fit, Uncertainty uncertainty, Workers workers) =>
        new SelectionFindings(System, OverEffects<SelectionSystem>(), uncertainty, workers).AddTo(fit);

    private protected override IEnumerable<EffectTerms> RandomTerms => [.. base.RandomTerms, System.Social.Equation.Effects];

    private protected override Table Predictions(IRevisionSystem system, double[] parameters, Workers workers) =>
        SelectionPredictor.Predict(this, (SelectionSystem)system, parameters, workers);

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => [];

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) =>
        estimate.IsInfinite ? SelectionText.AtInfinity(estimate.Name, estimate.Status == ParameterStatus.PlusInfinity) : null;
}
