namespace Heed.Adoption;

/// <summary>
/// What simulated data with mixed timing say of when people adopted. Each adopter is dated exactly, seen at the surveys, or
/// neither, by chance.
/// </summary>
public sealed record TimeRecording
{
    /// <summary>The chance that an adopter's time is recorded.</summary>
    public double Exact { get; init; }

    /// <summary>The times of the surveys, counted from the start. They show between which two a person adopted.</summary>
    public IReadOnlyList<double> Surveys { get; init; } = [];

    /// <summary>The chance that an adopter is seen at the surveys instead. When null: all who are not dated exactly.</summary>
    public double? Surveyed { get; init; }

    /// <summary>Until this time every adoption is dated exactly, so that all the others are known to be later.</summary>
    public double ExactUntil { get; init; }
}
