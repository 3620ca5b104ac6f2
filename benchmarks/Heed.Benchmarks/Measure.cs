using System.Diagnostics;

namespace Heed.Benchmarks;

/// <summary>Marks a public static method as a benchmark that can be run by name.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class BenchmarkAttribute(string name) : Attribute
{
    public string Name => name;
}

internal static class Measure
{
    /// <summary>Results go here, so that the compiler cannot drop the work.</summary>
    public static double Sink { get; set; }

    /// <summary>
    /// The median time of a call in seconds, over 15 batches of at least 50 ms, after a warm-up of half a second.
    /// </summary>
    public static double Seconds(Func<double> work)
    {
        double Batch(double atLeast)
        {
            var clock = Stopwatch.StartNew();
            long calls = 0;
            for (int burst = 1; clock.Elapsed.TotalSeconds < atLeast; calls += burst, burst *= 2)
            {
                for (int call = 0; call < burst; call++)
                    Sink += work();
            }
            return clock.Elapsed.TotalSeconds / calls;
        }

        Batch(0.5);
        return Median(Enumerable.Range(0, 15).Select(_ => Batch(0.05)));
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    /// <summary>
    /// Runs the heed tool as a process of its own: the file that HEED_UNDER_TEST names, or else this build. Its peak memory is
    /// read
    /// every 10 ms while it lives.
    /// </summary>
    public static (double Seconds, double Megabytes, string Output) Tool(params string[] arguments)
    {
        ProcessStartInfo start = Environment.GetEnvironmentVariable("HEED_UNDER_TEST") is { Length: > 0 } binary
            ? new(binary, arguments)
            : new("dotnet", [Path.Combine(AppContext.BaseDirectory, "Heed.Cli.dll"), .. arguments]);
        start.RedirectStandardOutput = true;
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(10))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the wait and the reading.
            }
        }
        return process.ExitCode == 0
            ? (clock.Elapsed.TotalSeconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException($"heed {string.Join(' ', arguments)} ended with status {process.ExitCode}.");
    }

    /// <summary>Runs the work with a temporary folder that holds the given model file as design.toml.</summary>
    public static void WithDesign(string toml, Action<string> work)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("heed-benchmark-");
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "design.toml"), toml);
            work(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
