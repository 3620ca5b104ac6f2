using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Adoption;

/// <summary>
/// The two usual estimators of y = rho W y + X b + e, for y whether a person had adopted by the horizon: least squares, and
/// Gaussian maximum likelihood of the spatial autoregression. X is a constant and the formula's terms that involve no peers.
/// </summary>
internal sealed class LinearComparison
{
    private const int LargestGroup = 3000;
    private const string PeersMean = "peer_share";

    private readonly AdoptionSample sample;
    private readonly Workers workers;
    private readonly Vector<double> outcome,
        peersMean;
    private readonly List<(string Name, Vector<double> Values)> covariates = [];
    private readonly List<Vector<double>> basis = [];
    private readonly List<(string Estimator, string Term, double Estimate, double Error)> rows = [];

    public LinearComparison(AdoptionSample sample, Workers workers)
    {
        (this.sample, this.workers) = (sample, workers);
        RateEquation equation = sample.Equation;
        outcome = CreateVector.Dense(equation.Agents.Count, agent => sample.Outcomes.Option[agent] == Outcomes.None ? 0.0 : 1);
        peersMean = CreateVector.Dense(outcome.Count, agent =>
            equation.Network.PeersOf(agent).ToArray().Select(peer => outcome[peer]).DefaultIfEmpty().Average()
        );
        Matrix<double> design = CreateMatrix.Dense<double>(outcome.Count, equation.Design.Columns.Count);
        var columns = new int[equation.Design.Width];
        var values = new double[columns.Length];
        for (int agent = 0; agent < outcome.Count; agent++)
        {
            var clock = new AdoptionClock(agent, 0);
            equation.Fill(clock, equation.Peers.Empty(clock), columns, values);
            for (int term = 0; term < columns.Length; term++)
                design[agent, columns[term]] += values[term];
        }
        AddIfNew(Design.Intercept, CreateVector.Dense(outcome.Count, 1.0));
        foreach (
            (int column, string name) in equation
                .Design.Columns.Take(equation.Design.FixedColumns)
                .Index()
                .Where(entry => !equation.IsPeerEffect(entry.Index))
        )
            AddIfNew(name, design.Column(column));
    }

    public FitResult AddTo(FitResult fit, string? cluster)
    {
        workers.Report("Comparison estimators");
        if (IsSpanned(peersMean) || IsSpanned(outcome) || outcome.Count < covariates.Count + 3)
            return fit with { CodedWarnings = [.. fit.CodedWarnings, AdoptionWarnings.NoComparison()] };
        Regress(cluster);
        var determinant = new NetworkDeterminant(sample.Equation.Network, workers);
        Diagnostic[] omissions =
            determinant.LargestGroup > LargestGroup ? [AdoptionWarnings.NoAutoregression(LargestGroup)]
            : !Autoregress(determinant) ? [AdoptionWarnings.NoAutoregression(null)]
            : [];
        Table table = new Table()
            .With("estimator", rows.Select(row => row.Estimator))
            .With("term", rows.Select(row => row.Term))
            .With("estimate", rows.Select(row => row.Estimate))
            .With("std_error", rows.Select(row => row.Error));
        var ofPeers = rows.Where(row => row.Term == PeersMean).Select(row => (row.Estimator, row.Estimate, row.Error));
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable("comparison", "Linear models of having adopted, for comparison", table)],
            CodedFindings = [.. fit.CodedFindings, AdoptionFitText.LinearModels([.. ofPeers])],
            CodedWarnings = [.. fit.CodedWarnings, .. omissions],
        };
    }

    private Vector<double> Residual(Vector<double> values) =>
        basis.Aggregate(values, (rest, axis) => rest - rest.DotProduct(axis) * axis);

    private bool IsSpanned(Vector<double> values) => Residual(values).L2Norm() <= 1e-8 * values.L2Norm();

    private void AddIfNew(string name, Vector<double> values)
    {
        if (IsSpanned(values))
            return;
        covariates.Add((name, values));
        basis.Add(Residual(Residual(values)).Normalize(2));
    }

    /// <summary>The matrix that turns an outcome into its least-squares coefficients on the columns.</summary>
    private static Matrix<double> Projector(IEnumerable<Vector<double>> columns)
    {
        var factors = CreateMatrix.DenseOfColumnVectors(columns).QR();
        return factors.R.Inverse().TransposeAndMultiply(factors.Q);
    }

    /// <summary>Least squares, with errors clustered as the fit's are, or else robust to heteroskedasticity.</summary>
    private void Regress(string? cluster)
    {
        (string Name, Vector<double> Values)[] terms = [(PeersMean, peersMean), .. covariates];
        Matrix<double> projector = Projector(terms.Select(term => term.Values));
        Vector<double> estimates = projector * outcome,
            residuals = Residual(outcome - estimates[0] * peersMean);
        int[][] clusters = sample.Equation.Roster.Clusters(cluster);
        foreach ((int k, (string name, _)) in terms.Index())
        {
            double variance = clusters.Sum(members => Math.Pow(members.Sum(agent => projector[k, agent] * residuals[agent]), 2));
            rows.Add(("regression", name, estimates[k], Math.Sqrt(variance * clusters.Length / (clusters.Length - 1))));
        }
    }

    /// <summary>
    /// Maximises the likelihood with b and the variance concentrated out; errors are from the observed information.
    /// </summary>
    private bool Autoregress(NetworkDeterminant determinant)
    {
        const double Step = 1e-4,
            Edge = 0.999;
        (Vector<double> own, Vector<double> others) = (Residual(outcome), Residual(peersMean));
        double Variance(double rho) => Math.Pow((own - rho * others).L2Norm(), 2) / outcome.Count;
        double Concentrated(double rho) => determinant.Log(rho) - outcome.Count / 2.0 * Math.Log(Variance(rho));

        // Newton's method, which falls back on halving the bracket.
        (double low, double high, double at) = (-Edge, Edge, 0);
        while (high - low > 1e-7)
        {
            (double behind, double here, double ahead) = (Concentrated(at - Step), Concentrated(at), Concentrated(at + Step));
            (double slope, double information) = ((ahead - behind) / (2 * Step), (2 * here - ahead - behind) / (Step * Step));
            double next = at + slope / information;
            if (information > 0 && Math.Abs(next - at) < 1e-6)
            {
                AddAutoregression(next, 1 / information, Variance(next));
                return true;
            }
            (low, high) = slope > 0 ? (at, high) : (low, at);
            at = information > 0 && next > low && next < high ? next : (low + high) / 2;
        }
        return false;
    }

    private void AddAutoregression(double rho, double rhoVariance, double residualVariance)
    {
        const string Name = "spatial autoregression";
        Matrix<double> projector = Projector(covariates.Select(term => term.Values));
        Vector<double> ofPeers = projector * peersMean,
            estimates = projector * outcome - rho * ofPeers;
        rows.Add((Name, PeersMean, rho, Math.Sqrt(rhoVariance)));
        foreach ((int k, (string name, _)) in covariates.Index())
            rows.Add(
                (
                    Name,
                    name,
                    estimates[k],
                    Math.Sqrt(residualVariance * Math.Pow(projector.Row(k).L2Norm(), 2) + ofPeers[k] * ofPeers[k] * rhoVariance)
                )
            );
    }
}
