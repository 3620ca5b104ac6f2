using Heed.Custom;

namespace Heed.Tests.Studies;

/// <summary>
/// A sixth model, on the public API alone. A person either knows of a museum or does not, for good. If she does, her visits in
/// each month are Poisson. So someone who never comes may be unaware, or merely unlucky.
/// </summary>
internal sealed class VisitModel() : CustomModel("visits", "visits", "attention", "rate")
{
    private const int Attention = 0;
    private const int Rate = 1;

    protected override string? Refuse(double outcome) =>
        outcome >= 0 && double.IsInteger(outcome) ? null : "is not a count";

    protected override double LogLikelihood(double[] outcomes, double[][] indices, double[][] slopes)
    {
        double aware = Aware(indices),
            ifAware = 0;
        foreach ((double visits, double index) in outcomes.Zip(indices[Rate]))
            ifAware += visits * index - Math.Exp(index) - Enumerable.Range(1, (int)visits).Sum(k => Math.Log(k));
        bool neverCame = outcomes.Sum() == 0;
        double value = neverCame ? Math.Log(1 - aware + aware * Math.Exp(ifAware)) : Math.Log(aware) + ifAware;

        // Each score is its expectation given the data, in which she is aware with this chance.
        double posterior = neverCame ? aware * Math.Exp(ifAware - value) : 1;
        slopes[Attention][0] = posterior - aware;
        for (int month = 0; month < outcomes.Length; month++)
            slopes[Rate][month] = posterior * (outcomes[month] - Math.Exp(indices[Rate][month]));
        return value;
    }

    protected override IReadOnlyDictionary<string, double[]> Predict(double[][] indices) =>
        new Dictionary<string, double[]>
        {
            ["attention"] = Array.ConvertAll(indices[Rate], _ => Aware(indices)),
            ["visits"] = Array.ConvertAll(indices[Rate], index => Aware(indices) * Math.Exp(index)),
        };

    protected override double[] Simulate(double[][] indices, Random random)
    {
        bool isAware = random.NextDouble() < Aware(indices);
        return Array.ConvertAll(indices[Rate], index => isAware ? Poisson(Math.Exp(index), random) : 0);
    }

    // Attention reads her traits, which are the same in every month.
    private static double Aware(double[][] indices) => 1 / (1 + Math.Exp(-indices[Attention][0]));

    private static double Poisson(double mean, Random random)
    {
        int count = 0;
        for (double time = -Math.Log(random.NextDouble()); time < mean; time -= Math.Log(random.NextDouble()))
            count++;
        return count;
    }
}
