using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Identify;

/// <summary>Where choice probabilities come from, for whom, and what the user should know about them.</summary>
internal sealed record Source(IFrequencies Frequencies, Community Community, IReadOnlyList<string> Warnings)
{
    private const int MostAgents = 2000;

    public static Source FromData(
        IReadOnlyList<string> alternatives,
        double? clockRate,
        RevisionData data,
        IdentifyOptions options
    )
    {
        data = data.WithNamedTables();
        var description = new Description();
        var community = new Community(alternatives, data, []);
        Check(community, options);
        if ((data.Events is null) == (data.Snapshots is null))
            throw InputException.AtKey(
                "data",
                "Identification counts choices in one table.",
                "Give [data] events or snapshots, or set [identify] source = \"model\"."
            );
        if (options.LongRun && data.Snapshots is null)
            throw InputException.AtKey(
                "identify.long_run",
                "The long-run distribution is read from snapshots.",
                "Remove this key: a log tells more."
            );
        bool hidesStaying = data.Snapshots is not null || data.Observed == Observed.Changes;
        if (clockRate is null && (data.Observed == Observed.NonDefault || (hidesStaying && options.ConditionOnOwn)))
            throw InputException.AtKey(
                "clock.rate",
                "These data cannot tell a slow clock from a revision that goes unseen.",
                "Give a fixed [clock] rate."
            );
        if (data.Snapshots is { } snapshots)
        {
            var panel = new Panel(snapshots, data, community);
            IFrequencies frequencies = options.LongRun
                ? LongRunSource.FromSnapshots(panel, community, description.Warnings)
                : GeneratorSource.From(panel, community, clockRate, description.Warnings, new Workers(options));
            return new Source(frequencies, community, description.Warnings);
        }
        var log = new EventLog(data.Events!, data, community);
        LogSummary.Describe(log, community, clockRate, description);
        return new Source(new LogFrequencies(community, log, clockRate), community, description.Warnings);
    }

    public static Source FromModel(
        RevisionProblem problem,
        IReadOnlyDictionary<string, double> parameters,
        IdentifyOptions options
    )
    {
        (IRevisionSystem system, Community community) = (problem.Behaviour, problem.Community);
        Check(community, options);
        if (system.HistoryTerm is { } term)
            throw InputException.AtKey(
                "identify",
                "Identification conditions on current choices only.",
                $"Remove {Words.Quote(term)} from the formulas."
            );
        double[] point = ParameterSettings.Complete(problem.Parameters, parameters);
        Func<int[], double[]> BehaviourOf(int agent)
        {
            IResponses responses = system.NewResponses();
            IResponder responder = responses.At(point);
            return choices =>
            {
                var probabilities = new double[community.Alternatives.Count];
                responder.Probabilities(responses.Find(agent, choices), probabilities);
                return probabilities;
            };
        }

        List<string> warnings = [.. problem.Description.Warnings];
        IFrequencies frequencies = options.LongRun
            ? LongRunSource.FromModel(system, point, BehaviourOf, warnings, new Workers(options))
            : new ExactFrequencies(community.Agents.Count, community.Alternatives.Count, BehaviourOf, system.Clock.Rates(point));
        return new Source(frequencies, community, warnings);
    }

    private static void Check(Community community, IdentifyOptions options)
    {
        options.Validate();
        if (community.Agents.Count > MostAgents)
            throw InputException.AtKey(
                "data",
                $"Identification tests every pair, and so takes at most {Words.Count(MostAgents)} agents.",
                "Run it on one group at a time."
            );
    }
}
