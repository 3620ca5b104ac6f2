using Heed.Choice;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Search;

/// <summary>The peers model, as the network search sees it.</summary>
internal sealed class PeersSearchModel : ISearchModel
{
    private readonly PeersModel model;
    private readonly RevisionData data;
    private readonly RevisionData source;
    private readonly PeersSystem system;

    public PeersSearchModel(PeersModel model, RevisionData data)
    {
        data = SearchProblem.WithPlainLinks(data).WithNamedTables();
        bool searchesRankings = model.Rule == ChoiceRule.Ranking && data.Agents?.Find("ranking") is null;
        Population agents = data.ReadPopulation();
        // The agents must not depend on the links, which will change.
        source = data = data with { Agents = data.Agents ?? agents.ToTable() };
        if (searchesRankings)
            data = data with
            {
                Agents = data.Agents.With("ranking", agents.Rows.Select(_ => string.Join('>', model.Alternatives.Skip(1)))),
            };
        var given = new PeersProblem(model, data, null);
        (this.model, this.data, Given, system) = (model, data, given, given.System);

        Channels[] active = [.. system.Equations.Where(HasPeerTerm).Select(equation => equation.Channel)];
        Kinds = active.Length switch
        {
            0 => throw InputException.AtKey(
                "network.search",
                "No term of the model depends on peers.",
                "Add one, such as 'peers' under [attention]."
            ),
            1 => active,
            _ => [.. active, Channels.Both],
        };
        UsesCurrent = Community.Forbidden.AreAny || system.Habit is not null;
        FirstRankings = searchesRankings ? [.. Enumerable.Range(0, agents.Count).Select(ByFrequency)] : null;
    }

    public RevisionProblem Given { get; }

    public Community Community => system.Community;

    private EventLog Log => Given.Log!;

    public Channels[] Kinds { get; }

    public PeerContributions Signals =>
        field ??= new PeerContributions(
            Community,
            Log,
            system.Equations.Any(equation => equation.UsesLatest),
            system.RecentSpans,
            system.Equations.SelectMany(equation => equation.PeersLast).Select(last => last.Length)
        );

    public bool UsesCurrent { get; }

    public int[][]? FirstRankings { get; }

    public Responder Behaviour(int agent, int[]? ranking, double[] parameters)
    {
        (AgentState view, IChoiceRule rule, Options options) = (new(system), system.NewRule(), new(system.OptionCount));
        (int[] order, double[] byOption) = (ranking ?? system.OrderOf(agent), new double[system.OptionCount]);
        (double turnedAt, int known) = (double.NaN, int.MaxValue);
        return (epoch, current, attention, preference, probabilities) =>
        {
            if (epoch.Time != turnedAt)
                view.Turn(agent, Community.Initial, turnedAt = epoch.Time);
            if (view.Past is { } past)
            {
                if (known > epoch.Earlier)
                    past.Begin(Community.Initial[agent]);
                for (known = known > epoch.Earlier ? 0 : known; known < epoch.Earlier; known++)
                    past.Add(Log.Events[Log.Of(agent)[known]].Choice);
            }
            view.Current = current;
            Load(view.Attention, attention);
            Load(view.Utility, preference);
            view.Load(options, parameters, order);
            probabilities[0] = rule.Probabilities(options, byOption);
            for (int k = 0; k < order.Length; k++)
                probabilities[order[k]] = byOption[k];
        };
    }

    public IRevisionSystem SystemOn(NetworkStructure structure) => Linked(structure);

    public ILikelihood Likelihood(NetworkStructure structure, Workers workers) =>
        new EventLikelihood(Linked(structure), Log, Log.Window, Given.Parameters.Count, workers);

    /// <summary>A table's entry for a count that nobody reaches repeats the one before it.</summary>
    public void Extrapolate(double[] parameters, IEnumerable<int> undetermined)
    {
        foreach (int index in undetermined)
        {
            if (
                system.Equations.Any(equation =>
                    equation.IsTable
                    && index > equation.FirstParameter
                    && index < equation.FirstParameter + equation.Design.Columns.Count
                )
            )
                parameters[index] = parameters[index - 1];
        }
    }

