using System.Text;

namespace Heed.IO;

/// <summary>
/// Joins letters with the accents that follow them, as Unicode's form C does, so that a name typed on one system matches the
/// same name saved on another. The tool runs without the system's Unicode data, so it has its own for Latin, modern Greek,
/// Cyrillic, kana and Hangul.
/// </summary>
internal static class Accents
{
    public static string Compose(string text)
    {
        ReadOnlySpan<char> all = text;
        if (
            Ascii.IsValid(all)
            || !(
                all.ContainsAnyInRange('\u0300', '\u036F')
                || all.ContainsAnyInRange('\u1161', '\u11C2')
                || all.ContainsAny('\u3099', '\u309A')
            )
        )
            return text;
        var composed = new char[text.Length];
        int length = 0;
        foreach (char next in all)
        {
            if (length > 0 && next >= '\u0300' && Join(composed[length - 1], next) is { } joined)
                composed[length - 1] = joined;
            else
                composed[length++] = next;
        }
        return new string(composed, 0, length);
    }

    private static char? Join(char first, char second)
    {
        // Hangul syllables are numbered by their 19 initials, 21 vowels and 28 endings, the first of which is none.
        const int Syllables = 0xAC00;
        if (first is >= '\u1100' and <= '\u1112' && second is >= '\u1161' and <= '\u1175')
            return (char)(Syllables + ((first - 0x1100) * 21 + second - 0x1161) * 28);
        if (first is >= '\uAC00' and <= '\uD7A3' && (first - Syllables) % 28 == 0 && second is >= '\u11A8' and <= '\u11C2')
            return (char)(first + second - 0x11A7);
        return Letters.Joined.TryGetValue((first, second), out char joined) ? joined : null;
    }

    private static class Letters
    {
        // For each accent: a letter, the letter with the accent, the next letter, and so on.
        private static readonly (char Accent, string Pairs)[] ByAccent =
        [
            ('\u0300', "AÀEÈIÌOÒUÙaàeèiìoòuùÜǛüǜNǸnǹЕЀИЍеѐиѝĒḔēḕŌṐōṑWẀwẁÂẦâầĂẰăằÊỀêềÔỒôồƠỜơờƯỪưừYỲyỳ"),
            ('\u0301', "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźÜǗüǘGǴgǵÅǺåǻÆǼæǽØǾøǿΑΆΕΈΗΉΙΊΟΌΥΎΩΏϊΐαάεέηήιίϋΰοό"),
            ('\u0301', "υύωώϒϓГЃКЌгѓкќÇḈçḉĒḖēḗÏḮïḯKḰkḱMḾmḿÕṌõṍŌṒōṓPṔpṕŨṸũṹWẂwẃÂẤâấĂẮăắÊẾêếÔỐôốƠỚơớƯỨưứ"),
            ('\u0302', "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷZẐzẑẠẬạậẸỆẹệỌỘọộ"),
            ('\u0303', "AÃNÑOÕaãnñoõIĨiĩUŨuũVṼvṽÂẪâẫĂẴăẵEẼeẽÊỄêễÔỖôỗƠỠơỡƯỮưữYỸyỹ"),
            ('\u0304', "AĀaāEĒeēIĪiīOŌoōUŪuūÜǕüǖÄǞäǟȦǠȧǡÆǢæǣǪǬǫǭÖȪöȫÕȬõȭȮȰȯȱYȲyȳИӢиӣУӮуӯGḠgḡḶḸḷḹṚṜṛṝ"),
            ('\u0306', "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭУЎИЙийуўЖӁжӂАӐаӑЕӖеӗȨḜȩḝẠẶạặ"),
            ('\u0307', "CĊcċEĖeėGĠgġIİZŻzżAȦaȧOȮoȯBḂbḃDḊdḋFḞfḟHḢhḣMṀmṁNṄnṅPṖpṗRṘrṙSṠsṡŚṤśṥŠṦšṧṢṨṣṩTṪtṫWẆwẇXẊxẋYẎyẏſẛ"),
            ('\u0308', "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸΙΪΥΫιϊυϋϒϔЕЁІЇеёіїАӒаӓӘӚәӛЖӜжӝЗӞзӟИӤиӥОӦоӧӨӪөӫЭӬэӭУӰуӱЧӴчӵЫӸыӹHḦhḧÕṎõṏŪṺ"),
            ('\u0308', "ūṻWẄwẅXẌxẍtẗ"),
            ('\u0309', "AẢaảÂẨâẩĂẲăẳEẺeẻÊỂêểIỈiỉOỎoỏÔỔôổƠỞơởUỦuủƯỬưửYỶyỷ"),
            ('\u030A', "AÅaåUŮuůwẘyẙ"),
            ('\u030B', "OŐoőUŰuűУӲуӳ"),
            ('\u030C', "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzžAǍaǎIǏiǐOǑoǒUǓuǔÜǙüǚGǦgǧKǨkǩƷǮʒǯjǰHȞhȟ"),
            ('\u030F', "AȀaȁEȄeȅIȈiȉOȌoȍRȐrȑUȔuȕѴѶѵѷ"),
            ('\u0311', "AȂaȃEȆeȇIȊiȋOȎoȏRȒrȓUȖuȗ"),
            ('\u031B', "OƠoơUƯuư"),
            ('\u0323', "BḄbḅDḌdḍHḤhḥKḲkḳLḶlḷMṂmṃNṆnṇRṚrṛSṢsṣTṬtṭVṾvṿWẈwẉZẒzẓAẠaạEẸeẹIỊiịOỌoọƠỢơợUỤuụƯỰưựYỴyỵ"),
            ('\u0324', "UṲuṳ"),
            ('\u0325', "AḀaḁ"),
            ('\u0326', "SȘsșTȚtț"),
            ('\u0327', "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţEȨeȩDḐdḑHḨhḩ"),
            ('\u0328', "AĄaąEĘeęIĮiįUŲuųOǪoǫ"),
            ('\u032D', "DḒdḓEḘeḙLḼlḽNṊnṋTṰtṱUṶuṷ"),
            ('\u032E', "HḪhḫ"),
            ('\u0330', "EḚeḛIḬiḭUṴuṵ"),
            ('\u0331', "BḆbḇDḎdḏKḴkḵLḺlḻNṈnṉRṞrṟTṮtṯZẔzẕhẖ"),
            (
                '\u3099',
                "かがきぎくぐけげこごさざしじすずせぜそぞただちぢつづてでとどはばひびふぶへべほぼうゔゝゞカガキギクグケゲコゴサザシジスズセゼソゾタダチヂツヅテデトドハバヒビフブヘベホボウヴワヷヰヸヱヹヲヺヽヾ"
            ),
            ('\u309A', "はぱひぴふぷへぺほぽハパヒピフプヘペホポ"),
        ];

        public static readonly Dictionary<(char, char), char> Joined = ByAccent
            .SelectMany(entry => entry.Pairs.Chunk(2).Select(pair => KeyValuePair.Create((pair[0], entry.Accent), pair[1])))
            .ToDictionary();
    }
}
