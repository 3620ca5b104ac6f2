namespace Heed.IO;

/// <summary>Recognises that memory or disk space ran out, however threads and libraries have wrapped the failure.</summary>
public static class Shortage
{
    /// <summary>The error to show a user where memory or disk space ran out; null where the failure is another.</summary>
    public static InputException? Explain(Exception error) => OfMemory(error) ?? OfDisk(error);

    internal static InputException? OfMemory(Exception error, string? place = null) =>
        Causes(error).Any(cause => cause is OutOfMemoryException)
            ? new InputException(
                place,
                null,
                $"Memory ran out. This run may use {Words.Number(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1e9, 2)} GB.",
                "Use fewer --threads, fewer draws or less data, or a machine with more memory."
            )
            : null;

    internal static InputException? OfDisk(Exception error, string? place = null) =>
        Causes(error).Any(cause => cause is IOException && MeansNoSpace(cause.HResult))
            ? new InputException(
                place,
                null,
                "The disk is full, or your quota on it is used up.",
                "Free some space, or write to another disk."
            )
            : null;

    // On Unix the code is the system's errno: ENOSPC or EDQUOT.
    private static bool MeansNoSpace(int code) =>
        OperatingSystem.IsWindows()
            ? (code & 0xFFFF) is 39 or 112 or 1295
            : code == 28 || code == (OperatingSystem.IsLinux() ? 122 : 69);

    private static IEnumerable<Exception> Causes(Exception error) =>
        error switch
        {
            AggregateException several => several.InnerExceptions.SelectMany(Causes),
            { InnerException: { } inner } => Causes(inner).Prepend(error),
            _ => [error],
        };
}
