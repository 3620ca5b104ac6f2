using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>The states of a chain that agree with what a wave shows.</summary>
internal static class WaveStates
{
    public static List<int> Matching(JointChain chain, Wave wave)
    {
        // This runs for every segment of every evaluation, where the enumerators of chain.StateOf cost too much.
        int first = 0;
        for (int member = 0; member < chain.Members; member++)
            first += Math.Max(0, wave.Choices[member]) * chain.Stride(member);
        List<int> states = [first];
        for (int member = 0; member < chain.Members; member++)
        {
            if (wave.Choices[member] == Panel.Unseen)
                states = WithEveryChoice(states, chain.Stride(member), chain.Alternatives);
        }
        return states;
    }

    public static double Mass(double[] distribution, List<int> states)
    {
        double sum = 0;
        foreach (int state in states)
            sum += distribution[state];
        return sum;
    }

    public static double[] Restricted(double[] vector, List<int> states, double divisor)
    {
        var kept = new double[vector.Length];
        foreach (int state in states)
            kept[state] = vector[state] / divisor;
        return kept;
    }

    private static List<int> WithEveryChoice(List<int> states, int stride, int alternatives) =>
        [.. from state in states from v in Enumerable.Range(0, alternatives) select state + v * stride];
}
