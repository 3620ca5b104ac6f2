using Heed.Data;
using Heed.Estimation;

namespace Heed.Adoption;

/// <summary>
/// Cuts people's waits wherever their rows change. A row holds the fitted peer effect; then the number of peers, and whether
/// there are any, since the well connected may adopt early by themselves; then the formula's other columns.
/// </summary>
internal sealed class AdoptionWaits(RateEquation equation, Outcomes outcomes, double[] parameters)
{
    private const int Extra = 3;

    private readonly bool[] isPeerEffect = [.. equation.Columns.Select(equation.IsPeerEffect)];

    public int Columns => Extra + equation.Count;

    /// <summary>The waits of some people for one option, given what everyone adopted, and when.</summary>
    public List<RiskSetTest.Wait> Of(int[] people, int option, int[] options, double[] times)
    {
        List<RiskSetTest.Wait> waits = [];
        (var columns, var values, var tally) = (
            new int[equation.Design.Width],
            new double[equation.Design.Width],
            new double[equation.Peers.Length]
        );

        // At exact times, a change dated t holds for an adoption at t.
        bool isExact = outcomes.AreExact;
        double Before(double change) => isExact && double.IsFinite(change) ? Math.BitDecrement(change) : change;
        double horizon = outcomes.Timing == AdoptionTiming.Order ? double.MaxValue : outcomes.Horizon;
        foreach (int agent in people)
        {
            Window own = equation.Timeline.Presence.Within(agent, new Window(0, Math.Min(horizon, times[agent]), false));
            for (double from = own.Start > 0 ? Before(own.Start) : 0, world = own.Start, to; from < own.End; from = to)
            {
                var clock = new AdoptionClock(agent, option, world);
                int[] peers = equation.Peers.PeersAt(clock);
                double change = equation.Changes.NextAfter(agent, world);
                to = Math.Min(own.End, Before(change));
                foreach (int peer in peers)
                    to = options[peer] == option && times[peer] > from ? Math.Min(to, times[peer]) : to;
                equation.Peers.Recount(clock, tally, options, times, from);
                equation.Fill(clock, tally, columns, values);
                waits.Add(new(from, to, to == times[agent] && options[agent] == option, Row(columns, values, peers.Length)));
                world = to == Before(change) ? change : world;
            }
        }

        return waits;
    }

    private RiskSetTest.Entry[] Row(int[] columns, double[] values, int peers)
    {
        (List<RiskSetTest.Entry> entries, double effect) = ([new(1, peers), new(2, Math.Sign(peers))], 0);
        for (int term = 0; term < columns.Length; term++)
        {
            if (isPeerEffect[columns[term]])
                effect += values[term] * parameters[columns[term]];
            else if (values[term] != 0)
                entries.Add(new(Extra + columns[term], values[term]));
        }

        return [new(0, effect), .. entries];
    }
}
