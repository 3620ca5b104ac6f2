using System.Diagnostics;
using System.Text;

namespace Heed.Tests.Support;

/// <summary>
/// The build of the tool that the variable HEED_UNDER_TEST names, such as the native one. Where it is set, every
/// <see cref="Sandbox"/> runs that file in place of the code in this process.
/// </summary>
internal static class OtherBinary
{
    public static string? Path { get; } =
        Environment.GetEnvironmentVariable("HEED_UNDER_TEST") is { Length: > 0 } set ? set : null;

    public static Run Heed(string[] arguments)
    {
        var start = new ProcessStartInfo(Path!, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        using Process process = Process.Start(start)!;
        // On a thread of its own, since tests that wait for the pool can starve it.
        Task<string> error = Task.Factory.StartNew(
            process.StandardError.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Run(process.ExitCode, output, error.Result);
    }

    /// <summary>Has it read a table as the agents of a simulation, and write every cell back as this process does.</summary>
    /// <param name="file">The table.</param>
    /// <param name="identifier">A column with a different value in each row.</param>
    /// <param name="keys">Further keys of [data].</param>
    public static void AssertReadsAlike(string file, string identifier, string keys = "")
    {
        if (Path is null)
            return;
        using var sandbox = new Sandbox();
        sandbox.Write(
            "model.toml",
            $"""
            model = "peers"
            alternatives = ["no", "yes"]
            utility.formula = "0"
            clock.rate = 1
            simulate.duration = 0.01
            columns.agent = "{identifier}"
            [data]
            agents = '{file}'
            {keys}
            """
        );
        Run own = Sandbox.InProcess(["simulate", sandbox["model.toml"], "--out", sandbox["own"]]),
            other = Heed(["simulate", sandbox["model.toml"], "--out", sandbox["other"]]);
        Assert.True((own.Status, other.Status) == (0, 0), own.Error + other.Error);
        Assert.Equal(sandbox.Read("own/agents.csv"), sandbox.Read("other/agents.csv"));
    }
}

/// <summary>A test of the <see cref="OtherBinary"/> alone, which skips where there is none.</summary>
public sealed class OtherBinaryFactAttribute : FactAttribute
{
    public OtherBinaryFactAttribute()
    {
        if (OtherBinary.Path is null)
            Skip = "HEED_UNDER_TEST names no other build of the tool; scripts/check-native sets it.";
    }
}
