namespace Heed.Tests;

public class CallerPageTests
{
    [Theory]
    [InlineData("r", "fit.R")]
    [InlineData("python", "fit.py")]
    public void The_page_on_R_and_Python_shows_the_very_scripts_that_are_run(string language, string script)
    {
        string code = File.ReadAllText(Repository.PathOf($"scripts/callers/{script}"));
        Assert.Contains($"```{language}\n{code}```", File.ReadAllText(Repository.PathOf("docs/r-and-python.md")));
    }
}
