using System.Diagnostics;

namespace Heed.Tests.Resampling;

/// <summary>The script, with stand-ins for sbatch, which runs each job once, and for heed, which notes its arguments.</summary>
public sealed class SlurmScriptTests
{
    [UnixTheory]
    [InlineData("", "--threads 1")]
    [InlineData("--threads 3", "--threads 3")]
    [InlineData("--threads=3 --seed 2", "--threads=3 --seed 2")]
    [InlineData("--out there", null)]
    public void Each_option_reaches_heed_once(string given, string? passed)
    {
        using var sandbox = new Sandbox();
        sandbox.Write("sbatch", "#!/bin/sh\nwhile [ \"${1#--}\" != \"$1\" ]; do shift; done\nbash \"$@\"\necho 7\n");
        sandbox.Write("heed", "#!/bin/sh\necho \"$@\" >> calls\n");
        string line =
            "chmod +x sbatch heed; unset CPUS HEED; PATH=$PWD:$PATH SLURM_ARRAY_TASK_ID=1 "
            + $"bash \"$0\" 2 study fit model.toml {given} > printed 2>&1";
        var start = new ProcessStartInfo("bash", ["-c", line, Repository.PathOf("replication/slurm/submit.sh")])
        {
            WorkingDirectory = sandbox[""],
        };
        using Process script = Process.Start(start)!;
        script.WaitForExit();
        Assert.Equal(passed is null ? 2 : 0, script.ExitCode);
        if (passed is null)
            Assert.Contains("sets --out itself", sandbox.Read("printed"));
        else
            Assert.StartsWith($"fit model.toml {passed} --shard 1/2 --out study/shards\n", sandbox.Read("calls"));
    }

    private sealed class UnixTheoryAttribute : TheoryAttribute
    {
        public UnixTheoryAttribute() => Skip = OperatingSystem.IsWindows() ? "The script needs bash." : null;
    }
}
