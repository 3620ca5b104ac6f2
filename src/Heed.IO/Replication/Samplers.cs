using System.Security.Cryptography;
using System.Text;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.IO.Toml;
using Heed.Numerics;
using Heed.Resampling;

namespace Heed.IO.Replication;

/// <summary>Turns a model file into a source of data sets to refit: simulated from it, or resampled from its data.</summary>
internal static class Samplers
{
    /// <summary>Simulates from one study, and binds the data to another, which may be the same.</summary>
    /// <param name="truth">The study to simulate.</param>
    /// <param name="inputs">Its parameters.</param>
    /// <param name="fitted">The model to fit. Its [data] and [parameters] are not used.</param>
    /// <param name="search">False to take the network as known although the model asks for a search.</param>
    public static Func<long, Sample> Simulated(ModelStudy truth, QuestionInputs inputs, ModelStudy fitted, bool search = true) =>
        seed =>
        {
            RunOptions options = inputs.Options with { Seed = seed, Threads = 1, Progress = null };
            SimulatedData data = truth.Simulate(inputs.Parameters, options, inputs.Fit);
            Table? links = data.Tables.GetValueOrDefault("edges") ?? data.Tables.GetValueOrDefault("neighbors");

            // A search must not be handed the true edges as its start.
            if (fitted.Searches && search)
                data.Tables.Remove("edges");
            string text = (fitted == truth ? data : data.SeenBy(fitted.File.Root)).ModelFile(fitted.File.Root, seed, search);
            return new Sample(
                () => fitted.With(text, data.Tables).Bind(null),
                links is null ? null : TrueLinks(links)
            )
            {
                Warnings = data.Warnings,
            };
        };

    /// <summary>The study without its [simulate] section, so that simulation keeps the design of the real data.</summary>
    public static ModelStudy OnItsOwnData(ModelStudy study) =>
        study.With(TomlWriter.Document(study.File.Root.Entries.Where(entry => entry.Key != "simulate")), study.File.ReadData());

    public static (Func<long, Sample> Draw, int Clusters) ByCluster(ModelStudy study, string cluster)
    {
        if (study.Searches)
            throw InputException.AtKey(
                "estimation.cluster",
                "A search cannot be repeated on copies of clusters.",
                "Leave out cluster for a parametric bootstrap."
            );
        (string[] units, string[] owners) = study.Identifiers;
        Section copy = study.With(TomlWriter.Document(study.File.Root.Entries), study.File.ReadData()).File.Root;
        var sampler = new ClusterSampler(study.File.ReadData(), units, owners, cluster)
        {
            Groups = RandomSection.Regroup(copy, ClusterSampler.CopiedGroups, units),
        };
        // This refuses random effects, or a clock, that are shared across clusters.
        if (sampler.Groups is not null || study is RevisionStudy { SharesClock: true })
            study.Bind(null).Likelihood(new FitOptions(), new Workers()).ClusterOfUnit(cluster);
        foreach ((string key, Moment time) in study.WindowOfCopies())
            copy.Child("data").Set(key, time, 0);
        string text = TomlWriter.Document(copy.Entries);
        return (seed => new Sample(() => study.With(text, sampler.Draw(seed)).Bind(null)), sampler.Clusters);
    }

    /// <summary>
    /// A hash of all that a replicate depends on, but for its number. Comments and the number of replications do not count.
    /// </summary>
    public static string Fingerprint(IEnumerable<ModelStudy> studies, long seed, FitResult? fit, string? fitPath)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{typeof(Samplers).Assembly.GetName().Version} {Words.Count(seed)}"));
        foreach (ModelStudy study in studies)
        {
            IEnumerable<string> lines = TomlWriter
                .Document(study.File.Root.Entries)
                .Split('\n')
                .Where(line => !line.StartsWith("replications =", StringComparison.Ordinal));
            hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\n', lines)));

            // Stored replicates without this mark drew each weighted occasion once, and must not be resumed.
            if (study.File.Root.Child("data").Entries.Any(entry => entry.Key == "weights"))
                hash.AppendData("weights count"u8);
        }
        if (fit is not null && fitPath is null)
            hash.AppendData(Encoding.UTF8.GetBytes(Json.ToText(FitFile.ToJson(fit))));
        foreach (
            string path in studies
                .SelectMany(study => study.File.Inputs.Skip(1))
                .Append(fitPath)
                .OfType<string>()
                .Where(File.Exists)
        )
        {
            using FileStream file = File.OpenRead(path);
            hash.AppendData(SHA256.HashData(file));
        }
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private static NamedLink[] TrueLinks(Table links)
    {
        NamedLink[] all = NamedLink.In(links, usualChannel: links.Named("peer") is null ? "" : EdgeList.NameOf(Channels.Both));
        return [.. all.Where((_, row) => links.Named("linked")?.Flag(row) ?? true).Distinct()];
    }
}
