using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>The likelihood with the random effects integrated out: a sum over the units that have them.</summary>
internal sealed class IntegratedLikelihood(IConditionalLikelihood model, int level, long seed) : ILikelihood
{
    // What finding the mode, and allowing for its movement, cost in nodes.
    private const int Overhead = 30;
    private const double CostOfNode = 0.04;

    private readonly EffectSet effects = model.Effects;

    public EffectRules Rules { get; } = new(model.Effects.Dimensions, level, seed);

    public long Observations => model.Common.Observations;

    public bool IsConcave => false;

    public double Cost => (model.Cost + CostOfNode * effects.Units.Count) * (Rules.Count + Overhead);

    private int UnitsInChunk => (int)Math.Clamp(effects.Units.Count * 500 / (1 + Cost), 1, 4096);

    /// <summary>
    /// The likelihood for a check, which comes with the options of a fit and needs no precision, or to evaluate.
    /// </summary>
    public static IntegratedLikelihood For(IConditionalLikelihood model, RunOptions options) =>
        new(model, options is FitOptions ? EffectRules.Usual : EffectRules.Finest, options.Seed);

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        workers.Sum(effects.Units.Count, UnitsInChunk, gradient, (first, end, part) =>
        {
            UnitIntegrator integrator = NewIntegrator(parameters);
            double sum = 0;
            for (int unit = first; unit < end && double.IsFinite(sum); unit++)
                sum += integrator.Integrate(unit, Rules.Of(unit), part);
            return sum;
        });

    /// <summary>Something of each unit's posterior, read from the integrator that has just been through it.</summary>
    public T[] Posteriors<T>(double[] parameters, Func<int, UnitIntegrator, T> read, Workers workers) =>
        ForUnits(parameters, workers, (unit, integrator) =>
            double.IsFinite(integrator.Integrate(unit, Rules.Of(unit), null))
                ? read(unit, integrator)
                : throw FindImpossible(parameters, workers.Serial) ?? LikelihoodErrors.Overflow()
        );

    // An effect has mean 0, so it moves the index in a way that no other term does.
    public CrossProducts DesignMoments() => model.Common.DesignMoments().Apart(effects.Spreads);

    // A few groups have few scores, but may hold many observations.
    public CrossProducts Sensitivity(double[] parameters, Workers workers) =>
        model.Probe.Sensitivity(parameters, workers).Apart(effects.Spreads);

    /// <summary>A term is all of one unit, which is known by its first member.</summary>
    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) =>
        ForUnits(parameters, workers, (unit, integrator) =>
            {
                var gradient = new double[parameters.Length];
                double value = integrator.Integrate(unit, Rules.Of(unit), gradient);
                return new UnitTerm(effects.Units.Members[unit][0], value, Score.Take(gradient));
            })
            .Where(term => term.Score.Parameters.Length > 0 || Math.Abs(term.Value) > 1e-9);

    public int[] ClusterOfUnit(string cluster)
    {
        int[] clusterOf = [.. model.ClusterOfAgent(cluster)];
        foreach ((int unit, int[] members) in effects.Units.Members.Index())
        {
            int[] found = [.. members.Select(agent => clusterOf[agent]).Where(number => number >= 0).Distinct()];
            if (found.Length > 1)
                throw InputException.AtKey(
                    "estimation.cluster",
                    $"Those who share random effects form one observation, but {effects.Units.Noun} "
                        + $"{Words.Quote(effects.Units.Names[unit])} lies in several clusters.",
                    $"Cluster by {Words.Quote(effects.Units.Noun)} or by a column of larger groups."
                );
            clusterOf[members[0]] = found.FirstOrDefault(-1);
        }
        return clusterOf;
    }

    public InputException? FindImpossible(double[] parameters, Workers workers) =>
        model.Common.FindImpossible(
            [.. parameters.Select((value, index) => effects.Spreads.Contains(index) ? 0 : value)],
            workers
        );

    public ILikelihood Pilot(Workers workers) =>
        new TetheredPilot(new IntegratedLikelihood(model, EffectRules.Rough, seed), effects);

    /// <summary>From the units' differences to other draws.</summary>
    public double? SimulationError(double[] parameters, Workers workers)
    {
        if (!Rules.AreDraws)
            return null;
        var other = new EffectRules(effects.Dimensions, level, seed + 1);
        double[] differences = ForUnits(parameters, workers, (unit, integrator) =>
            integrator.Integrate(unit, Rules.Of(unit), null) - integrator.Integrate(unit, other.Of(unit), null)
        );
        IEnumerable<double> bySet = differences
            .Index()
            .GroupBy(one => Rules.Of(one.Index), one => one.Item)
            .Select(set => set.Sum());
        return Math.Sqrt(bySet.Sum(sum => sum * sum) / 2);
    }

    private UnitIntegrator NewIntegrator(double[] parameters) => new(model, parameters, Rules.Count);

    private T[] ForUnits<T>(double[] parameters, Workers workers, Func<int, UnitIntegrator, T> compute)
    {
        var results = new T[effects.Units.Count];
        workers.ForChunks(results.Length, UnitsInChunk, (first, end) =>
        {
            UnitIntegrator integrator = NewIntegrator(parameters);
            for (int unit = first; unit < end; unit++)
                results[unit] = compute(unit, integrator);
        });
        return results;
    }
}
