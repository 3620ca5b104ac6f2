using Heed.Custom;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Numerics;
using Heed.Results;

namespace Heed.IO.Studies;

/// <summary>A model file that names a user's own model.</summary>
internal sealed class CustomStudy : ModelStudy
{
    private readonly CustomModel model;
    private readonly string[] formulas;
    private readonly Lazy<Table?> observations,
        agents,
        edges;
    private readonly bool undirected;
    private readonly CustomScenario[] scenarios;

    public CustomStudy(ModelFile file, CustomModel model)
        : base(file)
    {
        Section data = file.Root.Child("data");
        (this.model, formulas) = (model, [.. model.Equations.Select(name => file.Root.Child(name).Text("formula") ?? "1")]);
        (observations, agents, edges) = (file.Table(data, "observations"), file.Table(data, "agents"), file.Table(data, "edges"));
        undirected = data.Flag("undirected") ?? false;
        file.ReadHeaders("agent", "id", "peer", "link");
        scenarios = [.. file.Root.Children("scenario").Select(ReadScenario)];
    }

    public override CustomProblem Bind(FitResult? earlier)
    {
        Table rows = observations.Value
            ?? throw File.Root.Child("data").Missing("observations", "\"observations.csv\", under [data]");
        var data = new CustomData(rows, agents.Value, edges.Value, undirected);
        File.CheckTables();
        return new CustomProblem(model, formulas, data, earlier);
    }

    public override SimulatedData Simulate(IReadOnlyDictionary<string, double> parameters, RunOptions options, FitResult? earlier)
    {
        CustomProblem problem = Bind(earlier);
        (CustomSample sample, double[] truth) = (problem.Sample, ParameterSettings.Complete(problem.Parameters, parameters));
        Table simulated = problem.Simulate(truth, options.Seed);
        var tables = new OrderedDictionary<string, Table>
        {
            ["observations"] = simulated.With("agent", Labels.In(simulated.Require("agent"))),
            ["agents"] = sample.Agents.ToTable(),
        };
        if (sample.Network.Links > 0)
            tables["edges"] = EdgeList.Write(sample.Network, sample.Agents.Labels);
        var values = new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create));
        return new SimulatedData(tables, [], values, problem.Description.Warnings);
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs)
    {
        if (question != Question.WhatIf)
            return null;
        CustomProblem problem = Bind(inputs.Fit);
        return CustomWhatIf.Run(
            problem,
            problem.UncertaintyOf(inputs.Parameters, inputs.Fit),
            scenarios,
            new Workers(inputs.Options)
        );
    }

    private static CustomScenario ReadScenario(Section section) =>
        new(
            section.Text("name") ?? throw section.Missing("name", "\"cheaper\""),
            section.ColumnValues("set"),
            section.Pairs("add_links") ?? [],
            section.Pairs("cut_links") ?? []
        );
}
