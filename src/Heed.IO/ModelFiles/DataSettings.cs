using Heed.Data;
using Heed.IO.Tables;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>The keys of [data] that hold for all files of a model.</summary>
internal sealed record DataSettings(
    ReadOptions Options,
    Declarations Declared,
    TimeFormat? TimeFormat,
    bool? FromInfluences,
    IncompleteRecords? Incomplete
)
{
    /// <summary>Reads the keys.</summary>
    /// <param name="root">The model file.</param>
    /// <param name="tableOf">Gives the whole table of a key in [data], or null.</param>
    public static DataSettings Read(Section root, Func<string, Table?> tableOf)
    {
        Section data = root.Child("data");
        var options = new ReadOptions
        {
            Encoding = data.Text("encoding"),
            DateOrder = data.Choice(
                "date_order",
                ("dmy", DateOrder.DayFirst),
                ("mdy", DateOrder.MonthFirst),
                ("ymd", DateOrder.YearFirst)
            ),
            DecimalComma = data.Choice("decimal", (".", false), (",", true)),
            ValueLabels = data.Flag("value_labels") ?? true,
        };
        bool? fromInfluences = data.Choice("direction", (LinkShapes.FromInfluences, true), (LinkShapes.ToInfluences, false));
        bool drops = data.Choice("missing", ("stop", false), ("drop", true)) ?? false;
        TimeFormat? format = ReadTimeFormat(data);
        var declared = new Declarations
        {
            Names = data.Texts("names") ?? [],
            OrdinaryColumns = data.Texts("ordinary_columns") ?? [],
            NoLink = data.Numbers("no_link"),
            TimesAreSettled = data.Text("time_format") is not null,
        };
        return new DataSettings(options, declared, format, fromInfluences, drops ? new IncompleteRecords(root, tableOf) : null);
    }

    private static TimeFormat? ReadTimeFormat(Section data)
    {
        int? index = data.Choice(
            "time_format",
            [.. TimeFormat.All.Select((format, at) => (format.Name, at)), (TimeFormat.Numbers, -1)]
        );
        TimeFormat? chosen = index >= 0 ? TimeFormat.All[index.Value] : null;
        // The other formats give dates, beside which any number is refused.
        if (chosen?.Name == "yy" && data.Entries.FirstOrDefault(IsShortYear).Key is { } key)
            throw data.Error(key, $"The times become years of four digits, but the {key} has two.", "Write it with four.");
        return chosen;
    }

    private static bool IsShortYear(KeyValuePair<string, object> entry) => entry is { Key: "start" or "end", Value: < 100.0 };
}
