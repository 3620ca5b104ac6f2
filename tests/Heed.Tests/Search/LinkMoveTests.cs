using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;
using Heed.Search;
using Heed.Tests.Peers;

namespace Heed.Tests.Search;

public class LinkMoveTests
{
    [Theory]
    [MemberData(nameof(LikelihoodTests.Variants), MemberType = typeof(LikelihoodTests))]
    public void Every_move_s_gain_is_the_change_in_the_whole_likelihood(Observed observed, string variant)
    {
        var study = new LiteralPeers(observed, variant, 0);
        var model = new PeersSearchModel(study.Model, study.Data);
        double[] parameters = [.. model.Given.ParameterNames.Select(name => study.Values[name])];
        foreach (bool symmetric in (bool[])[false, true])
        {
            var space = new SearchSpace(
                new NetworkSearch { Symmetric = symmetric },
                model.Community.Agents,
                model.Kinds,
                new int[5]
            );
            NetworkStructure structure = space.Build(model.Community.Network.Edges.Where((_, index) => index % 2 == 0), null);
            double Whole(NetworkStructure links) =>
                study
                    .Model.Bind(study.Data with { Edges = EdgeList.Write(links.Network, model.Community.Agents.Labels) })
                    .Evaluate(study.Values)
                    .LogLikelihood;

            Move[] moves = new LinkMoves(model, space, new Workers()).All(structure, parameters);
            Assert.Equal((symmetric ? 10 : 20) * model.Kinds.Length, moves.Count(move => move.Partner is null));
            double before = Whole(structure);
            Assert.All(moves, move => Expect.Close(Whole(move.ApplyTo(structure, symmetric)) - before, move.Gain, 0, 1e-9));
        }
    }
}
