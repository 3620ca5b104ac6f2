using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Heed.Reporting.Documents;

/// <summary>Turns any text into LaTeX that compiles with no further package, and that reads as the text does.</summary>
internal static class LatexText
{
    private const string Fallback = @"\heedchar";

    // Under pdfLaTeX a character that no package has set up is an error, so its code point is printed in its place.
    private const string FallbackDefinition =
        @"\providecommand{\heedchar}[2]{\ifdefined\Umathcode#1\else"
        + @"\ifcsname u8:\detokenize{#1}\endcsname#1\else{[U+#2]}\fi\fi}%"
        + "\n";

    private static readonly Dictionary<int, string> Commands = new[]
    {
        Table(@"\{0}{{}}", @"\textbackslash ^textasciicircum ~textasciitilde <textless >textgreater |textbar `textasciigrave"),
        Table(@"\{0}", "## $$ %% && __ {{ }}"),
        // After a line break, brackets and stars would be read as its options.
        Table("{{{0}}}", "[[ ]] **"),
        Table(@"\texttt{{\{0}}}", "\"char34"),
        Table(@"$\{0}$", "≥geq ≤leq ⩾geq ⩽leq ≧geq ≦leq ≠neq ≈approx ≡equiv ∼sim ≪ll ≫gg ∞infty ∈in ∉notin ∑sum ∂partial"),
        Table(@"$\{0}$", "√surd ∩cap ∪cup ∅emptyset ⊂subset ∧wedge ∨vee ⇒Rightarrow ↔leftrightarrow ⋅cdot ∗ast ∆Delta ★star"),
        Table(@"$\{0}$", "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho"),
        Table(@"$\{0}$", "σsigma ςvarsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi"),
        Table(@"$\{0}$", "ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"),
        Table("${0}$", "−- ′' οo ⁰^0 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ⁺^+ ⁻^- ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9"),
        Table("{0}", "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX"),
        // LaTeX knows these, but its default font encoding lacks them.
        Table(@"\UseTextSymbol{{T1}}{{\{0}}}", "«guillemotleft »guillemotright ‹guilsinglleft ›guilsinglright"),
        Table(@"\UseTextSymbol{{T1}}{{\{0}}}", "‚quotesinglbase „quotedblbase ÐDH ðdh ÞTH þth ĐDJ đdj ŊNG ŋng"),
        Table(@"\UseTextAccent{{T1}}{{\k}}{{{0}}}", "ĄA ąa ĘE ęe ĮI įi ŲU ųu ǪO ǫo ˛~"),
    }.SelectMany(table => table).ToDictionary();

    // Hyphens in a row would be joined into a dash.
    public static string Of(string text) =>
        Regex.Replace(string.Concat(PlainText.Safe(text).EnumerateRunes().Select(Of)), "-(?=-)", "-{}");

    /// <summary>What must stand before some LaTeX that holds such texts; mostly nothing.</summary>
    public static string DefinitionsFor(string latex) =>
        latex.Contains(Fallback, StringComparison.Ordinal) ? FallbackDefinition : "";

    private static string Of(Rune letter) =>
        Commands.TryGetValue(letter.Value, out string? command) ? command
        : letter.Value <= 0xFF ? letter.ToString()
        : $"{Fallback}{{{letter}}}{{{letter.Value.ToString("X4", CultureInfo.InvariantCulture)}}}";

    /// <summary>Each entry is a character, followed by what the pattern is filled with.</summary>
    private static IEnumerable<KeyValuePair<int, string>> Table(string pattern, string entries) =>
        entries
            .Split(' ')
            .Select(entry =>
                KeyValuePair.Create((int)entry[0], string.Format(CultureInfo.InvariantCulture, pattern, entry[1..]))
            );
}
