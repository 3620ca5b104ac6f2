using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>Runs the process forward from the start, in one setup at one set of parameters. Use one per thread.</summary>
internal sealed class Diffusion
{
    private readonly DiffusionSetup setup;
    private readonly RateEquation equation;
    private readonly double[] parameters;
    private readonly HazardThresholds thresholds;
    private readonly int options;
    private readonly double[] tallies;
    private readonly Wait[] waits;

    // Each unit's random effects in the present run; null if there are none. Rates then hold for one run only.
    private readonly double[][]? effects;

    // Null where nothing changes but the adoptions. Otherwise it runs the clocks, and a wait holds only when each is due.
    private readonly ChangingClocks? changing;

    // The time that the setup sets for each person; NaN where her own clocks run.
    private readonly double[] setTimes;

    // Each clock's rates by count, as far as they were needed; 0 stands for not yet known.
    private readonly double[][]? ratesByCount;

    // Clocks by the time that they are due; a seed is the complement of her number. Superseded entries stay, and are skipped.
    private readonly PriorityQueue<int, double> queue = new();

    public Diffusion(DiffusionSetup setup, double[] parameters, HazardThresholds thresholds)
    {
        (this.setup, equation, this.parameters, this.thresholds) = (setup, setup.Equation, parameters, thresholds);
        if (equation.Unknown is { } unknown)
        {
            double[][] drawn = effects = [.. unknown.Units.Members.Select(_ => new double[unknown.Dimensions])];
            equation = equation.Given(unknown.Values((unit, k) => drawn[unit][k]));
        }
        options = equation.Options.Count;
        (Time, Option) = (new double[equation.Agents.Count], new int[equation.Agents.Count]);
        setTimes = Array.ConvertAll(Time, _ => double.NaN);
        foreach ((int agent, double time) in setup.Seeding?.SetTimes.AsEnumerable() ?? [])
            setTimes[agent] = time;
        waits = new Wait[Time.Length * options];
        tallies = new double[waits.Length * equation.Peers.Length];
        changing = equation.Changes.AreNone ? null : new ChangingClocks(setup, equation, parameters, Option, Time);
        ratesByCount = changing is null && effects is null && equation.Peers.CountsOnly
            ? [.. waits.Select((_, clock) => new double[1 + equation.Network.Degree(clock / options)])]
            : null;
    }

    /// <summary>When each person adopted in the last run; infinite if she did not.</summary>
    public double[] Time { get; }

    /// <summary>What each person adopted in the last run, or <see cref="Outcomes.None"/>.</summary>
    public int[] Option { get; }

    /// <summary>
    /// The rate of a clock in the last run, given those who had adopted by the time at which it reads the world.
    /// </summary>
    public double RateAt(AdoptionClock clock)
    {
        Span<double> tally = stackalloc double[equation.Peers.Length];
        equation.Peers.Recount(clock, tally, Option, Time, setup.PeerEffects ? clock.At : -1);
        return Math.Min(1e300, Math.Exp(equation.Index(clock, tally, parameters)));
    }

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
        if (effects is not null)
            DrawEffects(group, run);
        foreach (int agent in group)
            Reset(agent, run, until);
        foreach (int agent in group)
        {
            if (setTimes[agent] <= until && double.IsFinite(setTimes[agent]))
                queue.Enqueue(~agent, setTimes[agent]);
            else if (setup.Start.HadAdopted(agent) && IsFree(agent))
                Adopt(agent, setup.Start.Option[agent], 0, until);
        }
        foreach (int seed in seeds)
        {
            double time = Math.Max(seedTime, equation.Timeline.Presence.Enters[seed]);
            if (time <= until && equation.Timeline.Presence.MayAct(seed, time) && Array.BinarySearch(group, seed) >= 0)
                queue.Enqueue(~seed, time);
        }
        while (queue.TryDequeue(out int clock, out double time))
        {
            int agent = clock < 0 ? ~clock : clock / options;
            if (Option[agent] != Outcomes.None || clock >= 0 && waits[clock].Due != time)
                continue;
            if (clock >= 0 && changing?.Rings(clock) == false)
                Await(clock, changing.Resume(clock, time), until);
            else
                Adopt(agent, clock < 0 ? seedOption : clock % options, time, until);
        }
    }

    private bool IsFree(int agent) => double.IsNaN(setTimes[agent]);

    private void DrawEffects(int[] group, int run)
    {
        foreach (int unit in group.Select(agent => setup.Equation.Unknown!.Units.Of[agent]).Distinct())
        {
            RandomStream random = thresholds.EffectsOf(unit, run);
            foreach (ref double effect in effects![unit].AsSpan())
                effect = random.Normal();
        }
    }

    private void Reset(int agent, int run, double until)
    {
        (Time[agent], Option[agent]) = (double.PositiveInfinity, Outcomes.None);
        for (int clock = agent * options; clock < (agent + 1) * options && IsFree(agent); clock++)
        {
            if (changing is not null)
            {
                Await(clock, changing.Start(clock, thresholds.Of(clock, run)), until);
                continue;
            }
            equation.Peers.Clear(new AdoptionClock(agent, clock % options), TallyOf(clock));
            Schedule(clock, 0, thresholds.Of(clock, run), until);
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
            if (Option[follower] != Outcomes.None || !IsFree(follower))
                continue;
            int clock = follower * options + option;
            if (changing is not null)
            {
                Await(clock, changing.Follow(clock, agent, time), until);
                continue;
            }
            Wait wait = waits[clock];
            equation.Peers.Count(new AdoptionClock(follower, option), TallyOf(clock), agent);
            Schedule(clock, time, Math.Max(0, wait.Left - wait.Rate * (time - wait.Since)), until);
        }
    }

    private void Schedule(int clock, double now, double left, double until)
    {
        double rate = RateOf(clock),
            due = now + left / rate;
        waits[clock] = new Wait(now, left, rate, due);
        if (due <= until && double.IsFinite(due))
            queue.Enqueue(clock, due);
    }

    private void Await(int clock, double due, double until)
    {
        waits[clock] = new Wait { Due = due };
        if (due <= until && double.IsFinite(due))
            queue.Enqueue(clock, due);
    }

    private Span<double> TallyOf(int clock) => tallies.AsSpan(clock * equation.Peers.Length, equation.Peers.Length);

    private double RateOf(int clock)
    {
        Span<double> tally = TallyOf(clock);
        if (ratesByCount?[clock][(int)tally[0]] is > 0 and var known)
            return known;
        double rate = Math.Min(
            1e300,
            Math.Exp(equation.Index(new AdoptionClock(clock / options, clock % options), tally, parameters))
        );
        ratesByCount?[clock][(int)tally[0]] = rate;
        return rate;
    }

    /// <summary>A clock has run at one rate since a time, when so much of its threshold was left.</summary>
    private readonly record struct Wait(double Since, double Left, double Rate, double Due);
}
