using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>Gathers the waits and events of a log into one term for each agent, or one for each event.</summary>
internal sealed class EventTerms
{
    private readonly List<UnitTerm> closed = [];
    private readonly bool byEvent;
    private int agent;
    private double value;

    private EventTerms(int parameters, bool byEvent) => (Gradient, this.byEvent) = (new double[parameters], byEvent);

    /// <summary>The gradient of the open term, for the reader to add to.</summary>
    public double[] Gradient { get; }

    public static IEnumerable<UnitTerm> Of(
        int agents,
        int parameters,
        bool byEvent,
        Workers workers,
        Action<int, EventTerms> read
    )
    {
        for (var terms = new EventTerms(parameters, byEvent); terms.agent < agents; terms.agent++)
        {
            workers.StopIfCancelled();
            read(terms.agent, terms);
            terms.Close();
            foreach (UnitTerm term in terms.closed)
                yield return term;
            terms.closed.Clear();
        }
    }

    public void AddWait(double term) => value += term;

    public void AddEvent(double term)
    {
        value += term;
        if (byEvent)
            Close();
    }

    private void Close()
    {
        closed.Add(new UnitTerm(agent, value, Score.Take(Gradient)));
        value = 0;
    }
}
