using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Averages over what is unseen of one consumer, her class and her random terms: load her menus, then ask for a likelihood, or
/// for the probabilities of one menu. It keeps scratch space, so each thread needs its own.
/// </summary>
internal sealed class Integrator
{
    private readonly MenuSystem system;
    private readonly double[][] slots, slopes;
    private readonly double[] logShares, shares, logs, probabilities, considered;
    private MenuRows rows;
    private int[] menus = [], purchases = [];
    private int menuCount, consumer;

    /// <summary>During a fit, some slots hold the angles of <see cref="CorrelatedTerms"/>.</summary>
    public Integrator(MenuSystem system, ITasteDraws draws, bool fullAttention = false, bool[]? isAngle = null)
    {
        (this.system, rows, int count) = (system, system.Rows, system.Layout.Classes);
        Classes = Array.ConvertAll(
            system.Layout.IsAttentive,
            attends => new ClassIntegrator(system, draws, fullAttention || attends, isAngle)
        );
        double[][] ForEachClass() => Array.ConvertAll(Classes, _ => new double[count > 1 ? system.Slots.Count : 0]);
        (slots, slopes, logShares, shares, logs) = (
            ForEachClass(),
            ForEachClass(),
            new double[count],
            new double[count],
            new double[count]
        );
        (probabilities, considered, shares[0]) = (new double[system.Menus.Largest], new double[system.Menus.Largest], 1);
    }

    public ClassIntegrator[] Classes { get; }

    /// <summary>The loaded consumer's chance of each class.</summary>
    public ReadOnlySpan<double> Shares => shares;

    /// <summary>Computes the indices of some menus of one consumer. After a gradient has been taken, load again.</summary>
    public void Load(MenuRows rows, ReadOnlySpan<int> menus, int consumer, double[] parameters)
    {
        if (system.Membership is not { } membership)
        {
            Classes[0].Load(rows, menus, consumer, parameters);
            return;
        }
        (this.rows, menuCount, this.consumer) = (rows, menus.Length, consumer);
        if (this.menus.Length < menuCount)
            (this.menus, purchases) = (new int[2 * menuCount], [.. Enumerable.Repeat(MenuRule.Anything, 2 * menuCount)]);
        menus.CopyTo(this.menus);
        membership.LogShares(consumer, parameters, logShares);
        for (int one = 0; one < Classes.Length; one++)
        {
            shares[one] = Math.Exp(logShares[one]);
            Classes[one].Load(rows, menus, consumer, system.Layout.Expand(parameters, one, slots[one]));
        }
    }

    /// <summary>For a simulation: puts the loaded consumer in one class, which the probabilities are then of.</summary>
    public void DrawClass(RandomStream random)
    {
        int drawn = Classes.Length > 1 ? random.Pick(shares) : 0;
        Array.Clear(shares);
        shares[drawn] = 1;
    }

    /// <inheritdoc cref="ClassIntegrator.LogLikelihood"/>
    public double LogLikelihood(ReadOnlySpan<int> targets, bool givenPurchases, double factor, double[] gradient)
    {
        if (Classes.Length == 1)
            return Classes[0].LogLikelihood(targets, givenPurchases, factor, gradient);
        double value = Mixed(targets, factor, gradient);
        if (!givenPurchases)
            return value;
        for (int one = 0; one < Classes.Length; one++)
            Classes[one].Load(rows, menus.AsSpan(0, menuCount), consumer, slots[one]);
        return value - Mixed(purchases.AsSpan(0, menuCount), -factor, gradient);
    }

    /// <summary>The chance of each class given the targets. It leaves each class with its own posterior.</summary>
    public double[] Posterior(ReadOnlySpan<int> targets)
    {
        double value = LogLikelihood(targets, false, 1, new double[system.Names.Count]);
        return Classes.Length == 1
            ? [double.IsFinite(value) ? 1 : double.NaN]
            : Array.ConvertAll(logs, log => Math.Exp(log - value));
    }

    /// <inheritdoc cref="ClassIntegrator.Probabilities"/>
    public double Probabilities(Span<double> chosen, Span<double> noticed = default, int step = 0, int firstRow = 0)
    {
        if (Classes.Length == 1)
            return Classes[0].Probabilities(chosen, noticed, step, firstRow);
        (int size, double purchase) = (rows.Utility.Starts[menus[step] + 1] - rows.Utility.Starts[menus[step]], 0);
        chosen[..size].Clear();
        noticed.Clear();
        for (int one = 0; one < Classes.Length; one++)
        {
            if (shares[one] == 0)
                continue;
            purchase +=
                shares[one] * Classes[one].Probabilities(probabilities, noticed.IsEmpty ? default : considered, step, firstRow);
            Dense.AddScaled(chosen[..size], shares[one], probabilities.AsSpan(0, size));
            if (!noticed.IsEmpty)
                Dense.AddScaled(noticed[..size], shares[one], considered.AsSpan(0, size));
        }
        return purchase;
    }

    private double Mixed(ReadOnlySpan<int> targets, double factor, double[] gradient)
    {
        for (int one = 0; one < Classes.Length; one++)
        {
            Array.Clear(slopes[one]);
            logs[one] = logShares[one] + Classes[one].LogLikelihood(targets, false, 1, slopes[one]);
        }
        double value = Logistic.LogSumExp(logs);
        for (int one = 0; one < Classes.Length; one++)
        {
            double posterior = Math.Exp(logs[one] - value);

            // A class that rules her choices out has no slopes.
            if (posterior > 0)
                system.Layout.AddTo(gradient, one, factor * posterior, slopes[one]);
            system.Membership!.AddTo(gradient, consumer, one, factor * (posterior - shares[one]));
        }
        return value;
    }
}
