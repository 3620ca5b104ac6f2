namespace Heed.Estimation;

/// <summary>A model's own search for its maxima, in the place of <see cref="MultiStart"/>.</summary>
internal interface IMaximaSearch
{
    /// <summary>
    /// Climbs from so many starts or, without a number, from as many as it takes. The user's values are the first.
    /// </summary>
    Maxima Maximize(Surface surface, double?[] given, int? count);

    /// <summary>
    /// Of the points that differ only in the numbers of latent classes, those to report. The others stay as they are.
    /// </summary>
    Maxima Numbered(Maxima maxima, Surface surface);
}
