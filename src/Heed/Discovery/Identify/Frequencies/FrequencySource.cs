using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Identify;

/// <summary>Where choice probabilities come from, for whom, and what the user should know about them.</summary>
internal sealed record FrequencySource(IFrequencies Frequencies, Community Community, IReadOnlyList<Diagnostic> Warnings)
{
    private const int MostAgents = 2000;

    /// <summary>Whether only revisions to a non-default are seen.</summary>
    public bool HidesDefault { get; private init; }

    /// <summary>Whether a revision that keeps the current choice goes unseen.</summary>
    public bool HidesStaying { get; private init; }

    /// <summary>The rate of revisions, where the results take it as known.</summary>
    public double? GivenRate { get; private init; }

    /// <summary>For exact probabilities: the links that made them.</summary>
    public Network? Truth { get; private init; }

    /// <summary>Null where only current choices are told apart.</summary>
    public Histories? Histories { get; private init; }

    /// <summary>Why a pair of agents may have no test of their link.</summary>
    public string WhyUntested =>
        GapReasons.WhyUntested(HidesDefault && Community.Alternatives.Count == 2, Frequencies.Noise == Noise.None);

    public static FrequencySource FromData(
        RevisionRules rules,
        double? clockRate,
        RevisionData data,
        IdentifyOptions options
    )
    {
        data = data.WithNamedTables();
        var description = new Description();
        var community = new Community(rules, data, []);
        Check(community, options);
        Timeline timeline = community.Timeline;
        bool IsTime(string name) => name is "period" or "elapsed" && timeline.Agents.Table?.Named(name) is null;
        CovariateTable[] read =
        [
            .. timeline.Covariates.Where(table => rules.FormulaNames.Any(name => table.Values.Named(name) is not null)),
        ];
        RefuseChanges(community, new ChangeTimes(timeline, rules.FormulaNames.Any(IsTime) ? timeline.Calendar : null, read));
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
        if (data.Equilibrium == InEquilibrium.EveryWave && !options.LongRun)
            throw InputException.AtKey(
                RevisionData.EquilibriumKey,
                "Independent draws from the long run show no moves to count.",
                "Remove this key or, for the peers model and 30 or more waves, set [identify] long_run = true."
            );
        CheckObservation(data, clockRate, options);
        if (data.Snapshots is { } snapshots)
        {
            var panel = new Panel(snapshots, data, community);
            IFrequencies frequencies = options.LongRun
                ? LongRunSource.FromSnapshots(panel, community, description.Warnings)
                : GeneratorSource.From(panel, community, clockRate, description.Warnings, new Workers(options));
            return new FrequencySource(frequencies, community, description.Warnings).SeenAs(data, clockRate, options);
        }
        var log = new EventLog(data.Events!, data, community);
        LogSummary.Describe(log, community, clockRate, description);
        var counted = new LogFrequencies(community, log, clockRate);
        Histories? histories = options.History > 0 ? new(community, options) : null;
        var source = new FrequencySource(
            histories is null ? counted : new HistoryFrequencies(counted, histories, community, log, clockRate ?? 1),
            community,
            description.Warnings
        )
        {
            Histories = histories,
        };
        return source.SeenAs(data, clockRate, options);
    }

