using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Identify;

/// <summary>
/// Choice probabilities from snapshots, through the generator: its expected jumps stand in for a log of changes.
/// </summary>
internal static class GeneratorSource
{
    private const int MostStates = 729;
    private const int MostGaps = 12;

    public static IFrequencies From(
        Panel panel,
        Community community,
        double? fixedRate,
        ICollection<Diagnostic> warnings,
        Workers workers
    )
    {
        (int agents, int alternatives) = (community.Agents.Count, community.Alternatives.Count);
        Transition[] steps = Transitions(panel, agents, alternatives, warnings);
        RefuseIndependentWaves(steps, panel, community);
        Transition[][] samples = [steps, steps[..(steps.Length / 2)], steps[(steps.Length / 2)..]];
        var fits = new FreeGenerator[samples.Length];
        workers.For(fits.Length, sample => fits[sample] = new FreeGenerator(samples[sample], agents, alternatives, workers));
        FreeGenerator whole = fits[0];
        int[][] states =
        [
            .. whole.Expected.Time.Select(
                (_, state) => Enumerable.Range(0, agents).Select(agent => whole.ChoiceOf(agent, state)).ToArray()
            ),
        ];
        StateFrequencies Source(FreeGenerator generator, double worth) =>
            new(states, alternatives, (counter, configuration, agent, state) =>
            {
                counter.AddChances(
                    configuration,
                    worth * generator.Expected.Time[state] * (fixedRate ?? 1),
                    unseen: states[state][agent]
                );
                for (int choice = 0; choice < alternatives; choice++)
                    counter.AddChoices(
                        configuration,
                        choice,
                        worth * generator.Expected.Jumps[generator.Entry(state, agent, choice)]
                    );
            })
            {
                Noise = Noise.Poisson,
                SeesOwn = true,
                FixedRate = fixedRate,
                Description =
                    $"the generator behind {Words.Count(steps.Length, "pair")} of successive snapshots; an unseen change "
                    + $"counts as {Words.Number(worth, 2)} of a seen one",
            };

        warnings.Add(SourceWarnings.Approximate());
        if (!whole.HasSettled)
            warnings.Add(SourceWarnings.GeneratorUnsettled());
        if (whole.ShareAtLimit > 0.01)
            warnings.Add(SourceWarnings.RatesAtLimit(whole.ShareAtLimit));
        return Source(whole, 1 / Dispersion(Source(fits[1], 1), Source(fits[2], 1), agents));
    }

    private static Transition[] Transitions(Panel panel, int agents, int alternatives, ICollection<Diagnostic> warnings)
    {
        if (Math.Pow(alternatives, agents) > MostStates)
        {
            throw InputException.AtKey(
                "data.snapshots",
                $"With no functional form, snapshots can be used for at most {MostStates} joint choices; these agents have "
                    + $"{Words.Number(Math.Pow(alternatives, agents))}.",
                "Take one small group at a time, or use heed fit."
            );
        }
        Wave[] waves = panel.Waves([.. Enumerable.Range(0, agents)]);
        int StateOf(Wave wave) => wave.Choices.Reverse().Aggregate(0, (state, choice) => state * alternatives + choice);
        // Gaps that differ only by the rounding of times are one gap.
        double Gap(Wave from, Wave to) => Math.Round((to.Time - from.Time) / panel.MedianGap, 2) * panel.MedianGap;
        Transition[] steps =
        [
            .. waves
                .Zip(waves.Skip(1))
                .Where(pair => pair.First.IsComplete && pair.Second.IsComplete && Gap(pair.First, pair.Second) > 0)
                .Select(pair => new Transition(StateOf(pair.First), StateOf(pair.Second), Gap(pair.First, pair.Second))),
        ];
        if (steps.Length < Math.Pow(alternatives, agents))
            throw panel.Origin.Error(
                $"Only {Words.Count(steps.Length, "pair")} of successive waves are complete: fewer than the joint choices.",
                "Use heed fit, which needs far less."
            );
        if (steps.Length < waves.Length - 1)
            warnings.Add(SourceWarnings.PairsLeftOut(waves.Length - 1, steps.Length));
        return steps.DistinctBy(step => step.Gap).Count() <= MostGaps && steps.Max(step => step.Gap) <= 20 * panel.MedianGap
            ? steps
            : throw panel.Origin.Error(
                $"The waves have more than {MostGaps} different gaps, or one of over 20 times the usual.",
                "Round the times, or use heed fit."
            );
    }

    // Every rate above some size fits such waves equally well, and the estimate would be wherever the iteration stopped.
    private static void RefuseIndependentWaves(Transition[] steps, Panel panel, Community community)
    {
        int alternatives = community.Alternatives.Count;
        double threeErrors = 3 / Math.Sqrt(steps.Length * (alternatives - 1.0));
        for (int agent = 0, stride = 1; agent < community.Agents.Count; agent++, stride *= alternatives)
        {
            (int, int)[] pairs = [.. steps.Select(step => (step.From / stride % alternatives, step.To / stride % alternatives))];
            if (Staying.BeyondLuck(pairs, alternatives) < threeErrors)
                throw panel.Origin.Error(
                    $"Successive snapshots of {community.NameOf(agent)} are not clearly more alike than chance makes them, so "
                        + "they cannot show how fast she changes, or after whom.",
                    "Use more or closer waves, heed fit, or for the peers model [identify] long_run = true."
                );
        }
    }

    /// <summary>How much more one agent's effect on another differs between the halves than it would in a log.</summary>
    private static double Dispersion(StateFrequencies first, StateFrequencies second, int agents)
    {
        var squares = new List<double>();
        foreach (
            (int agent, int other) in from agent in Enumerable.Range(0, agents)
                                      from other in Enumerable.Range(0, agents)
                                      where agent != other
                                      select (agent, other)
        )
        {
            (Cell[] early, Cell[] late) = (first.Table(agent, [other], false), second.Table(agent, [other], false));
            for (int choice = 0; choice < early[0].Count.Length; choice++)
            {
                (double Log, double Variance) Effect(Cell[] cells)
                {
                    var sides = cells
                        .GroupBy(cell => cell.Others[0] == choice)
                        .OrderBy(side => side.Key)
                        .Select(side =>
                            (Count: side.Sum(cell => cell.Count[choice]), Chances: side.Sum(cell => cell.Chances[choice]))
                        )
                        .ToArray();
                    return (
                        Math.Log(sides[1].Count / sides[1].Chances / (sides[0].Count / sides[0].Chances)),
                        sides.Sum(side => 1 / side.Count)
                    );
                }

                squares.Add(Math.Pow(Effect(early).Log - Effect(late).Log, 2) / (Effect(early).Variance + Effect(late).Variance));
            }
        }
        return Math.Max(1, squares.Where(double.IsFinite).DefaultIfEmpty(1).Average());
    }
}
