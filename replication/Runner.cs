using Heed.Estimation;
using Heed.IO.Replication;
using Heed.IO.Studies;
using Heed.IO.Toml;
using Heed.Numerics;
using Heed.Resampling;

namespace Heed.Replication;

/// <summary>What all studies share. Replicate r has the seed that <c>heed montecarlo</c> gives it.</summary>
internal sealed record Runner(int Replications, RunOptions Options)
{
    /// <summary>Opens a model file of this folder, with some values changed. A section's path has dots.</summary>
    public static ModelStudy Open(string path, params (string Section, string Key, object Value)[] changes)
    {
        var file = new ModelFile(Path.Combine(AppContext.BaseDirectory, path), CancellationToken.None);
        foreach ((string section, string key, object value) in changes)
            section.Split('.').Aggregate(file.Root, (Section outer, string name) => outer.Child(name)).Set(key, value, 1);
        return ModelStudy.Open(file);
    }

    /// <summary>Simulates a study at its own parameters, with another model to fit if one is given.</summary>
    public Func<long, Sample> Sampler(ModelStudy truth, ModelStudy? fitted = null) =>
        Samplers.Simulated(truth, new QuestionInputs(truth.FitOptions.Start, null, Options), fitted ?? truth);

    /// <summary>Runs the body once a replicate, with options that hold its seed and one thread.</summary>
    public T[] Repeat<T>(Func<FitOptions, T> body)
    {
        int[] numbers = Replicate.Numbers(Replications);
        var results = new T[numbers.Length];
        new Workers(Options).For(numbers.Length, k =>
            results[k] = body(new FitOptions { Seed = Replicate.SeedOf(Options.Seed, numbers[k]), Threads = 1 })
        );
        return results;
    }

    /// <summary>Prints a Markdown table, each row as soon as it is known.</summary>
    public void Print(string caption, IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        static void Line(IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
        Console.WriteLine(Replications > 0 ? $"{caption} ({Words.Count(Replications, "replicate")})\n" : $"{caption}\n");
        Line(header);
        Line(header.Select(_ => "---"));
        foreach (IEnumerable<string> row in rows)
            Line(row);
        Console.WriteLine();
    }
}
