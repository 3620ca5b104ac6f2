namespace Heed.Data;

/// <summary>The order of the parts of a date that is written in digits alone.</summary>
public enum DateOrder
{
    /// <summary>03/04/2020 is the third of April.</summary>
    DayFirst,

    /// <summary>03/04/2020 is the fourth of March.</summary>
    MonthFirst,

    /// <summary>20200403 is the third of April, not a number.</summary>
    YearFirst,
}
