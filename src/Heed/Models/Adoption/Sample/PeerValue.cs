using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Adoption;

/// <summary>The x of one peer_mean(x): each person's value, as it is at the time when a clock reads it.</summary>
internal sealed class PeerValue
{
    private readonly Expression expression;
    private readonly Timeline timeline;
    private readonly Scope scope;
    private readonly double[]? constants;
    private readonly Covariates? columns;
    private readonly Evaluator? evaluate;

    public PeerValue(Expression expression, Timeline timeline, Column?[] outcomes, Description description)
    {
        (this.expression, this.timeline, scope) = (expression, timeline, new Scope(RateEquation.Key, description.Warnings));
        Table agents = timeline.Agents.Table!;
        bool IsConstant(string name) =>
            agents.Named(name) is not null && timeline.Covariates.All(table => table.Values.Named(name) is null);
        if (expression.Names().All(IsConstant))
        {
            double[] byRow = ColumnExpression.Evaluate(expression, agents, scope, outcomes);
            constants = Array.ConvertAll(timeline.Agents.Rows, row => byRow[row]);
            return;
        }
        columns = scope.AddTable(agents, outcomes);
        Time = new TimeVariables(scope, timeline);
        evaluate = new Arithmetic(scope).Compile(expression);
        if (Time.UsesCalendar)
            description.Note(timeline.Calendar!, timeline.Scale);
    }

    /// <summary>Null where only the agents' own columns are read.</summary>
    public TimeVariables? Time { get; }

    public double Of(int peer, AdoptionClock clock) => constants?[peer] ?? Dated(peer, clock);

    /// <summary>
    /// Demands a value of each peer from when she first counts. Effects and forecasts read it even if she adopts later or never.
    /// </summary>
    public void RequireFrom(int layer, double horizon, int options)
    {
        for (int agent = 0; Time is not null && agent < timeline.Agents.Count; agent++)
        {
            Window present = timeline.Presence.Within(agent, new Window(0, horizon, false));
            foreach (LinkSpell spell in timeline.Spells.Of(agent))
            {
                double first = Math.Max(spell.Start, present.Start);
                if (
                    first >= Math.Min(spell.End, present.End)
                    || timeline.Spells.Weight(spell.Kind, timeline.Spells.ViewOf(Channels.Both, layer)) == 0
                )
                    continue;
                for (int option = 0; option < options; option++)
                    Dated(spell.Peer, new AdoptionClock(agent, option, first));
            }
        }
    }

    private double Dated(int peer, AdoptionClock clock)
    {
        Span<double> variables = stackalloc double[scope.Slots];
        columns!.Load(timeline.Agents.Rows[peer], variables);
        Time!.Load(peer, clock.At, variables);
        Time.Load(peer, clock.Option + 1, clock.At, variables);
        double value = evaluate!(variables);
        return double.IsFinite(value) ? value : throw NotFinite(peer, clock);
    }

    private InputException NotFinite(int peer, AdoptionClock clock)
    {
        const string Remedy = "Correct the value or the expression.";
        string problem =
            $"In {scope.Key}, {Words.Quote(expression.Text)} has no finite value for agent "
                + $"{Words.Quote(timeline.Agents.Labels[peer])}.";
        return Time!.Tables.FirstOrDefault() is { } table
            ? table.Table.Origin.Error(table.RowAt(peer, clock.Option + 1, clock.At), problem, Remedy)
            : InputException.AtKey(scope.Key, problem, Remedy);
    }
}
