namespace Heed.Data;

/// <summary>Where a table came from, so that an error can name the file and the line.</summary>
/// <param name="Name">The file, or the role of a table built in memory; null until one is known.</param>
/// <param name="Lines">The line of each row; null for a table built in memory, whose rows count from 1.</param>
/// <param name="HeaderLine">The line of the header.</param>
internal sealed record Origin(string? Name, int[]? Lines = null, int? HeaderLine = null)
{
    /// <summary>What the model file says of the table's columns and cells.</summary>
    public Declarations Declared { get; init; } = new();

    public int LineOf(int row) => Lines?[row] ?? row + 1;

    public InputException Error(int row, string problem, string remedy) => new(Name, LineOf(row), problem, remedy);

    public InputException Error(string problem, string remedy) => new(Name, HeaderLine, problem, remedy);
}
