using System.Xml;
using Heed.Data;

namespace Heed.IO.Results;

/// <summary>
/// Writes links as GraphML, for Gephi, igraph and the like. An arrow runs from the peer to the agent she influences.
/// </summary>
internal static class GraphMl
{
    private const string Namespace = "http://graphml.graphdrawing.org/xmlns";

    /// <summary>Writes the network.</summary>
    /// <param name="links">Agent and peer, or market and neighbor; its further columns become attributes of the edges.</param>
    /// <param name="unlinked">The nodes that no link touches.</param>
    /// <param name="writer">Where to.</param>
    public static void Write(Table links, IEnumerable<string> unlinked, TextWriter writer)
    {
        using var xml = XmlWriter.Create(writer, new XmlWriterSettings { Indent = true, NewLineChars = "\n" });
        void Element(string name, (string Name, string Value)[] attributes, Action? content = null)
        {
            xml.WriteStartElement(name, Namespace);
            foreach ((string attribute, string value) in attributes)
                xml.WriteAttributeString(attribute, value);
            content?.Invoke();
            xml.WriteEndElement();
        }
        void Data(string key, string text) => Element("data", [("key", key)], () => xml.WriteString(Legal(text)));

        (string[] agents, string[] peers) = (links.Text(links.Columns[0].Name), links.Text(links.Columns[1].Name));
        Labels nodes = Labels.Sorted([.. agents, .. peers, .. unlinked]);
        string Id(string label) => $"n{Words.Exact(nodes.IndexOf(label))}";
        Column[] columns = [.. links.Columns.Skip(2)];
        void Graph()
        {
            foreach (string label in nodes)
                Element("node", [("id", Id(label))], () => Data("label", label));
            for (int row = 0; row < links.RowCount; row++)
            {
                Element("edge", [("source", Id(peers[row])), ("target", Id(agents[row]))], () =>
                {
                    foreach (Column column in columns.Where(column => column.Text(row) != ""))
                        Data(column.Name, column.Values?[row] is double.PositiveInfinity ? "INF" : column.Text(row));
                });
            }
        }

        Element("graphml", [], () =>
        {
            Element("key", [("id", "label"), ("for", "node"), ("attr.name", "label"), ("attr.type", "string")]);
            foreach (Column column in columns)
                Element(
                    "key",
                    [
                        ("id", column.Name),
                        ("for", "edge"),
                        ("attr.name", column.Name),
                        ("attr.type", column.Values is null ? "string" : "double"),
                    ]
                );
            Element("graph", [("edgedefault", "directed")], Graph);
        });
    }

    // XML cannot hold most control characters, even escaped.
    private static string Legal(string text) =>
        string.Concat(text.Select(letter => XmlConvert.IsXmlChar(letter) || char.IsSurrogate(letter) ? letter : '\uFFFD'));
}
