namespace Heed.Adoption;

/// <summary>What the check of influence compares in the adoption model, and what it cannot exclude.</summary>
internal static class AdoptionInfluenceText
{
    public const string SomeUndated = "some adoptions have no exact time, so that it is not known who still waited at each";

    public static string Method(bool hasGroups) =>
        $"each adopter against all {(hasGroups ? "in her group " : "")}who still waited, by Cox's partial likelihood, "
            + "allowing for "
        + "the formula's other terms and the number of peers";

    public static string[] NotExcluded(bool hasGroups) =>
        [
            "traits that friends share and the formula lacks (each person adopts only once)",
            hasGroups ? "shocks that they share more than the rest of their group" : "places and shocks that they share",
        ];
}
