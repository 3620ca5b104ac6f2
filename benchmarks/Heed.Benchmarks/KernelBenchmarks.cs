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
        foreach (int size in (int[])[3, 10, 20, 30, 300])
        {
            Options[] menus = Draw(size);
            var kernel = new ConsiderationKernel(size, hasOutside: true);
            times[size] = Measure.Seconds(() => Total(menus, menu => kernel.Probability(menu, 0).Value)) / Menus;
            if (size == 3)
            {
                Console.WriteLine($"{size,3} alternatives: {times[size] * 1e6:F3} us, by enumeration");
                continue;
            }
            int[] nodes = [.. menus.Select(menu => NodesFor(kernel, menu))];
            double[] arguments = [.. Enumerable.Range(0, size * nodes.Max()).Select(i => -20.0 * i / (size * nodes.Max()))];
            var results = new double[arguments.Length];
            double exponentials = Measure.Seconds(() => nodes.Sum(count => Exponentials(arguments.AsSpan(0, size * count), results))) / Menus;
            Console.WriteLine($"{size,3} alternatives: {times[size] * 1e6:F3} us, {nodes.Average():F0} nodes, {times[size] / exponentials:F2} times its exponentials");
        }
        Console.WriteLine($"300 alternatives cost {times[300] / times[30]:F1} times 30");

        // The comparison is Heed's own enumeration, which shares work between sets: the papers' literal sum is slower still.
        Options first = Draw(20)[0];
        var enumeration = new SetEnumeration(19);
        Rival[] rivals = [.. Enumerable.Range(1, 19).Select(k =>
            new Rival { Attention = first.Attention[k], Neglect = first.Neglect[k], Weight = Math.Exp(first.Utility[k] - first.Utility[0]) })];
        double enumerated = Measure.Seconds(() => enumeration.Solve(rivals, 1 + Math.Exp(-first.Utility[0])).Win);
        Console.WriteLine($"enumeration at 20 alternatives: {enumerated * 1e6:F0} us, {enumerated / times[20]:F0} times the kernel");
    }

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
        .. Enumerable.Range(0, Menus).Select(index =>
        {
            var random = new RandomStream(1, "menus", index);
            var menu = new Options(size);
            for (int k = 0; k < size; k++)
                ((menu.Attention[k], menu.Neglect[k]), menu.Utility[k]) = (Logistic.Split(random.Normal()), random.Normal());
            return menu;
        }),
    ];
}
