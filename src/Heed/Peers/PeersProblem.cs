using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>The peers model bound to its data.</summary>
internal sealed class PeersProblem : Problem
{
    private EventLikelihood? likelihood;

    public PeersProblem(PeersModel model, RevisionData data, FitResult? earlier)
        : base("peers")
    {
        data = data.WithNamedTables();
        if (data.Observed == Observed.NonDefault && model.ClockRate is null)
        {
            throw InputException.AtKey(
                "data.observed",
                "With the default unobserved, a slow clock cannot be told from choosing the default.",
                "Give a fixed [clock] rate."
            );
        }
        var community = new Community(model.Alternatives, data, Description.Warnings);
        community.Describe(Description.Data);
        Log = data.Events is null ? null : new EventLog(data.Events, data, community);
        System = new PeersSystem(model, community, Description, earlier);
        Description.CompareWith(earlier);

        double typicalRate = 1;
        if (Log is not null)
        {
            LogSummary.Describe(Log, community, model.ClockRate, Description);
            double loggedRate = Math.Max(1, Log.Within(Log.Window).Count()) / (Log.Window.Length * community.Agents.Count);
            typicalRate = Log.Observed == Observed.Revisions ? loggedRate : 2 * loggedRate;
            if (Log.Observed == Observed.Changes && System.Equations.Any(equation => equation.Design.Uses(equation.Current)))
            {
                Description.Warnings.Add(
                    "With changes only and 'current' in the model, a slow clock and a habit of staying look alike: the rate rests on "
                        + (
                            model.ClockRate is null
                                ? "functional form alone."
                                : "functional form alone, and the results take the fixed rate as given."
                        )
                );
            }
        }
        Parameters = System.Parameters(typicalRate);
    }

    public PeersSystem System { get; }

    public EventLog? Log { get; }

    internal override IReadOnlyList<Parameter> Parameters { get; }

    internal override ILikelihood Likelihood(RunOptions options, Workers workers)
    {
        if (Log is null)
            throw InputException.AtKey(
                "data.events",
                "There are no choices to explain.",
                "Give [data] events, or make some with heed simulate."
            );
        return likelihood ??= new EventLikelihood(System, Log, Log.Window, Parameters.Count, workers);
    }

    private protected override FitResult Estimate(FitOptions options, Workers workers) =>
        Likelihood(options, workers).Observations > 0
            ? base.Estimate(options, workers)
            : throw InputException.AtKey(
                "data.start",
                $"No event lies in the window {Log!.Window}.",
                "Check [data] start and end against the log's times."
            );

    private protected override Table Predictions(double[] parameters, RunOptions options) =>
        Log is null
            ? PeersPredictor.AtStart(System, parameters)
            : PeersPredictor.AtEvents(System, Log, parameters, new Workers(options));

    private protected override IEnumerable<string> Findings(FitResult fit) =>
        System.Equations.Select(equation => PeersFindings.OfPeers(equation, fit)).OfType<string>();

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate)
    {
        foreach (PeerEquation equation in System.Equations)
        {
            if (parameter < equation.FirstParameter + equation.Design.Columns.Count)
                return PeersFindings.OfBoundary(equation, parameter - equation.FirstParameter, estimate);
        }
        return estimate.Status == ParameterStatus.MinusInfinity ? "Some agents never revise" : null;
    }
}
