using System.Globalization;
using System.Text.Json.Nodes;
using Heed.Numerics;

namespace Heed.Tests.Mistakes;

/// <summary>
/// A small study of any of the five models, in files that a test can spoil. Its units (agents, markets or occasions) are
/// numbered from 1, and have the columns x, village and notes.
/// </summary>
internal sealed class Specimen : IDisposable
{
    private const int Units = 40;

    private readonly RandomStream random = new(1, "specimen");

    public Specimen(string model)
    {
        (Home, Links, Log, Equation) = model switch
        {
            "menu" => ("choices.csv", "", "", "utility"),
            "expansion" => ("markets.csv", "neighbors.csv", "openings.csv", "utility"),
            "adoption" => ("agents.csv", "edges.csv", "", "rate"),
            _ => ("agents.csv", "edges.csv", "events.csv", "utility"),
        };
        Box.Write("model.toml", $"model = \"{model}\"\n{WriteData(model)}\n[estimation]\n");
        if (Links != "")
            Write(Links, model == "expansion" ? "market,neighbor" : "agent,peer", 2 * Units, row =>
                $"{row / 2 + 1},{(row / 2 + 1 + 2 * (row % 2)) % Units + 1}"
            );
    }

    public static TheoryData<string> Models => ["peers", "selection", "expansion", "adoption", "menu"];

    public static TheoryData<string> NetworkModels => ["peers", "selection", "expansion", "adoption"];

    public Sandbox Box { get; } = new();

    /// <summary>The file with the covariates.</summary>
    public string Home { get; }

    public string Links { get; }

    /// <summary>The file of dated choices; empty where the choices are in <see cref="Home"/>.</summary>
    public string Log { get; }

    /// <summary>The equation that holds x.</summary>
    public string Equation { get; }

    public IEnumerable<string> Files => new[] { Home, Links, Log }.Where(file => file != "");

    public static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static JsonNode Parameter(Run fit, string name) =>
        fit.Json["parameters"]!.AsArray().Single(row => (string)row!["name"]! == name)!;

    /// <summary>Asserts equal estimates and standard errors; those of x after a change of its unit.</summary>
    public static void AssertSameFit(Run expected, Run actual, double unitOfX = 1, string except = "")
    {
        Assert.Equal((int)expected.Json["observations"]!, (int)actual.Json["observations"]!);
        foreach (JsonNode? row in expected.Json["parameters"]!.AsArray().Where(row => row!["std_error"] is not null))
        {
            string name = (string)row!["name"]!;
            (double unit, double error) = (
                name.EndsWith(".x", StringComparison.Ordinal) ? unitOfX : 1,
                (double)row["std_error"]!
            );
            if (name != except)
                Expect.Close(
                    (double)row["estimate"]!,
                    unit * (double)Parameter(actual, name)["estimate"]!,
                    0,
                    1e-3 * error,
                    name
                );
            Expect.Close(error, unit * (double)Parameter(actual, name)["std_error"]!, 1e-3, 0, name);
        }
    }

    public Run Fit() => Box.Heed("fit", "model.toml", "--json", "--threads", "1");

    public Run Check() => Box.Heed("check", "model.toml", "--json", "--threads", "1");

    /// <summary>Adds a line to a section of the model file.</summary>
    public void Set(string section, string line)
    {
        if (Box.Read("model.toml").Contains($"[{section}]\n", StringComparison.Ordinal))
            Box.Edit("model.toml", $"[{section}]\n", $"[{section}]\n{line}\n");
        else
            Append("model.toml", $"[{section}]\n{line}");
    }

    public void AddTerm(string term) => Box.Edit("model.toml", "\"x + ", $"\"x + {term} + ");

    public void Append(string file, string lines) => Box.Write(file, $"{Box.Read(file)}{lines}\n");

