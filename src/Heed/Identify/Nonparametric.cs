using Heed.Choice;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Identify;

/// <summary>Identifies the network, attention and preferences from choice probabilities, with no functional form.</summary>
public static class Nonparametric
{
    private const int MostAgents = 2000;

    /// <summary>From the frequencies in the data. The model's formulas and the data's edges are not used.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static Analysis Identify(PeersModel model, RevisionData data, IdentifyOptions? options = null)
    {
        options ??= new IdentifyOptions();
        data = data.WithNamedTables();
        var description = new Description();
        var community = new Community(model.Alternatives, data, []);
        var log = new EventLog(
            data.Events
                ?? throw InputException.AtKey(
                    "data.events",
                    "There are no choices to count.",
                    "Give [data] events, or set [identify] source = \"model\"."
                ),
            data,
            community
        );
        LogSummary.Describe(log, community, model.ClockRate, description);
        if (
            model.ClockRate is null
            && (log.Observed == Observed.NonDefault || (log.Observed == Observed.Changes && options.ConditionOnOwn))
        )
            throw InputException.AtKey(
                "data.observed",
                "This log cannot tell a slow clock from a revision that goes unlogged.",
                "Give a fixed [clock] rate."
            );
        return Run(new LogFrequencies(community, log, model.ClockRate), community, model, options, description.Warnings);
    }

    /// <summary>From the model's exact probabilities: what an endless log would identify.</summary>
    /// <exception cref="InputException">The data, the parameters or the options cannot be used.</exception>
    public static Analysis IdentifyExact(
        PeersModel model,
        RevisionData data,
        IReadOnlyDictionary<string, double> parameters,
        IdentifyOptions? options = null,
        FitResult? earlier = null
    )
    {
        var problem = (PeersProblem)model.Bind(data, earlier);
        PeersSystem system = problem.System;
        if (system.Equations.FirstOrDefault(equation => equation.UsesLatest || equation.Recent.Count > 0) is { } historical)
            throw InputException.AtKey(
                historical.Scope.Key,
                "Identification conditions on current choices only.",
                "Remove 'latest' and 'recent'."
            );
        double[] point = ParameterSettings.Complete(problem.Parameters, parameters);
        Func<int[], double[]> BehaviourOf(int agent)
        {
            (Viewpoint view, IChoiceRule rule, Options menu) = (new(system), system.NewRule(), new(system.OptionCount));
            return choices =>
            {
                view.Begin(agent, choices);
                view.Load(menu, point);
                var (byOption, probabilities) = (new double[system.OptionCount], new double[system.OptionCount + 1]);
                probabilities[0] = rule.Probabilities(menu, byOption);
                foreach ((int k, int alternative) in system.OrderOf(agent).Index())
                    probabilities[alternative] = byOption[k];
                return probabilities;
            };
        }

        options ??= new IdentifyOptions();
        options = options with
        {
            ConditionOnOwn = options.ConditionOnOwn || system.Equations.Any(equation => equation.Design.Uses(equation.Current)),
        };
        var source = new ExactFrequencies(
            system.Community.Agents.Count,
            system.OptionCount + 1,
            BehaviourOf,
            system.Clock.Rates(point)
        );
        return Run(source, system.Community, model, options, problem.Description.Warnings);
    }

    private static Analysis Run(
        IFrequencies source,
        Community community,
        PeersModel model,
        IdentifyOptions options,
        IEnumerable<string> warnings
    )
    {
        options.Validate();
        if (community.Agents.Count > MostAgents)
            throw InputException.AtKey(
                "data",
                $"Identification tests every pair, and so takes at most {Words.Count(MostAgents)} agents.",
                "Run it on one group at a time."
            );
        AgentReading[] readings = new PeersIdentifier(source, community, model, options).Run(
            new KnownLinks(options.Known, community.Agents),
            new Workers(options)
        );
        return new IdentifyReport(readings, source, community, options).ToAnalysis(warnings);
    }
}
