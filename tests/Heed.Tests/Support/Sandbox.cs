using System.Text.Json.Nodes;
using Heed.Cli;

namespace Heed.Tests.Support;

internal sealed record Run(int Status, string Out, string Error)
{
    /// <summary>The printed JSON of a run that succeeded.</summary>
    public JsonNode Json =>
        Status == 0 ? JsonNode.Parse(Out)! : throw new InvalidOperationException($"Exit status {Status}: {Error}");

    /// <summary>The printed text with its line breaks and indents as single spaces.</summary>
    public string Flowed => string.Join(' ', Out.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
}

/// <summary>A temporary folder in which to run the tool: in this process, or as the <see cref="OtherBinary"/>.</summary>
internal sealed class Sandbox : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("heed-test-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    // Neither a token nor a NUL can be handed to another process.
    public static Run Heed(string[] arguments, CancellationToken cancellation = default) =>
        OtherBinary.Path is null || cancellation.CanBeCanceled || arguments.Any(argument => argument.Contains('\0'))
            ? InProcess(arguments, cancellation)
            : OtherBinary.Heed(arguments);

    public static Run InProcess(string[] arguments, CancellationToken cancellation = default)
    {
        using StringWriter output = new(),
            error = new();
        int status = Application.Run(arguments, new Terminal(output, error, ShowsProgress: false), cancellation);
        return new Run(status, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command on a model file here, writing to the folder "out" unless told otherwise.</summary>
    public Run Heed(string command, string model = "model.toml", params string[] more) =>
        Heed([command, this[model], .. more, .. more.Contains("--out") ? [] : new[] { "--out", this["out"] }]);

    /// <summary>What a command that must succeed prints as JSON.</summary>
    public Printed Print(string command, string model = "model.toml", params string[] more) =>
        new(Heed(command, model, [.. more, "--json"]).Json);

    /// <summary>Simulates a design into the folder "sim", and fits it into "fit".</summary>
    public Printed SimulateAndFit(string design, int seed = 1)
    {
        Write("design.toml", design);
        Print("simulate", "design.toml", "--seed", $"{seed}", "--out", this["sim"]);
        return Print("fit", "sim/model.toml", "--out", this["fit"]);
    }

    public void WriteRows(string name, string header, IEnumerable<string> rows) =>
        Write(name, string.Join('\n', [header, .. rows]));

    /// <summary>The rows of a CSV file without quotes, by header.</summary>
    public Dictionary<string, string>[] ReadRows(string name)
    {
        string[][] lines = [.. File.ReadAllLines(this[name]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    /// <summary>All that lies under a folder: each name, with the text of a file.</summary>
    public string[] Contents(string name) =>
        [
            .. Directory
                .GetFileSystemEntries(this[name], "*", SearchOption.AllDirectories)
                .Select(path => $"{Path.GetRelativePath(this[name], path)}: {(File.Exists(path) ? File.ReadAllText(path) : "")}")
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Replaces text that must be there.</summary>
    public void Edit(string name, string old, string replacement)
    {
        Assert.Contains(old, Read(name));
        Write(name, Read(name).Replace(old, replacement, StringComparison.Ordinal));
    }

    public Sandbox WithExample(string name)
    {
        Assert.Equal(0, Heed(["example", name, "--out", folder.FullName]).Status);
        return this;
    }

    /// <summary>Asserts exit status 2, one line of error with these parts, no result, and no output folder.</summary>
    public void AssertRefused(Run run, params string[] parts)
    {
        Assert.True(run.Status == 2, $"Exit status {run.Status}: {run.Error}");
        Assert.Equal("", run.Out);
        Assert.Single(run.Error.TrimEnd().Split('\n'));
        Assert.All(parts, part => Assert.Contains(part, run.Error));
        Assert.False(Directory.Exists(this["out"]));
    }

    public void Dispose() => folder.Delete(recursive: true);
}
