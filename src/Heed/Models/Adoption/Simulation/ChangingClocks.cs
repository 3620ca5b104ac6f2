namespace Heed.Adoption;

/// <summary>
/// The clocks of a diffusion in a world that changes. Each has a rate for every stretch of its owner's world. Rates are kept by
/// the set of peers who have adopted, so that later runs can look through many stretches at once. Every method gives the time
/// at which the clock is next due: when it rings, or when it reaches a stretch whose rate is not yet known.
/// </summary>
/// <param name="setup">The stretches.</param>
/// <param name="equation">The rates, with any random effects of the present run.</param>
/// <param name="parameters">The parameters.</param>
/// <param name="options">What each person has adopted so far in the present run.</param>
/// <param name="times">When she did.</param>
internal sealed class ChangingClocks(
    DiffusionSetup setup,
    RateEquation equation,
    double[] parameters,
    int[] options,
    double[] times
)
{
    private const int MostKeptNumbers = 1 << 22;
    private const int CostOfEntry = 8;

    private readonly int width = setup.Equation.Options.Count;
    private readonly double[][] bounds = setup.Bounds.Value;
    private readonly State[] states = new State[times.Length * setup.Equation.Options.Count];

    // By stretch; 0 stands for not yet known.
    private readonly Dictionary<(int Clock, ulong Adopters), double[]> known = [];
    private long kept;

    public bool Rings(int clock) => states[clock].Rings;

    public double Start(int clock, double threshold)
    {
        states[clock] = new State { Since = bounds[clock / width][0], Left = threshold, Rates = RatesOf(clock, 0) };
        return Look(clock, 0);
    }

    public double Resume(int clock, double now)
    {
        CatchUp(ref states[clock], bounds[clock / width], now);
        return Look(clock, now);
    }

    /// <summary>Someone who is ever the owner's peer has adopted the clock's option.</summary>
    public double Follow(int clock, int peer, double now)
    {
        ref State state = ref states[clock];
        CatchUp(ref state, bounds[clock / width], now);
        state.Adopters |= 1UL << equation.Network.PeersOf(clock / width).BinarySearch(peer);
        state.Rates = RatesOf(clock, state.Adopters);
        return Look(clock, now);
    }

    private static void CatchUp(ref State state, double[] own, double now)
    {
        while (state.Stretch < state.Rates.Length && state.Since < now)
        {
            double to = Math.Min(now, own[state.Stretch + 1]);
            state.Left = Math.Max(0, state.Left - state.Rates[state.Stretch] * (to - state.Since));
            (state.Since, state.Stretch) = (to, state.Stretch + (to == own[state.Stretch + 1] ? 1 : 0));
        }
    }

    private double Look(int clock, double now)
    {
        ref State state = ref states[clock];
        (double[] own, double[] rates, double since, double left) = (bounds[clock / width], state.Rates, state.Since, state.Left);
        state.Rings = false;
        for (int stretch = state.Stretch; stretch < rates.Length; since = own[++stretch])
        {
            if (rates[stretch] == 0 && since > now)
                return since;
            if (rates[stretch] == 0)
                rates[stretch] = RateOf(new AdoptionClock(clock / width, clock % width, own[stretch]), state.Adopters != 0);
            double used = rates[stretch] * (own[stretch + 1] - since);
            if (used > left)
            {
                // However high the rate, she adopts after the change that brought it: in that period, not the one before.
                state.Rings = true;
                return Math.Clamp(since + left / rates[stretch], Math.BitIncrement(since), own[stretch + 1]);
            }
            left -= used;
        }
        return double.PositiveInfinity;
    }

    private double RateOf(AdoptionClock clock, bool anyHasAdopted)
    {
        Span<double> tally = stackalloc double[equation.Peers.Length];
        if (anyHasAdopted)
            equation.Peers.Recount(clock, tally, options, times, double.MaxValue);
        else
            equation.Peers.Clear(clock, tally);
        return Math.Clamp(Math.Exp(equation.Index(clock, tally, parameters)), 1e-300, 1e300);
    }

    private double[] RatesOf(int clock, ulong adopters)
    {
        // Of more than 64 peers, the bits say only whether any has adopted. Random effects change from run to run.
        bool isTold = setup.Equation.Unknown is null && (adopters == 0 || equation.Network.Degree(clock / width) <= 64);
        if (isTold && known.TryGetValue((clock, adopters), out double[]? rates))
            return rates;
        rates = new double[bounds[clock / width].Length - 1];
        if (isTold && (kept += rates.Length + CostOfEntry) <= MostKeptNumbers)
            known[(clock, adopters)] = rates;
        return rates;
    }

    /// <summary>At a time within a stretch, so much of a clock's threshold was left. Adopters has a bit for each peer.</summary>
    private record struct State(int Stretch, double Since, double Left, ulong Adopters, double[] Rates, bool Rings);
}
