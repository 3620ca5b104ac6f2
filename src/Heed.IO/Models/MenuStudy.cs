using Heed.Data;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Menu;
using Heed.Results;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "menu".</summary>
internal sealed class MenuStudy : ModelStudy
{
    private readonly MenuModel model;
    private readonly Lazy<Table?> choices,
        occasions;
    private readonly string? weights;
    private readonly MenuSimulation simulation;
    private readonly MenuWhatIf whatIf;
    private readonly MenuRecommendation? recommendation;
    private readonly MenuIdentification identification;
    private readonly bool? identifiesFromModel;

    public MenuStudy(ModelFile file)
        : base(file)
    {
        Section root = file.Root,
            data = root.Child("data"),
            attention = root.Child("attention"),
            utility = root.Child("utility"),
            estimation = root.Child("estimation");
        (choices, occasions, weights) = (file.Table(data, "choices"), file.Table(data, "occasions"), data.Text("weights"));
        file.ReadHeaders("occasion", "consumer", "product", "chosen", "market_size", "available");
        model = new MenuModel
        {
            Outside = root.Choice(
                "outside",
                ("observed", OutsideOption.Observed),
                ("unobserved", OutsideOption.Unobserved),
                ("none", OutsideOption.None)
            ) ?? OutsideOption.Observed,
            Always = root.Texts("always") ?? [],
            DefaultColumn = attention.Text("default"),
            Attention = attention.Exists ? MenuSections.Equation(attention, null) : null,
            Utility = MenuSections.Equation(utility, new MenuModel().Utility.Formula),
            Classes = root.Whole("classes") ?? 1,
            Membership = root.Child("class").Text("formula"),
            AttentiveClasses = MenuSections.Attentive(root.Child("class")),
            Nests = MenuSections.Lists(utility, "nests"),
            ScaleForEachNest = utility.Choice("nest_scales", ("shared", false), ("each", true)) ?? false,
            Money = utility.Text("money"),
            InMoneyUnits = utility.Choice("space", ("preference", false), ("money", true)) ?? false,
            Folds = estimation.Whole("folds"),
            Draws = estimation.Whole("draws"),
            MinimumDistance = MenuSections.Method(estimation),
        };
        (simulation, whatIf, recommendation) = (
            MenuSections.Simulation(root.Child("simulate")),
            MenuSections.WhatIf(root),
            MenuSections.Recommendation(root.Child("recommend"))
        );
        identification = MenuSections.Identification(root.Child("identify"), FitOptions);
        identifiesFromModel = root.Child("identify").Choice("source", ("data", false), ("model", true));
    }

    public override (string[] Units, string[] Owners) Identifiers => (["occasion"], ["consumer"]);

    public override Problem Bind(FitResult? earlier) => model.Bind(ReadData(), earlier);

    public override SimulatedData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        MenuSimulation design = options.Onto(simulation) with { SamplingWeights = FitOptions.Errors == StandardErrors.Robust };
        var (data, truth, warnings) = MenuSimulator.Simulate(model, parameters, design, ReadData(), earlier);
        var study = new SimulatedData(new() { ["choices"] = data.Choices! }, [], truth, warnings);
        if (data.Occasions is not null)
            study.Tables["occasions"] = data.Occasions;
        if (data.Weights is not null)
            study.Settings["weights"] = data.Weights;
        return study;
    }

    public override Analysis Predict(QuestionInputs inputs)
    {
        MenuProblem problem = model.Bind(ReadData(), inputs.Fit);
        Analysis analysis = Predictions(problem, inputs);
        return problem.Consumers(inputs.Parameters, inputs.Options) is { } consumers
            ? analysis with
            {
                Parts =
                [
                    .. analysis.Parts,
                    new ResultTable("consumers", "Each consumer, given her choices", consumers) { Shown = 10 },
                ],
            }
            : analysis;
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs)
    {
        if (question == Question.Identify)
            return Identify(inputs);
        if (question is not (Question.WhatIf or Question.Recommend))
            return null;
        if (question == Question.Recommend && recommendation is null)
            throw InputException.AtKey(
                "recommend",
                "The model file does not say what a recommendation is.",
                "Add [recommend] with variable = \"recommended\", naming your 0/1 column."
            );
        MenuProblem problem = model.Bind(ReadData(), inputs.Fit);
        return (question, inputs.Fit) switch
        {
            (Question.WhatIf, { } fit) => problem.WhatIf(fit, whatIf, inputs.Options),
            (Question.WhatIf, null) => problem.WhatIf(inputs.Parameters, whatIf, inputs.Options),
            (_, { } fit) => problem.Recommend(fit, recommendation!, inputs.Options),
            _ => problem.Recommend(inputs.Parameters, recommendation!, inputs.Options),
        };
    }

    // By default the model's own probabilities serve only where there are no choices to count.
    private Analysis Identify(QuestionInputs inputs)
    {
        MenuData data = ReadData();
        if (!(identifiesFromModel ?? data.Choices?.Find("chosen") is null))
            return model.Bind(data, inputs.Fit).Identify(identification, inputs.Options);
        MenuProblem problem = model.Bind(
            data.Choices is null ? model.Simulate(inputs.Parameters, inputs.Options.Onto(simulation), data, inputs.Fit) : data,
            inputs.Fit
        );
        return problem.IdentifyExact(inputs.Parameters, identification, inputs.Options);
    }

    private MenuData ReadData()
    {
        var data = new MenuData
        {
            Choices = choices.Value,
            Occasions = occasions.Value,
            Weights = weights,
        };
        File.CheckTables();
        return data;
    }
}
