using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Custom;

/// <summary>The tables of a custom model.</summary>
/// <param name="Observations">One row an observation: agent, the outcome, covariates.</param>
/// <param name="Agents">One row an agent, with her covariates.</param>
/// <param name="Edges">The links.</param>
/// <param name="Undirected">Whether each link holds both ways.</param>
internal sealed record CustomData(Table Observations, Table? Agents, Table? Edges, bool Undirected);

/// <summary>A custom model's equations on its data: all that its indices need, and nothing of the outcomes.</summary>
internal sealed class CustomSample
{
    public CustomSample(CustomModel model, string[] formulas, CustomData data, Description description, Network? network = null)
    {
        (Model, Data) = (model, data);
        Column ids = data.Observations.Require("agent");
        Agents = Population.Read(data.Agents, data.Edges?.Require("agent"), data.Edges?.Require("peer"), ids);
        Network = network ?? EdgeList.Read(data.Edges, Agents, data.Undirected, description.Warnings);
        ILookup<int, int> rows = ids.Rows.ToLookup(row => Agents.IndexOf(ids, row));
        RowsOf = [.. Enumerable.Range(0, Agents.Count).Select(agent => rows[agent].ToArray())];
        foreach ((string name, string formula) in model.Equations.Zip(formulas))
            Equations.Add(new CustomEquation(name, formula, Equations.Sum(equation => equation.Count), this, description));
    }

    public CustomModel Model { get; }

    public CustomData Data { get; }

    public Population Agents { get; }

    public Network Network { get; }

    /// <summary>Each agent's rows of the observations.</summary>
    public int[][] RowsOf { get; }

    /// <summary>The agents who have any.</summary>
    public int[] Observed => field ??= [.. Enumerable.Range(0, Agents.Count).Where(agent => RowsOf[agent].Length > 0)];

    public List<CustomEquation> Equations { get; } = [];

    public double[][] Indices(int agent, double[] parameters) =>
        [
            .. Equations.Select(equation =>
                Array.ConvertAll(RowsOf[agent], row => equation.Rows.Index(equation.RowOf[row], parameters))
            ),
        ];

    /// <summary>The model's quantities, each with a value for every observation.</summary>
    public OrderedDictionary<string, double[]> Predict(double[] parameters)
    {
        var quantities = new OrderedDictionary<string, double[]>();
        foreach (int agent in Observed)
        {
            foreach ((string name, double[] values) in Model.QuantitiesOf(Indices(agent, parameters)))
                Place(
                    agent,
                    values,
                    quantities[name] = quantities.GetValueOrDefault(name) ?? new double[Data.Observations.RowCount]
                );
        }
        return quantities;
    }

    public double[] Simulate(double[] parameters, Random random)
    {
        var outcomes = new double[Data.Observations.RowCount];
        foreach (int agent in Observed)
            Place(agent, Model.Draw(Indices(agent, parameters), random), outcomes);
        return outcomes;
    }

    private void Place(int agent, double[] values, double[] column)
    {
        if (values.Length != RowsOf[agent].Length)
            throw new InvalidOperationException($"The {Model.Name} model must give one value for each observation of an agent.");
        foreach ((int row, double value) in RowsOf[agent].Zip(values))
            column[row] = value;
    }
}

/// <summary>A formula in the columns of both tables, the number of an agent's peers, and their mean of any trait.</summary>
internal sealed class CustomEquation : BoundEquation
{
    private readonly List<(int Slot, double[] ByAgent)> ofPeers = [];

    public CustomEquation(string name, string formula, int firstParameter, CustomSample sample, Description description)
        : base(name, firstParameter, description)
    {
        (Population agents, Table observations) = (sample.Agents, sample.Data.Observations);
        int[][] peers = [.. agents.Rows.Select((_, agent) => sample.Network.PeersOf(agent).ToArray())];
        ofPeers.Add((Scope.DefineNumber("degree").Slot, [.. peers.Select(own => (double)own.Length)]));
        Scope.DefineFunction("peer_mean", (argument, slot) =>
        {
            double[] byRow = ColumnExpression.Evaluate(
                argument,
                agents.Table ?? agents.ToTable(),
                new Scope(Scope.Key, description.Warnings)
            );
            ofPeers.Add(
                (slot, [.. peers.Select(own => own.Select(peer => byRow[agents.Rows[peer]]).DefaultIfEmpty().Average())])
            );
        });
        Covariates ofObservation = Scope.AddTable(observations, observations.Find(sample.Model.Outcome)),
            ofAgent = Scope.AddTable(agents.Table);
        Bind(formula);

        (Rows, RowOf) = (new DistinctRows(Design, firstParameter), new int[observations.RowCount]);
        var variables = new double[Slots];
        foreach (int agent in sample.Observed)
        {
            ofAgent.Load(agents.Rows[agent], variables);
            ofPeers.ForEach(variable => variables[variable.Slot] = variable.ByAgent[agent]);
            foreach (int row in sample.RowsOf[agent])
            {
                ofObservation.Load(row, variables);
                if ((RowOf[row] = Rows.Intern(variables)) < 0)
                    throw Design.NotFinite(variables, $"agent {Words.Quote(agents.Labels[agent])}", column =>
                        ofObservation.Has(column.Name) ? row : agents.Rows[agent]
                    );
            }
        }
    }

    public DistinctRows Rows { get; }

    /// <summary>The design row of each observation.</summary>
    public int[] RowOf { get; }

    protected override bool IsPeerVariable(Variable variable) => ofPeers.Exists(entry => entry.Slot == variable.Slot);
}
