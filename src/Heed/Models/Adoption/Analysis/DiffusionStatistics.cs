namespace Heed.Adoption;

/// <summary>What is measured on each run of a diffusion, and where each quantity stands among the measurements.</summary>
/// <param name="until">The time at which scenarios are compared.</param>
/// <param name="shares">The shares whose times are wanted.</param>
/// <param name="options">The number of options.</param>
/// <param name="roster">The diffusions.</param>
internal sealed class DiffusionStatistics(double until, IReadOnlyList<double> shares, int options, Roster roster)
{
    private const int Steps = 20;

    // The agents in each diffusion, where there are several.
    private readonly int[] sizes = roster.Diffusions is null
        ? []
        : [.. roster.InOrder.CountBy(roster.DiffusionOf).Select(count => count.Value)];

    /// <summary>The times of the diffusion curve. Its shares are the first quantities.</summary>
    public double[] Grid { get; } =
    [.. Enumerable.Range(0, Steps + 1).Select(step => step == Steps ? until : until * step / Steps)];

    public static int ShareAtEnd => Steps;

    public static int ShareOn(int option) => Steps + 1 + option;

    public int ShareIn(int diffusion) => ShareOn(options) + diffusion;

    public int TimeUntil(int share) => ShareIn(sizes.Length) + share;

    public int TimeOf(int agent) => TimeUntil(shares.Count) + agent * (1 + options);

    public int ChanceOf(AdoptionClock clock) => TimeOf(clock.Agent) + 1 + clock.Option;

    /// <summary>The quantities of the whole population.</summary>
    public double[] Totals(Diffusion run) => Measure(run, TimeOf(0));

    /// <summary>Those, and each person's.</summary>
    public double[] TotalsAndPeople(Diffusion run)
    {
        double[] quantities = Measure(run, TimeOf(run.Time.Length));
        for (int agent = 0; agent < run.Time.Length; agent++)
        {
            quantities[TimeOf(agent)] = run.Time[agent];
            if (run.Time[agent] <= until)
                quantities[ChanceOf(new AdoptionClock(agent, run.Option[agent]))] = 1;
        }
        return quantities;
    }

    private double[] Measure(Diffusion run, int length)
    {
        var quantities = new double[length];
        double[] sorted = [.. run.Time];
        Array.Sort(sorted);
        for (int step = 0, adopted = 0; step <= Steps; step++)
        {
            while (adopted < sorted.Length && sorted[adopted] <= Grid[step])
                adopted++;
            quantities[step] = (double)adopted / sorted.Length;
        }
        for (int agent = 0; agent < sorted.Length; agent++)
        {
            if (run.Time[agent] > until)
                continue;
            quantities[ShareOn(run.Option[agent])] += 1.0 / sorted.Length;
            if (sizes.Length > 0)
                quantities[ShareIn(roster.DiffusionOf(agent))] += 1.0 / sizes[roster.DiffusionOf(agent)];
        }
        for (int share = 0; share < shares.Count; share++)
            quantities[TimeUntil(share)] = sorted[Math.Max(0, (int)Math.Ceiling(shares[share] * sorted.Length - 1e-9) - 1)];
        return quantities;
    }
}
