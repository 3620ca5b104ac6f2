using System.Diagnostics;
using Heed.Reporting;

namespace Heed.Cli;

/// <summary>One line on the terminal with the current step and the time so far. A quick run never shows it.</summary>
internal sealed class ProgressLine : IProgress<string>, IDisposable
{
    private const string Spinner = @"|/-\";
    private const int Width = 78;

    private readonly TextWriter writer;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Thread painter;
    private readonly ManualResetEventSlim finished = new();
    private volatile string step = "Reading the data";

    public ProgressLine(TextWriter writer)
    {
        this.writer = writer;
        // A thread of its own, because the work keeps the pool busy.
        painter = new Thread(Paint) { IsBackground = true };
        painter.Start();
    }

    public void Report(string value) => step = value;

    public void Dispose()
    {
        finished.Set();
        painter.Join();
        finished.Dispose();
    }

    private void Paint()
    {
        int frames = 0;
        while (!finished.Wait(frames == 0 ? 400 : 100))
        {
            string line =
                $"{Spinner[frames++ % Spinner.Length]} {(long)clock.Elapsed.TotalSeconds} s  {Messages.Safe(step)}";
            writer.Write("\r" + line.PadRight(Width)[..Width]);
        }
        if (frames > 0)
            writer.Write($"\r{new string(' ', Width)}\r");
    }
}
