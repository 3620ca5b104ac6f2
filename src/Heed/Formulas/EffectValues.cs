namespace Heed.Formulas;

/// <summary>Each agent's random effects, in standard deviations, by the name of the parameter that scales them.</summary>
internal sealed class EffectValues(Func<string, Func<int, double>> ofParameter)
{
    /// <summary>Everyone is the median agent.</summary>
    public static EffectValues Zero { get; } = new(_ => _ => 0);

    /// <summary>The parameter of each standard deviation then stands for the effect itself.</summary>
    public static EffectValues One { get; } = new(_ => _ => 1);

    public Func<int, double> Of(string parameter) => ofParameter(parameter);

    /// <summary>The values of some of the agents, given by their numbers here.</summary>
    public EffectValues Only(int[] agents) =>
        new(parameter =>
        {
            Func<int, double> all = ofParameter(parameter);
            return agent => all(agents[agent]);
        });
}
