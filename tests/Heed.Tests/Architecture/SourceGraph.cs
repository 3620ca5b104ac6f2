using System.Text.RegularExpressions;
using Mono.Cecil;

namespace Heed.Tests.Architecture;

/// <summary>A type of the source, with the folder under src that declares it, such as Heed/Models/Menu/Sample.</summary>
internal sealed record SourceType(string Name, string Folder, bool IsPublic);

/// <summary>Which of the source's types use which, read from the compiled assemblies.</summary>
internal static partial class SourceGraph
{
    public static readonly string[] Projects = ["Heed", "Heed.IO", "Heed.Reporting", "Heed.Cli"];

    /// <summary>The source files, by their paths from src.</summary>
    public static string[] Files { get; } =
    [
        .. Directory
            .GetFiles(Repository.PathOf("src"), "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.PathOf("src"), path).Replace('\\', '/'))
            .Where(path => path.Split('/')[1] is not ("bin" or "obj")),
    ];

    public static (SourceType User, SourceType Used)[] Uses { get; } = [.. Read().Distinct()];

    public static string FolderOf(string path) => path[..Math.Max(0, path.LastIndexOf('/'))];

    public static ModuleDefinition Module(string project) =>
        ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{project}.dll"), new() { InMemory = true });

    private static IEnumerable<(SourceType, SourceType)> Read()
    {
        Dictionary<string, string> folders = [];
        foreach (string path in Files)
        {
            string text = File.ReadAllText(Repository.PathOf($"src/{path}"));
            foreach (Match declared in Declaration().Matches(text))
                folders[$"{Namespace().Match(text).Groups[1]}.{declared.Groups[1]}"] = FolderOf(path);
        }
        static string NameOf(TypeReference type) => type.GetElementType().FullName.Split('/', '`')[0];
        TypeDefinition[] types =
        [
            .. Projects.SelectMany(project => Module(project).Types).Where(type => folders.ContainsKey(NameOf(type))),
        ];
        Dictionary<string, SourceType> known = types
            .DistinctBy(NameOf)
            .ToDictionary(NameOf, type => new SourceType(type.Name, folders[NameOf(type)], type.IsPublic));
        Assert.Empty(folders.Keys.Except(known.Keys));
        return from type in types
               from used in Mentions(type).OfType<TypeReference>().SelectMany(WithArguments)
               where known.ContainsKey(NameOf(used))
               select (known[NameOf(type)], known[NameOf(used)]);
    }

    private static IEnumerable<TypeReference?> Mentions(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(entry => entry.InterfaceType),
            .. type.Fields.SelectMany(Mentions),
            .. type.Methods.SelectMany(Mentions),
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions)
                .SelectMany(step => Mentions(step.Operand)),
            .. type.NestedTypes.SelectMany(nested => Mentions(nested)),
        ];

    private static IEnumerable<TypeReference?> Mentions(object? operand) =>
        operand switch
        {
            TypeReference type => [type],
            FieldReference field => [field.DeclaringType, field.FieldType],
            MethodReference method =>
            [
                method.DeclaringType,
                method.ReturnType,
                .. method.Parameters.Select(parameter => parameter.ParameterType),
                .. (method as GenericInstanceMethod)?.GenericArguments ?? [],
            ],
            _ => [],
        };

    private static IEnumerable<TypeReference> WithArguments(TypeReference type) =>
        type switch
        {
            GenericInstanceType generic => generic.GenericArguments.SelectMany(WithArguments).Append(generic.ElementType),
            TypeSpecification wrapped => WithArguments(wrapped.ElementType),
            _ => [type],
        };

    [GeneratedRegex(@"^namespace (\S+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(
        @"^(?:public|internal) (?:[a-z]+ )*(?:class|record|struct|interface|enum) ([A-Z]\w*)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();
}
