using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.IO;

namespace Heed.Tests.IO;

public class FitFileTests
{
    /// <summary>Files as releases wrote them. They are never edited or made again.</summary>
    public static TheoryData<string> Samples =>
        [
            .. Directory
                .GetFiles(Repository.PathOf("tests/Heed.Tests/Samples"), "fit-*.json")
                .Select(path => Path.GetFileName(path)),
        ];

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_stored_fit_opens_whole(string sample)
    {
        string path = Repository.PathOf($"tests/Heed.Tests/Samples/{sample}");
        JsonObject rewritten = FitFile.ToJson(FitFile.Read(path));
        foreach ((string key, JsonNode? stored) in JsonNode.Parse(File.ReadAllText(path))!.AsObject())
        {
            if (key is "aic" or "bic")
                Expect.Close((double)stored!, (double)rewritten[key]!, 1e-14);
            else
                Assert.True(JsonNode.DeepEquals(stored, JsonNode.Parse(rewritten[key]?.ToJsonString() ?? "null")), key);
        }
    }

    [Theory]
    [InlineData("peers")]
    [InlineData("selection")]
    [InlineData("expansion")]
    [InlineData("adoption")]
    [InlineData("menu")]
    public void A_stored_fit_still_gives_its_log_likelihood_on_its_data(string example)
    {
        string path = Repository.PathOf($"tests/Heed.Tests/Samples/fit-1-{example}.json");
        using Sandbox sandbox = new Sandbox().WithExample(example);
        FitResult fit = FitFile.Read(path);
        Expect.Close(
            fit.LogLikelihood,
            (double)sandbox.Heed("evaluate", "model.toml", "--fit", path, "--json").Json["log_likelihood"]!,
            1e-10
        );
    }

    [Theory]
    [InlineData("{\n\"format\": 1,,", "line 2")]
    [InlineData("{\"format\": 1, \"model\": \"peers\"}", "no 'converged'")]
    [InlineData("{\"format\": 99}", "Update Heed")]
    [InlineData("[]", "not a complete fit")]
    public void A_damaged_or_later_file_is_refused(string text, string message)
    {
        using var sandbox = new Sandbox();
        Expect.Refusal(() => FitFile.Read(sandbox.Write("fit.json", text)), "fit.json", message);
    }
}
