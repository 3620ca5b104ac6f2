namespace Heed.Estimation;

/// <summary>What a search for links does with the network that it ends on.</summary>
public enum SearchProcedure
{
    /// <summary>
    /// Reports links only if a test rejects that there are none, and gives no standard error that takes them as given.
    /// </summary>
    Tested,

    /// <summary>As in the papers: reports the network untested, with standard errors that treat it as known.</summary>
    Paper,
}
