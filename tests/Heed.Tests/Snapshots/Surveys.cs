using Heed.Data;
using Heed.Revisions;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Snapshots;

/// <summary>Waves written as digits, one an agent, with a dot for a missing cell; and the long run by linear algebra.</summary>
internal static class Surveys
{
    public static RevisionData With(this RevisionData data, InEquilibrium kind, params (double Time, string Choices)[] waves)
    {
        var cells = waves.SelectMany(wave => wave.Choices.Select((choice, agent) => (wave.Time, agent, choice))).ToArray();
        return data with
        {
            Equilibrium = kind,
            Snapshots = new Table()
                .With("time", cells.Select(cell => cell.Time))
                .With("agent", cells.Select(cell => cell.agent))
                .With("choice", cells.Select(cell => cell.choice == '.' ? null : SmallWorld.Names[cell.choice - '0'])),
        };
    }

    public static RevisionData WithDraws(this RevisionData data, params IEnumerable<string> waves) =>
        data.With(InEquilibrium.EveryWave, [.. waves.Select((choices, time) => ((double)time, choices))]);

    /// <summary>1 for each state that agrees with a wave.</summary>
    public static Vector<double> Fits(this SmallWorld world, string choices) =>
        Vector<double>.Build.DenseOfEnumerable(
            world.States.Select(y => y.Zip(choices).All(cell => cell.Second is '.' || cell.Second - '0' == cell.First) ? 1.0 : 0)
        );

    public static Vector<double> LongRun(this SmallWorld world)
    {
        Matrix<double> balance = world.Generator().Transpose();
        balance.SetRow(0, Vector<double>.Build.Dense(balance.RowCount, 1));
        return balance.Solve(Vector<double>.Build.Dense(balance.RowCount, state => state == 0 ? 1 : 0));
    }
}
