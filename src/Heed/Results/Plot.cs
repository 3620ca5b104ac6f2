namespace Heed.Results;

/// <summary>The data of a chart. Models say what to show; the reporting layer says how.</summary>
internal abstract record Plot(string Heading, string Caption)
{
    /// <summary>A few series against one number. With <see cref="AreDates"/>, x is in days since 1970.</summary>
    public sealed record Curves(string Heading, string Caption, string XTitle, string YTitle, IReadOnlyList<Series> Lines)
        : Plot(Heading, Caption)
    {
        public bool AreDates { get; init; }
    }

    /// <summary>Labelled values with intervals, one a row, beside a line at 0. An end that is NaN is not drawn.</summary>
    public sealed record Intervals(
        string Heading,
        string Caption,
        string XTitle,
        IReadOnlyList<(string Label, Interval Value)> Rows
    ) : Plot(Heading, Caption);
}

internal enum SeriesStyle
{
    Line,
    Dashed,
    Dots,
}

/// <summary>One series of a chart, with a band where it has lower and upper values.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, double[]? Lower = null, double[]? Upper = null)
{
    public SeriesStyle Style { get; init; }
}

/// <summary>A value with its 95% interval, whose ends are NaN where there is none.</summary>
internal readonly record struct Interval(double Value, double Lower = double.NaN, double Upper = double.NaN);
