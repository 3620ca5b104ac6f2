using Heed.Data;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>The keys of a world that changes: periods, [data] covariates, and the columns that [network] names.</summary>
internal sealed class DynamicsSection
{
    public const string CovariatesKey = "covariates";

    private readonly Dynamics settings;
    private readonly Lazy<Table?>[] covariates;

    public DynamicsSection(ModelFile file)
    {
        settings = ReadLinkColumns(file.Root.Child("network")) with { Periods = ReadPeriods(file.Root) };
        covariates = file.Tables(CovariatesKey);
        file.ReadHeaders(Presence.EntersRole, Presence.ExitsRole, "alternative");
    }

    /// <summary>The keys of [network] that name columns of the edges.</summary>
    public static string[] LinkKeys { get; } = ["weight", "layer", "time", "start", "end"];

    public static Dynamics ReadLinkColumns(Section network) =>
        new()
        {
            LinkWeight = network.Text("weight"),
            LinkLayer = network.Text("layer"),
            LinkTime = network.Text("time"),
            LinkStart = network.Text("start"),
            LinkEnd = network.Text("end"),
        };

    public static Periods? ReadPeriods(Section root) =>
        root.IsList(Calendar.Key)
            ? Periods.At(root.Moments(Calendar.Key)!)
            : root.Entries.FirstOrDefault(entry => entry.Key == Calendar.Key).Value switch
            {
                null => null,
                "year" => Periods.Years,
                "quarter" => Periods.Quarters,
                "month" => Periods.CalendarMonths,
                double => Periods.Equal(root.Whole(Calendar.Key)!.Value),
                _ => throw root.Error(
                    Calendar.Key,
                    "periods has the wrong kind of value.",
                    "Give the cuts, as in [50, 100]; a number of equal periods; or \"year\", \"quarter\" or \"month\"."
                ),
            };

    /// <summary>The settings, with the tables read.</summary>
    public Dynamics Read() => settings with { Covariates = [.. covariates.Select(table => table.Value!)] };
}