    public List<OrderedDictionary<string, string>> Rows(string file)
    {
        string[][] lines = [.. Box.Read(file).TrimEnd('\n').Split('\n').Select(line => line.Split(','))];
        return
        [
            .. lines.Skip(1).Select(cells => new OrderedDictionary<string, string>(lines[0].Zip(cells, KeyValuePair.Create))),
        ];
    }

    public void Save(string file, IReadOnlyList<OrderedDictionary<string, string>> rows) =>
        Write(file, string.Join(',', rows[0].Keys), rows.Count, row => string.Join(',', rows[row].Values));

    public void Change(string file, Action<OrderedDictionary<string, string>> change)
    {
        var rows = Rows(file);
        rows.ForEach(change);
        Save(file, rows);
    }

    /// <summary>The columns of a row that name a unit.</summary>
    public static string[] Identifiers(OrderedDictionary<string, string> row) =>
        [.. row.Keys.Intersect(["agent", "peer", "market", "neighbor", "occasion"])];

    public static string UnitOf(OrderedDictionary<string, string> row) => row[Identifiers(row)[0]];

    public void Dispose() => Box.Dispose();

    private string WriteData(string model)
    {
        string Covariates(int unit) => $"{Text(Math.Round(random.Uniform(-1, 1), 4))},v{unit % 8},";
        int Draw(int count) => (int)random.Uniform(0, count);
        string Time(double end) => Text(Math.Round(random.Uniform(0.01, end), 4));
        switch (model)
        {
            case "menu":
                int[] chosen = [.. Enumerable.Range(0, 3 * Units).Select(_ => Draw(4))];
                Write(Home, "occasion,product,chosen,x,village,notes", 9 * Units, row =>
                    $"{row / 3 + 1},{"abc"[row % 3]},{(chosen[row / 3] == row % 3 ? 1 : 0)},{Covariates(row / 3)}"
                );
                return "[data]\nchoices = \"choices.csv\"\n[utility]\nformula = \"x + product\"";
            case "expansion":
                Write(Home, "market,x,village,notes", Units, row => $"{row + 1},{Covariates(row)}");
                Write(Log, "date,firm,market", 150, _ => $"{Time(100)},{"AB"[Draw(2)]},{Draw(Units) + 1}");
                return "[data]\nopenings = \"openings.csv\"\nmarkets = \"markets.csv\"\nneighbors = \"neighbors.csv\"\n"
                    + "start = 0\nend = 100\n[clock]\nrate = 1\n[utility]\nformula = \"x + firm + own_near\"";
            case "adoption":
                Write(Home, "agent,adopted,time,x,village,notes", Units, row =>
                    $"{row + 1},{(Draw(3) > 0 ? $"1,{Time(100)}" : "0,")},{Covariates(row)}"
                );
                return "timing = \"exact\"\nhorizon = 100\n[data]\nagents = \"agents.csv\"\nedges = \"edges.csv\"\nstart = 0\n"
                    + "[rate]\nformula = \"x + peer_share\"";
            default:
                string[] alternatives = ["none", "a", "b"];
                Write(Home, "agent,x,village,notes", Units, row => $"{row + 1},{Covariates(row)}");
                Write(Log, "time,agent,choice", 400, _ => $"{Time(100)},{Draw(Units) + 1},{alternatives[Draw(3)]}");
                return "alternatives = [\"none\", \"a\", \"b\"]\n"
                    + "[data]\nevents = \"events.csv\"\nedges = \"edges.csv\"\nagents = \"agents.csv\"\n"
                    + "start = 0\nend = 100\n[utility]\nformula = \"x + 0 + alternative + peer_share\""
                    + (model == "selection" ? "\n[selection]\nformula = \"1\"\n[fixed]\n\"selection.Intercept\" = 1" : "");
        }
    }

    private void Write(string file, string header, int rows, Func<int, string> row) =>
        Box.Write(file, string.Concat(Enumerable.Range(0, rows).Select(row).Prepend(header).Select(line => line + "\n")));
}
