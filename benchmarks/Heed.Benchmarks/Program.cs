using System.Reflection;
using Heed.Benchmarks;

var benchmarks = typeof(BenchmarkAttribute)
    .Assembly.GetTypes()
    .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
    .Select(method => (method.GetCustomAttribute<BenchmarkAttribute>()?.Name, Method: method))
    .Where(entry => entry.Name is not null)
    .OrderBy(entry => entry.Name, StringComparer.Ordinal)
    .ToArray();
var chosen = benchmarks
    .Where(entry => args.Any(prefix => prefix == "all" || entry.Name!.StartsWith(prefix, StringComparison.Ordinal)))
    .ToArray();
if (chosen.Length == 0)
{
    Console.Error.WriteLine(
        $"Name benchmarks, or the start of their names, or 'all': {string.Join(", ", benchmarks.Select(entry => entry.Name))}"
    );
    return 2;
}
foreach ((string? name, MethodInfo method) in chosen)
{
    Console.WriteLine($"## {name}");
    method.CreateDelegate<Action>()();
    Console.WriteLine();
}
return 0;