    public static FrequencySource FromModel(
        RevisionProblem problem,
        RevisionData data,
        IReadOnlyDictionary<string, double> parameters,
        IdentifyOptions options
    )
    {
        (IRevisionSystem system, Community community) = (problem.Behaviour, problem.Community);
        Check(community, options);
        RefuseChanges(community, system.Changes);
        CheckObservation(data, system.Clock.FixedRate, options);
        if (community.SharesClock && options.LongRun)
            throw InputException.AtKey(
                "identify.long_run",
                "The long run shows choice probabilities only where agents revise one at a time.",
                "Remove this key, or [clock] kind."
            );
        double[] point = ParameterSettings.Complete(problem.Parameters, parameters);
        Func<int[], double[]> BehaviourOf(int agent)
        {
            IResponses responses = system.NewResponses();
            IResponder responder = responses.At(point);
            return choices =>
            {
                var probabilities = new double[community.Alternatives.Count];
                responder.Probabilities(responses.Find(agent, choices, community.Now), probabilities);
                return probabilities;
            };
        }

        List<Diagnostic> warnings = [.. problem.Description.Warnings];
        IFrequencies frequencies = options.LongRun
            ? LongRunSource.FromModel(system, point, BehaviourOf, warnings, new Workers(options))
            : new ExactFrequencies(community.Agents.Count, community.Alternatives.Count, BehaviourOf, system.Clock.Rates(point))
            {
                Influence = system.Influence,
                HidesDefault = data.Observed == Observed.NonDefault,
                Description =
                    "the model's exact probabilities"
                    + (data.Observed == Observed.NonDefault ? ", with nobody left on the unobserved default" : ""),
            };
        Histories? histories = options.History > 0 ? new(community, options) : null;
        if (histories is not null)
            frequencies = new ExactHistories((ExactFrequencies)frequencies, histories, system, point)
            {
                Observed = data.Observed,
            };
        var source = new FrequencySource(frequencies, community, warnings) { Truth = system.Influence, Histories = histories };
        return source.SeenAs(data, system.Clock.FixedRate, options);
    }

    private static void RefuseChanges(Community community, ChangeTimes changes)
    {
        if (community.Menus is not null)
            throw InputException.AtKey(
                AgentMenus.Key,
                "Identification rests on every alternative being open to everyone.",
                "Give it agents and a stretch of time with one menu, list that under alternatives, and remove this key."
            );
        if (!changes.AreNone)
            throw InputException.AtKey(
                "identify",
                "Identification pools choices over time, so it would take this world's changes for the effects of peers.",
                "Give it a stretch of the data in which agents, links, covariates and the period stay the same, without those "
                    + "keys."
            );
        if (community.Forbidden.AreAny || community.Timeline.Links is { IsWeighted: true } or { Layers: not null })
            throw InputException.AtKey(
                community.Forbidden.AreAny ? ForbiddenMoves.Key : "network",
                "Identification rests on every alternative being open to everyone, and on all peers of a channel counting alike.",
                "Remove forbid, and the weights and layers of the links; or use heed fit."
            );
    }

    private static bool StayingIsHidden(RevisionData data) => data.Snapshots is not null || data.Observed == Observed.Changes;

    private FrequencySource SeenAs(RevisionData data, double? clockRate, IdentifyOptions options) =>
        this with
        {
            HidesDefault = data.Observed == Observed.NonDefault,
            HidesStaying = StayingIsHidden(data),
            GivenRate = !options.LongRun && (StayingIsHidden(data) || data.Observed == Observed.NonDefault) ? clockRate : null,
        };

    // What no amount of such data would show, the model's exact probabilities must not show either.
    private static void CheckObservation(RevisionData data, double? clockRate, IdentifyOptions options)
    {
        if (options.History > 0 && data.Snapshots is not null)
            throw InputException.AtKey(
                "identify.history",
                "Snapshots do not show the choices that were made between them.",
                "Remove this key, or give [data] events."
            );
        if (options.LongRun && data.Observed == Observed.NonDefault)
            throw InputException.AtKey(
                "identify.long_run",
                "With the default unobserved, the long-run distribution of choices is never seen.",
                "Remove this key."
            );
        if (clockRate is null && (data.Observed == Observed.NonDefault || (StayingIsHidden(data) && options.ConditionOnOwn)))
            throw InputException.AtKey(
                "clock.rate",
                "These data cannot tell a slow clock from a revision that goes unseen.",
                "Give a fixed [clock] rate."
            );
    }

    private static void Check(Community community, IdentifyOptions options)
    {
        options.Validate();
        if (community.SharesClock && options.HistoryOf == HistoryOf.Log)
            throw InputException.AtKey(
                "identify.history_of",
                "Under a shared clock the events of a ring have no order, so the log has no last one.",
                "Use history_of = \"peers\"."
            );
        if (community.Agents.Count > MostAgents)
            throw InputException.AtKey(
                "data",
                $"Identification tests every pair, and so takes at most {Words.Count(MostAgents)} agents.",
                "Run it on one group at a time."
            );
    }
}