    public string DriftRemedy =>
        model is { Attention: null, Utility: null }
            ? "Write a table as a formula, such as I(peers >= 1) + I(peers >= 2), set periods, add alternative:period to it"
            : "Set periods, add alternative:period to a formula";

    public ISearchModel OnSimulated(NetworkStructure structure, IReadOnlyDictionary<string, double> values, RunOptions options)
    {
        RevisionData simulated = model.Simulate(values, options.Onto(new SimulationOptions()), Bind(structure).Data);
        return new PeersSearchModel(model, ISearchModel.WithChoices(source, simulated));
    }

    // Attention can move every alternative against the default, which utility cannot where the default comes last.
    public ISearchModel WithDrift(Table slices)
    {
        static string Drifting(string? formula, IReadOnlyList<double>? table)
        {
            IEnumerable<string> steps = Enumerable.Range(1, table?.Count - 1 ?? 0).Select(count => $" + I(peers >= {count})");
            string steady = formula ?? (table is null ? "0 + alternative" : $"1{string.Concat(steps)}");
            return $"{steady} + alternative:{DriftCheck.Variable}";
        }

        PeersModel drifting =
            system.Attention is not null
                ? model with { Attention = Drifting(model.Attention, model.AttentionTable), AttentionTable = null }
                : model with { Utility = Drifting(model.Utility, model.UtilityTable), UtilityTable = null };
        return new PeersSearchModel(drifting, ISearchModel.WithCovariates(source, slices));
    }

    public RevisionProblem Bind(NetworkStructure structure)
    {
        Table agents = data.Agents!;
        if (structure.Rankings is { } rankings)
        {
            agents = agents.With(
                "ranking",
                Labels
                    .In(agents.Require("agent", "id"))
                    .Select(agent =>
                        string.Join(
                            '>',
                            rankings[Community.Agents.Labels.IndexOf(agent)].Select(choice => Community.Alternatives[choice])
                        )
                    )
            );
        }
        return new PeersProblem(
            model,
            data with
            {
                Agents = agents,
                Edges = EdgeList.Write(structure.Network, Community.Agents.Labels),
                Undirected = false,
            },
            null
        );
    }

    private static bool HasPeerTerm(PeerEquation equation)
    {
        if (!equation.IsTable && equation.Design.CategorizesBy(equation.Peers))
        {
            throw InputException.AtKey(
                equation.Scope.Key,
                "The levels of C(peers) would change with the network.",
                "Use a table, or terms such as I(peers >= 2)."
            );
        }
        return Enumerable
            .Range(equation.IsTable ? 1 : 0, equation.Design.Columns.Count - (equation.IsTable ? 1 : 0))
            .Any(equation.IsPeerEffect);
    }

    private PeersSystem Linked(NetworkStructure structure) =>
        new(model, Community.With(structure.Network), new Description(), structure.Rankings);

    private int[] ByFrequency(int agent)
    {
        int[] choices =
        [
            .. Given.Panel?.Of(agent).Select(observation => observation.Choice)
                ?? Given.Log?.Of(agent).ToArray().Select(index => Log.Events[index].Choice)
                ?? [],
        ];
        return [.. Enumerable.Range(1, system.OptionCount).OrderByDescending(choice => choices.AsSpan().Count(choice))];
    }

    private void Load(PeerCounts? peerCount, ReadOnlySpan<long> signal)
    {
        if (peerCount is null)
            return;
        peerCount.Degree = (int)signal[0];
        for (int alternative = 1; alternative <= system.OptionCount; alternative++)
        {
            peerCount.Tally(PeerCounts.On, alternative) = (int)signal[PeerContributions.On(alternative)];
            if (peerCount.Equation.UsesLatest)
                peerCount.Tally(PeerCounts.Latest, alternative) = (int)signal[Signals.Latest(alternative)];
            for (int span = 0; span < peerCount.Equation.Recent.Count; span++)
                peerCount.Tally(PeerCounts.FirstRecent + span, alternative) = (int)
                    signal[Signals.Recent(peerCount.Equation.Recent[span].Span, alternative)];
            for (int k = 0; k < peerCount.Equation.PeersLast.Count; k++)
                peerCount.Tally(peerCount.FirstLast + k, alternative) = (int)
                    signal[Signals.Last(peerCount.Equation.PeersLast[k].Length, alternative)];
        }
    }
}
