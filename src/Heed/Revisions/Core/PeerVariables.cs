using Heed.Data;
using Heed.Estimation;

namespace Heed.Revisions;

/// <summary>The links that a variable counts: those of one channel, in one layer or in all.</summary>
internal sealed record PeerView(Channels Channel, int Layer = LinkSpells.AllLayers);

/// <summary>How a model's formulas read peers.</summary>
/// <param name="Terms">The parameters of each equation that does.</param>
/// <param name="Views">The links that they count.</param>
/// <param name="Memory">For how long a peer's choice counts; infinite for as long as it stands.</param>
internal sealed record PeerVariables(PeerTerms[] Terms, PeerView[] Views, double Memory = double.PositiveInfinity);
