using System.Text.Json.Nodes;

namespace Heed.Tests.Compatibility;

/// <summary>
/// Scripts read what --json prints, so each field recorded in Samples/recorded must stay, with its value. To record a new case,
/// add it below and run these tests with HEED_RECORD=1. That writes only the files that are missing: where a number is meant to
/// change, delete its file first, and say why in the commit.
/// </summary>
public sealed class RecordedOutputTests : IDisposable
{
    private const string Common = "check fit evaluate predict whatif simulate evaluate-truth compare";

    private const string ShortRuns = """
        [equilibrium]
        runs = 8
        duration = 5
        horizon = 1
        [whatif]
        runs = 8
        duration = 5
        horizon = 1
        """;

    private const string NoInfluence = "[[scenario]]\nname = \"no influence\"\npeer_effects = false";

    // Each example's cases, and the parameter that the smaller model of a comparison holds. The group in snapshots is too large
    // for identify.
    private static readonly Dictionary<string, (string Cases, string Held)> Examples = new()
    {
        ["adoption"] = ($"{Common} montecarlo", "\"rate.peer_share\" = 0"),
        ["changing"] = ("check fit evaluate predict whatif simulate evaluate-truth", ""),
        ["expansion"] = ($"{Common} check-search fit-search fit-tested", "\"utility.rival\" = 0"),
        ["four-agents"] = (
            $"{Common} equilibrium identify montecarlo check-search fit-search fit-tested",
            "\"utility.table[0]\" = 3"
        ),
        ["menu"] = ($"{Common} recommend", "\"utility.recommended\" = 0"),
        ["peers"] = ($"{Common} equilibrium identify", "\"utility.hours\" = 0.2"),
        ["selection"] = ($"{Common} equilibrium identify", "\"utility.alternative[left]\" = 0"),
        ["snapshots"] = ($"{Common} equilibrium", "\"utility.peer_share\" = 0"),
    };

    private readonly Sandbox sandbox = new();

