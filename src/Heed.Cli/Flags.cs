using System.CommandLine;

namespace Heed.Cli;

/// <summary>The arguments and options that commands share. They are made anew for each run.</summary>
internal sealed class Flags
{
    public Flags() =>
        Threads.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int threads) && threads < 1)
                result.AddError("--threads must be 1 or more.");
        });

    public Argument<string> Model { get; } = new("model") { Description = "The model file (TOML)." };

    public Option<bool> Json { get; } = new("--json") { Description = "Print JSON instead of text." };

    public Option<string> Out { get; } =
        new("--out") { Description = "The folder for files. Default: named after the model file.", HelpName = "DIR" };

    public Option<bool> Force { get; } =
        new("--force") { Description = "Replace data and model files in that folder, other than this run's inputs." };

    public Option<long?> Seed { get; } =
        new("--seed") { Description = "The seed of all random draws. Default: 1.", HelpName = "N" };

    public Option<int?> Threads { get; } =
        new("--threads") { Description = "The most threads to use. Default: all cores.", HelpName = "N" };

    public Option<bool> Quiet { get; } = new("--quiet") { Description = "Print only the result, warnings and errors." };

    public Option<string> Fit { get; } =
        new("--fit") { Description = "Take the parameters from an earlier fit.json.", HelpName = "FILE" };

    public Option<int?> Replications { get; } =
        new("--replications") { Description = "The number of samples, or of bootstrap refits.", HelpName = "N" };

    public Option<string> Shard { get; } =
        new("--shard") { Description = "Run part I of N of the replicates; heed merge joins the parts.", HelpName = "I/N" };
}
