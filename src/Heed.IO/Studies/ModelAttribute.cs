namespace Heed.IO.Studies;

/// <summary>
/// Marks the <see cref="Study"/> for a value of the key "model". Its constructor takes the <see cref="ModelFile"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class ModelAttribute(string name) : Attribute
{
    public string Name => name;
}
