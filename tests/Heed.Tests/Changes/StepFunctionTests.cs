using Heed.Data;
using Heed.Numerics;

namespace Heed.Tests.Changes;

public class StepFunctionTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(3000)]
    public void Values_and_areas_match_a_walk_through_bunched_steps(int count)
    {
        var random = new RandomStream(1, "steps");
        double Time() => Math.Round(11 * Math.Pow(random.Uniform(), 3) - 1, 3);
        double[] times = [double.NegativeInfinity, .. new int[count].Select(_ => Time()).Order()];
        var function = new StepFunction(0);
        foreach ((int step, double time) in times.Index())
            function.Set(time, step + 1);

        for (int trial = 0; trial < 300; trial++)
        {
            double from = Math.Abs(Time()), to = from + Math.Abs(Time());
            Assert.Equal(times.Count(time => time < from), function.Read(from, from));
            Assert.Equal(times.FirstOrDefault(time => time > from, double.PositiveInfinity), function.NextAfter(from));
            if (to > from)
                Expect.Close(times.Sum(time => Math.Max(0, to - Math.Max(from, time))), function.Read(from, to), 1e-9, 1e-9);
        }

        // A reader who moves forward, onto the steps' own times too, starts from the step last found.
        foreach (double time in times.Skip(1).SelectMany(time => (double[])[time, time + 1e-4, time + 2e-4]).Order())
            Assert.Equal(times.Count(step => step < time), function.Read(time, time));
    }
}
