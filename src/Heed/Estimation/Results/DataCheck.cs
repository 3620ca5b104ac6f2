namespace Heed.Estimation;

/// <summary>What can be said before fitting.</summary>
public sealed class DataCheck
{
    internal DataCheck(
        IReadOnlyDictionary<string, string> data,
        IReadOnlyList<string> unidentified,
        IReadOnlyList<string> warnings
    ) => (Data, Unidentified, Warnings) = (data, unidentified, warnings);

    /// <summary>The data as understood: a description for each topic, such as "agents".</summary>
    public IReadOnlyDictionary<string, string> Data { get; }

    /// <summary>The parameters that these data cannot determine.</summary>
    public IReadOnlyList<string> Unidentified { get; }

    /// <summary>What to know before fitting.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
