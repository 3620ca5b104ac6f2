namespace Heed.Numerics;

/// <summary>A value with its 95% interval, whose ends are NaN where there is none.</summary>
internal readonly record struct Interval(double Value, double Lower = double.NaN, double Upper = double.NaN)
{
    /// <summary>Stands for a quantity that the data do not determine.</summary>
    public static Interval Undetermined => new(double.NaN);

    public bool IsDetermined => !double.IsNaN(Value);

    /// <summary>Whether there is an interval, and it has values of both signs or touches 0.</summary>
    public bool IncludesZero => Lower <= 0 && Upper >= 0;

    public static Interval Around(double value, double halfWidth) => new(value, value - halfWidth, value + halfWidth);

    /// <summary>The value and the ends under a rising function.</summary>
    public Interval Map(Func<double, double> rising) => new(rising(Value), rising(Lower), rising(Upper));

    public Interval Within(double lowest, double highest) => Map(value => Math.Clamp(value, lowest, highest));

    /// <summary>
    /// The interval with each end moved out for the furthest of the values on its side, as independent errors add.
    /// </summary>
    public Interval Reaching(IEnumerable<double> values)
    {
        double[] all = [Value, .. values.Where(value => !double.IsNaN(value))];
        return all.Length == 1 || double.IsNaN(Lower)
            ? this
            : new Interval(
                Value,
                Value - double.Hypot(Value - Lower, Value - all.Min()),
                Value + double.Hypot(Upper - Value, all.Max() - Value)
            );
    }

    /// <summary>The smallest interval that also holds the values.</summary>
    public Interval Holding(IEnumerable<double> values) =>
        values
            .Where(double.IsFinite)
            .Aggregate(
                this,
                (ends, value) => ends with { Lower = Math.Min(ends.Lower, value), Upper = Math.Max(ends.Upper, value) }
            );

    /// <summary>Such as "4.2% (95% interval 3.1% to 5.3%)". The unit follows the value alone.</summary>
    public string Describe(Func<double, string> format, string unit = "") =>
        format(Value) + unit + (double.IsNaN(Lower) ? "" : $" (95% interval {format(Lower)} to {format(Upper)})");

    /// <summary>The same for a change, with signs.</summary>
    public string DescribeChange(Func<double, string> format, string unit = "") =>
        Describe(value => (value > 0 ? "+" : "") + format(value), unit);

    /// <summary>A change of a probability, such as "+4.2 points (95% interval +1 to +7.4)".</summary>
    public string InPoints() => DescribeChange(value => Words.Number(100 * value), " points");
}
