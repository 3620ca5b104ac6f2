namespace Heed.Tests.Support;

/// <summary>The papers' definitions, written as slowly and plainly as possible.</summary>
internal static class Literal
{
    public static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

    /// <summary>Choice probabilities by a sum over all consideration sets: the default first, then each option.</summary>
    /// <param name="attention">Each option's chance of being considered.</param>
    /// <param name="choose">Gets the options in a set, and gives their probabilities in the layout of the result.</param>
    public static double[] OverSets(double[] attention, Func<int[], double[]> choose)
    {
        var total = new double[attention.Length + 1];
        for (int set = 0; set < 1 << attention.Length; set++)
        {
            int[] members = [.. Enumerable.Range(0, attention.Length).Where(k => (set >> k & 1) == 1)];
            double chance = attention
                .Select((gamma, k) => (set >> k & 1) == 1 ? gamma : 1 - gamma)
                .Aggregate(1.0, (a, b) => a * b);
            double[] within = choose(members);
            for (int k = 0; k < total.Length; k++)
                total[k] += chance * within[k];
        }
        return total;
    }

    public static double[] Logit(double[] attention, double[] utility, bool hasOutside) => OverSets(attention, members =>
        {
            var weights = new double[utility.Length + 1];
            weights[0] = hasOutside || members.Length == 0 ? 1 : 0;
            foreach (int k in members)
                weights[k + 1] = Math.Exp(utility[k]);
            double sum = weights.Sum();
            return [.. weights.Select(weight => weight / sum)];
        });

    /// <summary>The order lists the options, best first.</summary>
    public static double[] Ranking(double[] attention, int[] order) => OverSets(attention, members =>
        {
            var picked = new double[attention.Length + 1];
            picked[order.FirstOrDefault(members.Contains, -1) + 1] = 1;
            return picked;
        });
}
