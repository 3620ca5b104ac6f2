using Heed.Diagnostics;
using Heed.LongRun;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Snapshots;

namespace Heed.Identify;

/// <summary>
/// Choice probabilities as the conditionals of the long-run distribution: Proposition 5 of Kashaev and Lazzati (2019). That is
/// right only if they are compatible, which is to say that the process looks the same run backward; so that is checked.
/// </summary>
internal static class LongRunSource
{
    private const int MostStates = 100_000;
    private const double Independent = 0.1;

    public static IFrequencies FromSnapshots(Panel panel, Community community, ICollection<Diagnostic> warnings)
    {
        int alternatives = community.Alternatives.Count;
        Wave[] all = panel.Waves([.. Enumerable.Range(0, community.Agents.Count)]);
        int[][] waves = [.. all.Where(wave => wave.IsComplete).Select(wave => wave.Choices)];
        if (waves.Length < 30)
            throw panel.Origin.Error(
                $"Only {Words.Count(waves.Length, "wave")} show every agent.",
                "The long-run distribution needs 30 or more."
            );
        int lag = 1;
        while (lag < waves.Length / 10 && Persistence(waves, alternatives, lag) > Independent)
            lag++;
        int[][] kept = [.. waves.Where((_, index) => index % lag == 0)];
        bool isIndependent = Persistence(waves, alternatives, lag) <= Independent;
        if (waves.Length < all.Length)
            warnings.Add(SourceWarnings.WavesLeftOut(all.Length, waves.Length));
        if (!isIndependent)
            warnings.Add(SourceWarnings.DependentWaves(lag));

        double? pValue = Irreversibility(waves, alternatives)?.PValue;
        string verdict = pValue is null
            ? "could not be tested"
            : $"{(pValue < 0.05 ? "is REJECTED" : "is not rejected")} ({Estimation.JointTest.Describe(pValue.Value)})";
        warnings.Add(pValue < 0.05 ? SourceWarnings.Irreversible() : SourceWarnings.LongRunAssumed());
        return new StateFrequencies(kept, alternatives, (counter, configuration, agent, wave) =>
        {
            counter.AddChances(configuration, 1);
            counter.AddChoices(configuration, kept[wave][agent], 1);
        })
        {
            Noise = Noise.Multinomial,
            SeesOwn = false,
            Description =
                $"the long-run distribution in {Words.Count(kept.Length, "snapshot")}, {Words.Count(lag, "wave")} apart"
                + $"{(isIndependent ? " to be nearly independent" : "")}; that they look the same run backward {verdict}",
        };
    }

    /// <summary>The conditionals of a model's own long-run distribution, with the check against its true probabilities.</summary>
    public static IFrequencies FromModel(
        IRevisionSystem system,
        double[] parameters,
        Func<int, Func<int[], double[]>> behaviourOf,
        ICollection<Diagnostic> warnings,
        Workers workers
    )
    {
        (int alternatives, int[] everyone) = (
            system.Community.Alternatives.Count,
            [.. Enumerable.Range(0, system.Community.Agents.Count)]
        );
        if (GroupStates.States(everyone, system.Community) > MostStates)
            throw InputException.AtKey(
                "identify.long_run",
                $"The agents have more than {Words.Count(MostStates)} joint choices.",
                "Take one small group at a time."
            );
        var situations = new SituationIndex(system);
        var chain = new JointChain(situations, everyone, new int[everyone.Length], system.Community.Now, workers);
        Stationary limit = Stationary.Of(chain, situations.Flows(situations.Rates(parameters, workers)), 0, workers);
        if (!limit.IsUnique || !limit.Distribution.All(share => share > 0))
            throw InputException.AtKey(
                "identify.long_run",
                "In the long run some joint choices never occur.",
                "Use probabilities strictly between 0 and 1."
            );
        double[] Conditional(int agent, int[] choices)
        {
            int first = chain.StateOf(choices) - choices[agent] * chain.Stride(agent);
            double[] shares =
            [
                .. Enumerable.Range(0, alternatives).Select(choice => limit.Distribution[first + choice * chain.Stride(agent)]),
            ];
            return Dense.Scaled(shares, 1 / shares.Sum());
        }

        double gap = everyone.Max(agent =>
        {
            Func<int[], double[]> behaviour = behaviourOf(agent);
            return Enumerable
                .Range(0, chain.States)
                .Select(state => Array.ConvertAll(everyone, member => chain.ChoiceOf(member, state)))
                .Max(choices => Dense.Largest(Dense.Step(behaviour(choices), -1, Conditional(agent, choices))));
        });
        bool compatible = gap < 1e-8;
        if (!compatible)
            warnings.Add(SourceWarnings.Incompatible(gap));
        return new ExactFrequencies(
            everyone.Length,
            alternatives,
            agent => choices => Conditional(agent, choices),
            [.. everyone.Select(_ => double.NaN)]
        )
        {
            Influence = system.Influence,
            Description =
                $"the model's exact long-run distribution; the choice probabilities are {(compatible ? "" : "NOT ")}compatible",
        };
    }

    private static double Persistence(int[][] waves, int alternatives, int lag) =>
        Enumerable
            .Range(0, waves[0].Length)
            .Max(agent => Staying.BeyondLuck([.. waves.Zip(waves.Skip(lag), (a, b) => (a[agent], b[agent]))], alternatives) ?? 0);

    // If time has no direction, one agent's choice precedes another's as often as it follows it.
    private static TestResult? Irreversibility(int[][] waves, int alternatives)
    {
        TestResult? Leads(int agent, int other, int choice)
        {
            int[] steps =
            [
                .. waves.Zip(waves.Skip(1), (now, next) =>
                    (now[agent] == choice && next[other] == choice ? 1 : 0)
                    - (next[agent] == choice && now[other] == choice ? 1 : 0)
                ),
            ];
            // Sums over blocks carry the dependence between neighbouring steps into the variance.
            double[] blocks = [.. steps.Chunk(Math.Max(1, steps.Length / 100)).Select(block => (double)block.Sum())];
            double variance = Dense.Dot(blocks, blocks);
            return variance > 10
                ? new TestResult(MathNet.Numerics.SpecialFunctions.Erfc(Math.Abs(blocks.Sum()) / Math.Sqrt(2 * variance)), 0)
                : null;
        }

        return TestResult.Any(
            from agent in Enumerable.Range(0, waves[0].Length)
            from other in Enumerable.Range(0, agent)
            from choice in Enumerable.Range(0, alternatives)
            select Leads(agent, other, choice)
        );
    }
}
