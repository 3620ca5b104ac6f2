using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>
/// Finds a process's long run and path: group by group where that can be exact, and by simulation for the rest.
/// </summary>
internal sealed class LongRunSolver
{
    // States times members times steps. Beyond it a path is simulated even where the long run is exact.
    private const double MostPathWork = 2e8;
    private const double MostPathSteps = 1e5;

    private readonly Process process;
    private readonly LongRunPlan plan;
    private readonly Community community;
    private readonly int[][] exactGroups;
    private readonly int[] simulated;
    private readonly int[] pathSimulated;

    public LongRunSolver(Process process, LongRunPlan plan)
    {
        (this.process, this.plan, community) = (process, plan, process.System.Community);
        int[][] groups = Components.Of(process.System.Influence, agent => process.IsHeld[agent]);
        bool IsSmall(int[] group) =>
            process.System.HistoryTerm is null
            && !community.SharesClock
            && GroupStates.States(group, community) <= plan.ExactStates;
        exactGroups = [.. groups.Where(IsSmall)];
        simulated = [.. groups.Where(group => !IsSmall(group)).SelectMany(group => group)];
        pathSimulated = process.Unfrozen is { } unfrozen
            ? [.. Enumerable.Range(0, unfrozen.Start.Length)]
            : [.. simulated, .. exactGroups.Where(group => !HasExactPath(group)).SelectMany(group => group)];
    }

    public bool IsExact => pathSimulated.Length == 0 && process.InRun is null;

    /// <summary>Computes the forecast.</summary>
    /// <param name="parameters">The parameters.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="remembersStart">Whether runs must set out from the given start, if that is known already.</param>
    public LongRunSolution At(double[] parameters, Workers workers, bool? remembersStart = null)
    {
        Solved Solve(Process own, Workers inner)
        {
            LongRunOutcome outcome = OfHeldAgents();
            var groups = new ExactGroups(own, plan, parameters, outcome);
            groups.Solve(exactGroups, HasExactPath, inner);
            return new Solved(own, outcome, groups);
        }
        Solved[] known = process.InRun is { } inRun
            ? workers.Map(plan.Runs, run => Solve(inRun(run), workers.Serial))
            : [Solve(process, workers)];
        ExactGroups exact = known.Select(one => one.Exact).MaxBy(groups => groups.NotUnique.Count + groups.Unreliable.Count)!;
        LongRunOutcome[] runs =
            pathSimulated.Length == 0
                ? Array.ConvertAll(known, one => one.Outcome)
                : Simulate(known, parameters, remembersStart ?? false, workers);
        if (remembersStart is null && simulated.Length > 0 && StartsMatter(runs))
            (runs, remembersStart) = (Simulate(known, parameters, fromStart: true, workers), true);

        // The pairs still open are in different groups, and so independent.
        foreach (LongRunOutcome run in runs)
        {
            foreach ((int pair, Edge edge) in plan.Pairs.Index().Where(entry => double.IsNaN(run.Agreement[entry.Index])))
                run.Agreement[pair] = run.ChanceAgreement(edge.Agent, edge.Peer);
        }
        return new LongRunSolution(runs, exact, simulated.Length, remembersStart ?? false);
    }

    private bool HasExactPath(int[] group)
    {
        double steps = 30 + group.Length * plan.Rate * plan.Times[^1];
        return process.Unfrozen is null
            && steps <= MostPathSteps
            && steps * group.Length * GroupStates.States(group, community) <= MostPathWork;
    }

    private LongRunOutcome OfHeldAgents()
    {
        (int agents, int alternatives) = (community.Agents.Count, community.Alternatives.Count);
        var outcome = new LongRunOutcome(
            new double[agents * alternatives],
            [.. plan.Pairs.Select(_ => double.NaN)],
            new double[plan.Times.Length * alternatives],
            alternatives
        );
        foreach (int agent in Enumerable.Range(0, agents).Where(agent => process.IsHeld[agent]))
        {
            outcome.Marginals[agent * alternatives + process.Start[agent]] = 1;
            for (int time = 0; time < plan.Times.Length && process.Unfrozen is null; time++)
                outcome.Path[time * alternatives + process.Start[agent]] += 1.0 / agents;
        }
        return outcome;
    }

    private LongRunOutcome[] Simulate(Solved[] known, double[] parameters, bool fromStart, Workers workers)
    {
        var runs = new LongRunOutcome[plan.Runs];
        workers.For(plan.Runs, run =>
        {
            workers.Report($"Simulating: run {Words.Count(run + 1)} of {Words.Count(plan.Runs)}");
            (Process own, LongRunOutcome outcome, _) = known[run % known.Length];
            var simulation = new SimulatedRun(own, plan, parameters, run, workers.Serial);
            runs[run] = outcome.Copy();
            new SimulatedRun(own.Unfrozen ?? own, plan, parameters, run, workers.Serial).AddPath(
                pathSimulated,
                runs[run]
            );
            if (simulated.Length > 0)
                simulation.AddLongRun(simulated, fromStart ? process.Start : Consensus(run), runs[run]);
        });
        return runs;
    }

    private int StartOf(int run) => run % Math.Min(community.Alternatives.Count, plan.Runs / 2);

    private int[] Consensus(int run) =>
        [.. process.Start.Select((choice, agent) => process.IsHeld[agent] ? choice : StartOf(run))];

    /// <summary>Whether runs that began with everyone on an alternative kept more of it than the others, beyond chance.</summary>
    private bool StartsMatter(LongRunOutcome[] runs)
    {
        double[][] shares = [.. runs.Select(run => run.Shares)];
        return Enumerable
            .Range(0, runs.Length)
            .Select(StartOf)
            .Distinct()
            .Any(v =>
            {
                double[][] sides =
                [
                    .. shares.Index().GroupBy(run => StartOf(run.Index) == v, run => run.Item[v]).Select(side => side.ToArray()),
                ];
                double squares = sides.Sum(side => side.Sum(share => Math.Pow(share - side.Average(), 2)));
                double error = Math.Sqrt(squares / (runs.Length - 2) * sides.Sum(side => 1.0 / side.Length));
                double critical = MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, runs.Length - 2, 1 - 1e-4);
                return Math.Abs(sides[0].Average() - sides[1].Average()) > critical * error + 1e-9;
            });
    }

    /// <summary>A process with all of it that is exact. With random effects there is one for each run.</summary>
    private sealed record Solved(Process Process, LongRunOutcome Outcome, ExactGroups Exact);
}
