namespace Heed.Data;

/// <summary>The period of observation. Both ends belong to it.</summary>
internal readonly record struct Window(double Start, double End, bool AreDates)
{
    public double Length => End - Start;

    /// <summary>The given ends, or else the first and the last of the times.</summary>
    public static Window Resolve(Moment? start, Moment? end, double[] times, bool areDates)
    {
        if (times.Length == 0)
            areDates = start?.IsDate ?? false;
        double Edge(Moment? given, string key, Func<double> fallback)
        {
            if (given is null && times.Length == 0)
                throw InputException.AtKey(
                    $"data.{key}",
                    $"With no events, the {key} of the window is unknown.",
                    $"Give [data] {key}."
                );
            if (given is { } moment && (moment.IsDate != areDates || !double.IsFinite(moment.Value)))
                throw InputException.AtKey(
                    $"data.{key}",
                    $"The {key} is {moment}, but the other times are {(areDates ? "dates" : "numbers")}.",
                    "Write it as they are."
                );
            return given?.Value ?? fallback();
        }

        var window = new Window(Edge(start, "start", times.Min), Edge(end, "end", times.Max), areDates);
        return window.Length > 0
            ? window
            : throw InputException.AtKey(
                end is null ? "data.start" : "data.end",
                $"The window {window} has no length.",
                "Give [data] start and end, the start first."
            );
    }

    public bool Contains(double time) => time >= Start && time <= End;

    public Moment At(double time) => new(time, AreDates);

    /// <summary>A table with one column of times, written as the user's are.</summary>
    public Table TimeTable(string name, IEnumerable<double> times) =>
        AreDates
            ? new Table().With(name, times.Select(time => new Moment(time, true).ToString()))
            : new Table().With(name, times);

    public override string ToString() => $"{At(Start)} to {At(End)}";
}
