using Heed.Estimation;

namespace Heed.IO.Studies;

/// <summary>The commands whose answer is an analysis. Each name, in lower case, is the command's.</summary>
internal enum Question
{
    Predict,
    WhatIf,
    Equilibrium,
    Identify,
    Recommend,
}

/// <summary>What a question is answered from.</summary>
/// <param name="Parameters">The values of --fit, or else of the model file.</param>
/// <param name="Fit">The fit given with --fit, for its categories, links and covariance matrix.</param>
/// <param name="Options">The seed, threads, progress and cancellation.</param>
internal sealed record QuestionInputs(IReadOnlyDictionary<string, double> Parameters, FitResult? Fit, RunOptions Options);
