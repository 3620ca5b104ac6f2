using System.Runtime.CompilerServices;
using Heed.Data;

namespace Heed.Adoption;

/// <summary>Runs the process forward from the start, in one setup at one set of parameters. Use one per thread.</summary>
internal sealed class Diffusion
{
    private readonly DiffusionSetup setup;
    private readonly RateEquation equation;
    private readonly double[] parameters;
    private readonly HazardThresholds thresholds;
    private readonly Presence presence;
    private readonly bool isSteady;
    private readonly int options;
    private readonly double[] tallies;
    private readonly Wait[] waits;

    // Each clock's rates by count, as far as they were needed; 0 stands for not yet known.
    private readonly double[][]? ratesByCount;

    // Clocks by the time that they are due; a seed is the complement of her number. Superseded entries stay, and are skipped.
    private readonly PriorityQueue<int, double> queue = new();

    public Diffusion(DiffusionSetup setup, double[] parameters, HazardThresholds thresholds)
    {
        (this.setup, equation, this.parameters, this.thresholds) = (setup, setup.Equation, parameters, thresholds);
        (options, presence, isSteady) = (equation.Options.Count, equation.Timeline.Presence, equation.Changes.AreNone);
        (Time, Option) = (new double[equation.Agents.Count], new int[equation.Agents.Count]);
        waits = new Wait[Time.Length * options];
        tallies = new double[waits.Length * equation.Peers.Length];
        ratesByCount = isSteady && equation.Peers.CountsOnly
            ? [.. waits.Select((_, clock) => new double[1 + equation.Network.Degree(clock / options)])]
            : null;
    }

    /// <summary>When each person adopted in the last run; infinite if she did not.</summary>
    public double[] Time { get; }

    /// <summary>What each person adopted in the last run, or <see cref="Outcomes.None"/>.</summary>
    public int[] Option { get; }

    /// <summary>Runs all groups up to a time, which may be infinite.</summary>
    public void Run(int run, double until)
    {
        int[] seeds = setup.Seeding?.InRun(run) ?? [];
        foreach (int[] group in setup.Groups)
            RunGroup(group, run, until, seeds, setup.Seeding?.Time ?? 0, setup.Seeding?.Option ?? 0);
    }

    /// <summary>Runs one connected group. Seeds outside it are ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RunGroup(int[] group, int run, double until, int[] seeds, double seedTime, int seedOption)
    {
        queue.Clear();
        foreach (int agent in group)
            Reset(agent, run, until);
        foreach (int agent in group)
        {
            if (setup.Start.HadAdopted(agent))
                Adopt(agent, setup.Start.Option[agent], 0, until);
        }
        foreach (int seed in seeds)
        {
            double time = Math.Max(seedTime, presence.Enters[seed]);
            if (time <= until && presence.MayAct(seed, time) && Array.BinarySearch(group, seed) >= 0)
                queue.Enqueue(~seed, time);
        }
        while (queue.TryDequeue(out int clock, out double time))
        {
            int agent = clock < 0 ? ~clock : clock / options;
            if (Option[agent] != Outcomes.None || clock >= 0 && waits[clock].Due != time)
                continue;
            if (clock >= 0 && waits[clock].Change == time)
                Renew(clock, time, until);
            else
                Adopt(agent, clock < 0 ? seedOption : clock % options, time, until);
        }
    }

    private void Reset(int agent, int run, double until)
    {
        (Time[agent], Option[agent]) = (double.PositiveInfinity, Outcomes.None);
        for (int clock = agent * options; clock < (agent + 1) * options; clock++)
        {
            AdoptionClock reading = ClockAt(clock, 0);
            equation.Peers.Clear(reading, TallyOf(clock));
            Schedule(clock, reading, thresholds.Of(clock, run), NextChange(agent, 0), until);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Adopt(int agent, int option, double time, double until)
    {
        (Time[agent], Option[agent]) = (time, option);
        if (!setup.PeerEffects)
            return;
        foreach (int follower in equation.Followers.PeersOf(agent))
        {
            if (Option[follower] != Outcomes.None)
                continue;
            int clock = follower * options + option;
            Wait wait = waits[clock];

            // A change that is due at this very moment will count her.
            if (!isSteady && (wait.Change <= time || !presence.At(follower, time)))
                continue;
            var reading = new AdoptionClock(follower, option, time);
            equation.Peers.Count(reading, TallyOf(clock), agent);
            Schedule(clock, reading, wait.LeftAt(time), wait.Change, until);
        }
    }

    /// <summary>Carries a clock over a change of its owner's world.</summary>
    private void Renew(int clock, double time, double until)
    {
        AdoptionClock reading = ClockAt(clock, time);
        if (presence.At(reading.Agent, time))
            equation.Peers.Recount(reading, TallyOf(clock), Option, Time, setup.PeerEffects ? time : double.NegativeInfinity);
        Schedule(clock, reading, waits[clock].LeftAt(time), NextChange(reading.Agent, time), until);
    }

    private void Schedule(int clock, AdoptionClock reading, double left, double change, double until)
    {
        double now = reading.At,
            rate = isSteady || presence.At(reading.Agent, now) ? RateOf(clock, reading) : 0,
            due = now + left / rate;

        // However high a rate, its adoption must fall after the change that brought it: in that period, not the one before.
        if (!isSteady)
            due = rate > 0 ? Math.Min(change, Math.Max(due, Math.BitIncrement(now))) : change;
        waits[clock] = new Wait(now, left, rate, due, change);
        if (due <= until && double.IsFinite(due))
            queue.Enqueue(clock, due);
    }

    private double NextChange(int agent, double time) =>
        isSteady || time >= presence.Exits[agent] ? double.PositiveInfinity
        : time < presence.Enters[agent] ? presence.Enters[agent]
        : equation.Changes.NextAfter(agent, time);

    private AdoptionClock ClockAt(int clock, double time) => new(clock / options, clock % options, time);

    private Span<double> TallyOf(int clock) => tallies.AsSpan(clock * equation.Peers.Length, equation.Peers.Length);

    private double RateOf(int clock, AdoptionClock reading)
    {
        Span<double> tally = TallyOf(clock);
        if (ratesByCount?[clock][(int)tally[0]] is > 0 and var known)
            return known;
        double rate = Math.Min(1e300, Math.Exp(equation.Index(reading, tally, parameters)));
        ratesByCount?[clock][(int)tally[0]] = rate;
        return rate;
    }

    /// <summary>
    /// A clock has run at one rate since a time, when so much of its threshold was left. It is due when it rings, or else when
    /// its owner's world changes.
    /// </summary>
    private readonly record struct Wait(double Since, double Left, double Rate, double Due, double Change)
    {
        public double LeftAt(double time) => Math.Max(0, Left - Rate * (time - Since));
    }
}
