using Heed.Numerics;

namespace Heed.Menu;

/// <summary>One product's shock in one equation.</summary>
/// <param name="Equation">The equation's name.</param>
/// <param name="Product">The product.</param>
/// <param name="Position">Its place among the parameters of the model that is given the shocks.</param>
/// <param name="Spread">The place of its standard deviation among the model's own parameters; -1 where that is known.</param>
/// <param name="KnownSpread">The standard deviation, where it is no parameter.</param>
/// <param name="Unit">The size of a shock that moves the index by about 1.</param>
internal sealed record Shock(string Equation, string Product, int Position, int Spread, double KnownSpread, double Unit)
{
    public static Shock[] AllOf(MenuSystem system) =>
        [
            .. from equation in system.GivenShocks.ShockedEquations
            let declared = equation.Terms.Shocks!.Value
            from product in system.ProductLevels.Index()
            select new Shock(
                equation.Name,
                product.Item,
                system.GivenShocks.Layout.Positions(equation.Terms.FirstShockSlot + product.Index).Single(),
                declared.Spread < 0 ? -1 : system.Layout.Positions(declared.Spread).Single(),
                declared.KnownSpread,
                equation.Name == "utility" ? 1 / system.TermSizes.TypicalScale : 1
            ),
        ];

    public double SpreadAt(double[] parameters) => Spread < 0 ? KnownSpread : parameters[Spread];
}

/// <summary>
/// The log-likelihood given the product shocks, with its second and third derivatives in them. These are differences of the exact
/// gradient, in which each term is moved along its own products' shocks only.
/// </summary>
internal sealed class ConditionalLikelihood
{
    // In units of the index. Each balances the error of its difference against rounding.
    private const double SecondStep = 1e-4;
    private const double ThirdStep = 3e-3;

    private readonly int[] positions;
    private readonly int[][] shocksOfTerm;
    private readonly ILookup<int, CriterionTerm> termsOfShock;

    /// <summary>Joins a model to the likelihood of its <see cref="MenuSystem.GivenShocks"/>.</summary>
    public ConditionalLikelihood(MenuSystem system, MenuLikelihood terms)
    {
        (System, Terms, Shocks, MenuSystem given) = (system, terms, Shock.AllOf(system), system.GivenShocks);
        positions = [.. system.Names.Select(name => given.Names.IndexOf(name))];
        shocksOfTerm = Array.ConvertAll(terms.Summed, term =>
            (
                from equation in given.ShockedEquations.Index()
                from position in term.Menus.SelectMany(given.Menus.Positions)
                where !given.RowsOf(equation.Item).Certain[position]
                select equation.Index * given.ProductLevels.Count + given.LevelOfProduct[given.Menus.Product[position]]
            )
                .Distinct()
                .ToArray()
        );
        termsOfShock = terms
            .Summed.Zip(shocksOfTerm)
            .SelectMany(one => one.Second, (one, shock) => (Shock: shock, Term: one.First))
            .ToLookup(pair => pair.Shock, pair => pair.Term);
    }

    /// <summary>The model whose shocks are random.</summary>
    public MenuSystem System { get; }

    public MenuLikelihood Terms { get; }

    public Shock[] Shocks { get; }

    /// <summary>How many shocks a term depends on, on average.</summary>
    public double ShocksPerTerm => shocksOfTerm.Average(own => own.Length);

    /// <summary>The shocks on which some choice depends.</summary>
    public IEnumerable<Shock> Seen => Shocks.Where((_, k) => termsOfShock.Contains(k));

    /// <summary>The model's parameters and the shocks, as one point.</summary>
    public double[] Join(double[] parameters, double[] shocks)
    {
        var point = new double[positions.Length + Shocks.Length];
        foreach ((int index, int position) in positions.Index())
            point[position] = parameters[index];
        foreach ((int k, Shock shock) in Shocks.Index())
            point[shock.Position] = shocks[k];
        return point;
    }

    /// <summary>The part of a joined vector that belongs to the model's parameters.</summary>
    public double[] InParameters(double[] joined) => Array.ConvertAll(positions, position => joined[position]);

    public double[] InShocks(double[] joined) => Array.ConvertAll(Shocks, shock => joined[shock.Position]);

    public EvaluatedPoint At(double[] parameters, double[] shocks, Workers workers) =>
        EvaluatedPoint.At((point, gradient) => Terms.Evaluate(point, gradient, workers), Join(parameters, shocks));

    /// <summary>For each shock, the derivative of the whole gradient in it.</summary>
    public double[][] SecondDerivatives(double[] joined, Workers workers)
    {
        var rows = new double[Shocks.Length][];
        workers.ForChunks(Shocks.Length, 8, (from, to) =>
        {
            var add = Terms.NewGradientAdder();
            for (int k = from; k < to; k++)
            {
                workers.StopIfCancelled();
                (double step, double[] unit) = (SecondStep * Shocks[k].Unit, Dense.Unit(joined.Length, Shocks[k].Position));
                (double[] ahead, double[] behind) = (Dense.Step(joined, step, unit), Dense.Step(joined, -step, unit));
                rows[k] = new double[joined.Length];
                foreach (CriterionTerm term in termsOfShock[k])
                {
                    add(term, 0.5 / step, ahead, rows[k]);
                    add(term, -0.5 / step, behind, rows[k]);
                }
            }
        });
        return rows;
    }

    /// <summary>The whole gradient of half the trace of a fixed covariance matrix times the Hessian in the shocks.</summary>
    public double[] TraceGradient(double[] joined, double[][] covariance, Workers workers)
    {
        var gradient = new double[joined.Length];
        workers.Sum(shocksOfTerm.Length, 64, gradient, (from, to, part) =>
        {
            (var add, double[] moved) = (Terms.NewGradientAdder(), (double[])[.. joined]);
            for (int index = from; index < to; index++)
            {
                (CriterionTerm term, int[] own, double centre) = (Terms.Summed[index], shocksOfTerm[index], 0);
                double[][] root = Array.ConvertAll(own, i => Array.ConvertAll(own, j => covariance[i][j]));
                Cholesky.Factor(root, 1e-200);

                // The trace is the sum of the second derivatives along the root's columns.
                for (int column = 0; column < own.Length; column++)
                {
                    double squares = 0;
                    for (int i = column; i < own.Length; i++)
                        squares += Math.Pow(root[i][column] / Shocks[own[i]].Unit, 2);
                    (double step, double factor) = (ThirdStep / Math.Sqrt(squares), squares / (2 * ThirdStep * ThirdStep));
                    foreach (int sign in (ReadOnlySpan<int>)[1, -1])
                    {
                        for (int i = column; i < own.Length; i++)
                            moved[Shocks[own[i]].Position] = joined[Shocks[own[i]].Position] + sign * step * root[i][column];
                        add(term, factor, moved, part);
                    }

                    moved[Shocks[own[column]].Position] = joined[Shocks[own[column]].Position];
                    centre -= 2 * factor;
                }

                add(term, centre, joined, part);
            }

            return 0;
        });
        return gradient;
    }
}
