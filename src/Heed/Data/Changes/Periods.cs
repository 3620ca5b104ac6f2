namespace Heed.Data;

/// <summary>A way to cut the window of observation into periods.</summary>
public sealed class Periods
{
    private Periods() { }

    /// <summary>Calendar years, for times that are dates.</summary>
    public static Periods Years { get; } = new() { Months = 12 };

    /// <summary>Calendar quarters, for times that are dates.</summary>
    public static Periods Quarters { get; } = new() { Months = 3 };

    /// <summary>Calendar months, for times that are dates.</summary>
    public static Periods CalendarMonths { get; } = new() { Months = 1 };

    internal IReadOnlyList<Moment>? Cuts { get; private init; }

    internal int? Count { get; private init; }

    internal int? Months { get; private init; }

    /// <summary>Periods that meet at these times. Where times are periods' numbers, a cut follows its period.</summary>
    public static Periods At(params IEnumerable<Moment> cuts) => new() { Cuts = [.. cuts] };

    /// <summary>So many periods of equal length.</summary>
    public static Periods Equal(int count) => new() { Count = count };
}
