using Heed.Data;

namespace Heed.Formulas;

/// <summary>Something a formula can name. The model writes its value, or its level's position, into a slot of an array.</summary>
internal sealed record Variable(string Name, int Slot)
{
    /// <summary>The levels of a categorical variable; null for a number.</summary>
    public Labels? Levels { get; init; }

    /// <summary>The values that a number can take, where they are few and known, so that C() can make levels of them.</summary>
    public IEnumerable<double>? Values { get; init; }

    /// <summary>The user's column behind the variable, if any. <see cref="Values"/> then has one entry a row.</summary>
    public Column? Source { get; init; }
}
