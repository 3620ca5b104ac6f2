using Heed.Data;

namespace Heed.IO;

/// <summary>Settles what a data file leaves open. Each setting is needed only where an error asks for it.</summary>
public sealed record ReadOptions
{
    /// <summary>The encoding of text that is not UTF-8 or UTF-16, such as "windows-1252".</summary>
    public string? Encoding { get; init; }

    /// <summary>The sheet of a workbook that has several.</summary>
    public string? Sheet { get; init; }

    /// <summary>The order in dates such as 03/04/2020.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>Whether the decimal mark is a comma or a point. The other may then separate thousands.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>Whether a Stata variable whose values all have labels is read as those labels, not as numbers.</summary>
    public bool ValueLabels { get; init; } = true;
}