    public static TheoryData<string, string> Cases
    {
        get
        {
            var cases = new TheoryData<string, string>();
            foreach ((string example, var plan) in Examples)
                foreach (string name in plan.Cases.Split(' '))
                    cases.Add(example, name);
            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_recorded_field_is_still_printed_with_its_value(string example, string name)
    {
        sandbox.WithExample(example);
        Shorten(example);
        JsonNode printed = Print(example, name);
        bool isDrawn = (example, name) is ("snapshots", "fit" or "compare") or ("four-agents", "fit-tested");
        string file = Recorded(example, name, () => Recording.Of(printed, withFractions: !isDrawn));
        string[] differences = [.. Recording.Differences(JsonNode.Parse(File.ReadAllText(file)), printed)];
        Assert.True(differences.Length == 0, string.Join('\n', differences));
    }

    /// <summary>
    /// Each round of this fit draws paths where the last one ended, so another vector width gives other paths. Its recording
    /// therefore has the fields only, and here are the numbers.
    /// </summary>
    [Fact]
    public void A_simulated_fit_agrees_with_the_stored_one_within_their_simulation_errors()
    {
        sandbox.WithExample("snapshots");
        Shorten("snapshots");
        Printed stored = new(JsonNode.Parse(File.ReadAllText(GivenFit("snapshots")))!),
            fit = new(Json("fit", "model.toml"));
        double error = double.Hypot((double)stored.Json["simulation_error"]!, (double)fit.Json["simulation_error"]!);
        Expect.Close(stored.LogLikelihood, fit.LogLikelihood, 0, 4 * error);

        // A fit keeps the simulation error of each estimate under a tenth of its standard error.
        foreach ((string name, double estimate) in stored.Estimates)
        {
            double each = 0.1 * (double)stored.Parameter(name)["std_error"]!;
            Expect.Close(estimate, fit.Estimates[name], 0, 4 * Math.Sqrt(2) * each, name);
        }
    }

    [Fact]
    public void Every_bundled_example_has_cases() =>
        Assert.Equal(
            Sandbox.Heed(["example", "--json"]).Json["examples"]!.AsArray().Select(row => (string)row!["name"]!).Order(),
            Examples.Keys.Order()
        );

    public void Dispose() => sandbox.Dispose();

    private static string Recorded(string example, string name, Func<string> text)
    {
        string file = Repository.PathOf($"tests/Heed.Tests/Samples/recorded/{example}/{name}.json");
        if (!File.Exists(file))
        {
            Assert.True(Environment.GetEnvironmentVariable("HEED_RECORD") == "1", $"{file} is missing. Set HEED_RECORD=1.");
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            File.WriteAllText(file, text());
        }
        return file;
    }

    private JsonNode Print(string example, string name)
    {
        string design = File.Exists(sandbox["design.toml"]) ? "design.toml" : "model.toml";
        switch (name)
        {
            case "check" or "fit":
                return Json(name, "model.toml");
            case "fit-search":
                sandbox.Edit("search.toml", "search = true", "search = true\nprocedure = \"paper\"");
                return Json("fit", "search.toml");
            case "fit-tested":
                return Json("fit", "search.toml");
            case "check-search":
                return Json("check", "search.toml");
            case "simulate":
                return Json(name, design);
            case "montecarlo":
                return Json(name, design, "--replications", "2");
            case "evaluate-truth":
                Json("simulate", design);
                return Json("evaluate", "out/model.toml");
            case "evaluate":
                // At a maximum the gradient is only what the optimiser left.
                JsonNode evaluated = Json(name, "model.toml", "--fit", GivenFit(example));
                foreach (string parameter in evaluated["gradient"]!.AsObject().Select(slope => slope.Key).ToArray())
                    evaluated["gradient"]![parameter] = "*";
                return evaluated;
            case "compare":
                File.Copy(GivenFit(example), sandbox["whole.json"]);
                Append("model.toml", $"[fixed]\n{Examples[example].Held}");
                Json("fit", "model.toml", "--fit", sandbox["whole.json"], "--out", sandbox["held"]);
                return Sandbox.Heed(["compare", sandbox["held"], sandbox["whole.json"], "--json", "--out", sandbox["out"]]).Json;
            default:
                return Json(name, "model.toml", "--fit", GivenFit(example));
        }
    }

    /// <summary>
    /// A stored fit, without its tables and sentences. The last digits of a fresh one could turn a simulated choice, and so
    /// change all that follows.
    /// </summary>
    private string GivenFit(string example) => Recorded(example, "given-fit", () =>
        {
            JsonObject fit = Json("fit", "model.toml", "--out", sandbox["given"]).AsObject();
            foreach (JsonNode? table in fit["tables"]!.AsArray())
                fit.Remove((string)table!["name"]!);
            foreach (string list in (string[])["tables", "findings", "warnings"])
                fit[list] = new JsonArray();
            return Recording.Lines(fit);
        });

    /// <summary>Fewer starts, runs and draws than a user would want.</summary>
    private void Shorten(string example)
    {
        switch (example)
        {
            case "adoption":
                sandbox.Edit("model.toml", "best_seeds = 5", "best_seeds = 2\nruns = 100\n[predict]\nruns = 100");
                break;
            case "changing":
                Append("model.toml", $"{ShortRuns}\n[estimation]\nstarts = 1");
                break;
            case "expansion":
                sandbox.Edit("model.toml", "histories = 500", "histories = 50\n[whatif]\nhistories = 10");
                Append("model.toml", "[estimation]\nstarts = 5");
                sandbox.Edit("search.toml", "region = \"region\"\nnearest = 5", "nearest = 1");

                // Without a penalty, links that make no difference stay, in an order that rounding decides.
                sandbox.Edit("search.toml", "penalty = 0", "penalty = 1");
                sandbox.Write(
                    "search.toml",
                    $"{sandbox.Read("search.toml").Split("[attention]")[0]}[estimation]\nstarts = 5\n"
                        + "[attention]\nformula = \"own + own_near + rival_near\"\n[utility]\nformula = \"income + density\""
                );
                break;
            case "four-agents":
                Append("model.toml", NoInfluence);
                break;
            case "menu":
                sandbox.Edit("model.toml", "minutes = [0, 5, 10]", "minutes = [5]");
                sandbox.Edit("model.toml", "most = 6", "most = 2\n[estimation]\nstarts = 1");
                break;
            case "peers":
                Append("model.toml", $"{NoInfluence}\n{ShortRuns}");
                break;
            case "selection":
                Append("model.toml", $"{ShortRuns}\n[estimation]\nstarts = 5");
                break;
            case "snapshots":
                sandbox.Edit("model.toml", "draws = 1000", "draws = 200");
                Append("model.toml", ShortRuns);
                break;
        }
    }

    private void Append(string file, string lines) => sandbox.Write(file, $"{sandbox.Read(file)}\n{lines}\n");

    private JsonNode Json(string command, string model, params string[] more) =>
        sandbox.Heed(command, model, [.. more, "--json", "--threads", "1"]).Json;
}
