using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Choice;
using Heed.Numerics;

namespace Heed.Benchmarks;

/// <summary>One probability with its whole gradient, on menus with standard normal utilities and attention indices.</summary>
internal static class KernelBenchmarks
{
    private const int Menus = 16;

    [Benchmark("kernel")]
    public static void Kernel()
    {
        var times = new Dictionary<int, double>();
        foreach (int size in (int[])[3, 6, 10, 11, 20, 30, 300])
        {
            Options[] menus = Draw(size);
            var kernel = new ConsiderationKernel(size, hasOutside: true);
            times[size] = Measure.Seconds(() => Total(menus, menu => kernel.Probability(menu, 0).Value)) / Menus;
            if (kernel.NodesUsed == 0)
            {
                Console.WriteLine($"{size,3} alternatives: {times[size] * 1e6:F3} us, by enumeration");
                continue;
            }
            int[] nodes = [.. menus.Select(menu => NodesFor(kernel, menu))];
            double[] arguments = [.. Enumerable.Range(0, size * nodes.Max()).Select(i => -20.0 * i / (size * nodes.Max()))];
            var results = new double[arguments.Length];
            double exponentials =
                Measure.Seconds(() => nodes.Sum(count => Exponentials(arguments.AsSpan(0, size * count), results))) / Menus;
            Console.WriteLine(
                $"{size,3} alternatives: {times[size] * 1e6:F3} us, {nodes.Average():F0} nodes, {times[size] / exponentials:F2} "
                    + "times its exponentials"
            );
        }
        Console.WriteLine($"300 alternatives cost {times[300] / times[30]:F1} times 30");

        Options first = Draw(20)[0];
        double enumerated = Measure.Seconds(() =>
            SumOverSets(
                first,
                1,
                1,
                1 + Math.Exp(-first.Utility[0]),
                [.. first.Utility.Select(u => Math.Exp(u - first.Utility[0]))]
            )
        );
        Console.WriteLine(
            $"enumeration at 20 alternatives: {enumerated * 1e6:F0} us, {enumerated / times[20]:F0} times the kernel"
        );
    }

    // The papers' sum, at its cheapest: the value only, with products and sums shared between sets.
    private static double SumOverSets(Options menu, int next, double chance, double present, double[] weights) =>
        next == menu.Count
            ? chance / present
            : SumOverSets(menu, next + 1, chance * menu.Neglect[next], present, weights)
                + SumOverSets(menu, next + 1, chance * menu.Attention[next], present + weights[next], weights);

    private static int NodesFor(ConsiderationKernel kernel, Options menu)
    {
        kernel.Probability(menu, 0);
        return kernel.NodesUsed;
    }

    private static double Total(Options[] menus, Func<Options, double> work)
    {
        double total = 0;
        foreach (Options menu in menus)
            total += work(menu);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Exponentials(ReadOnlySpan<double> arguments, Span<double> results)
    {
        for (int i = 0; i < arguments.Length; i += Vector<double>.Count)
            VectorMath.Exp(new Vector<double>(arguments[i..])).CopyTo(results[i..]);
        return results[0];
    }

    private static Options[] Draw(int size) =>
        [
            .. Enumerable
                .Range(0, Menus)
                .Select(index =>
                {
                    var random = new RandomStream(1, "menus", index);
                    var menu = new Options(size);
                    for (int k = 0; k < size; k++)
                        ((menu.Attention[k], menu.Neglect[k]), menu.Utility[k]) = (
                            Logistic.Split(random.Normal()),
                            random.Normal()
                        );
                    return menu;
                }),
        ];
}
