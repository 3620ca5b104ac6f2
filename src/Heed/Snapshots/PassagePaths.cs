using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>The time from one sighting of a member to her next. At either end of a passage, a choice may be unseen.</summary>
internal sealed record Leg(int Agent, Jump From, Jump To);

/// <summary>One way in which a passage may have gone: the state of the Markov chain that draws its paths.</summary>
internal sealed class PassagePaths
{
    /// <summary>Begins with each seen change made at once, at a random time.</summary>
    public PassagePaths(Passage passage, RandomStream random)
    {
        (Passage, Random) = (passage, random);
        Trails = new Trail[passage.Members.Length];
        foreach ((int member, int agent) in passage.Members.Index())
        {
            Jump[] pins =
            [
                .. passage
                    .Waves.Where((wave, w) => wave.Choices[member] != Panel.Unseen || w == 0 || w == passage.Waves.Length - 1)
                    .Select(wave => new Jump(wave.Time, wave.Choices[member])),
            ];
            Trail trail = Trails[member] = new Trail(
                new Jump(Start, pins.FirstOrDefault(pin => pin.Choice != Panel.Unseen).Choice)
            );
            foreach ((Jump from, Jump to) in pins.Zip(pins.Skip(1)))
            {
                Legs.Add(new Leg(agent, from, to));
                if (to.Choice != Panel.Unseen && to.Choice != trail.At(from.Time))
                    trail.Add(to with { Time = random.Uniform(from.Time, to.Time) });
            }
        }
    }

    public Passage Passage { get; }

    public RandomStream Random { get; }

    public Trail[] Trails { get; }

    public List<Leg> Legs { get; } = [];

    public double Start => Passage.Waves[0].Time;

    public double End => Passage.Waves[^1].Time;
}
