using Heed.Choice;
using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Peers;

/// <summary>Attention and choice probabilities at a revision: one row for each decision and alternative.</summary>
internal sealed class PeersPredictor
{
    private readonly PeersSystem system;
    private readonly double[] parameters;
    private readonly IChoiceRule rule;
    private readonly Options options;
    private readonly double[] byOption;
    private readonly double[] attention;
    private readonly double[] probability;

    private PeersPredictor(PeersSystem system, double[] parameters, int decisions)
    {
        (this.system, this.parameters) = (system, parameters);
        (rule, options, byOption) = (system.NewRule(), new Options(system.OptionCount), new double[system.OptionCount]);
        attention = new double[checked(decisions * Alternatives.Count)];
        probability = new double[attention.Length];
    }

    private Labels Alternatives => system.Community.Alternatives;

    /// <summary>For each event in the window, given all that came before it.</summary>
    public static Table AtEvents(PeersSystem system, EventLog log, double[] parameters, Workers workers)
    {
        Revision[] events = [.. log.Within(log.Window)];
        int skipped = log.Events.Count(revision => revision.Time < log.Window.Start);
        var predictor = new PeersPredictor(system, parameters, events.Length);
        ILogReplay replay = ILogReplay.For(system, log, log.Window);
        for (int agent = 0; agent < system.Community.Agents.Count; agent++)
        {
            workers.StopIfCancelled();
            replay.Run(agent, null, position => predictor.Record(position - skipped, replay.View));
        }
        Table times = log.Window.TimeTable("time", predictor.Repeated(events.Select(revision => revision.Time)));
        return predictor
            .AddTo(times, events.Select(revision => revision.Agent))
            .With(
                "chosen",
                events.SelectMany(revision => predictor.Alternatives.Select((_, index) => index == revision.Choice ? 1 : 0))
            );
    }

    /// <summary>For each agent seen together with her peers, were she to revise just then.</summary>
    public static Table AtSnapshots(PeersSystem system, Panel panel, double[] parameters)
    {
        Panel.RefuseHistory(system);
        (double Time, int Agent)[] cells = [.. panel.Decisions(system).Select(cell => (cell.Time, cell.Agent))];
        var predictor = new PeersPredictor(system, parameters, cells.Length);
        var view = new AgentState(system);
        foreach ((int decision, (double time, int agent, int[] choices)) in panel.Decisions(system).Index())
        {
            view.Begin(agent, choices, time);
            predictor.Record(decision, view);
        }
        return predictor.AddTo(
            panel.Window.TimeTable("time", predictor.Repeated(cells.Select(cell => cell.Time))),
            cells.Select(cell => cell.Agent)
        );
    }

    /// <summary>For each agent who is present at a time, were she to revise while everyone is on the initial choice.</summary>
    public static Table AtStart(PeersSystem system, double time, double[] parameters)
    {
        int[] agents = system.Community.Timeline.PresentAt(time);
        var predictor = new PeersPredictor(system, parameters, agents.Length);
        var view = new AgentState(system);
        foreach ((int decision, int agent) in agents.Index())
        {
            view.Begin(agent, system.Community.Initial, time);
            predictor.Record(decision, view);
        }
        return predictor.AddTo(new Table(), agents);
    }

    private void Record(int decision, AgentState view)
    {
        int first = decision * Alternatives.Count;
        view.Load(options, parameters);
        (attention[first], probability[first]) = (view.IsClosed(0) ? 0 : 1, rule.Probabilities(options, byOption));
        foreach ((int k, int alternative) in system.OrderOf(view.Agent).Index())
            (attention[first + alternative], probability[first + alternative]) = (options.Attention[k], byOption[k]);
    }

    private IEnumerable<T> Repeated<T>(IEnumerable<T> byDecision) =>
        byDecision.SelectMany(value => Enumerable.Repeat(value, Alternatives.Count));

    private Table AddTo(Table table, IEnumerable<int> agents) =>
        table
            .With("agent", Repeated(agents.Select(agent => system.Community.Agents.Labels[agent])))
            .With("alternative", agents.SelectMany(_ => Alternatives))
            .With("attention", attention)
            .With("probability", probability);
}
