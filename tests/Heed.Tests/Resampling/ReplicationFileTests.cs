using Heed.IO.Studies;

namespace Heed.Tests.Resampling;

public sealed class ReplicationFileTests
{
    private static readonly string Folder = Repository.PathOf("replication");

    /// <summary>The model files to simulate. One whose name ends in -fit is opened through the design that names it.</summary>
    public static TheoryData<string> Designs =>
        [
            .. Directory
                .GetDirectories(Folder)
                .SelectMany(study => Directory.GetFiles(study, "*.toml"))
                .Where(path => !path.EndsWith("-fit.toml", StringComparison.Ordinal))
                .Select(path => Path.GetRelativePath(Folder, path)),
        ];

    [Theory]
    [MemberData(nameof(Designs))]
    public void Each_design_simulates_data_that_its_model_can_be_bound_to(string name)
    {
        static ModelStudy Open(string path) => ModelStudy.Open(new ModelFile(path, CancellationToken.None));
        ModelStudy design = Open(Path.Combine(Folder, name));
        ModelStudy fitted = design.Replication.FittedModel is { } path ? Open(path) : design;
        SimulatedData data = design.Simulate(design.FitOptions.Start, new RunOptions(), null);

        ModelStudy bound = ModelStudy.Open(fitted.File.With(data.ModelFile(fitted.File.Root, 1), data.Tables));
        Assert.NotEmpty(data.Truth);
        Assert.Equal(data.Truth.Keys.Order(), bound.Bind(null).ParameterNames.Order());
    }
}
