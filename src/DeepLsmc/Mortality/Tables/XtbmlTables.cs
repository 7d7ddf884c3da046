using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>The Society of Actuaries' XML format, with one axis or two.</summary>
internal static class XtbmlTables
{
    private const int Deepest = 32;

    public static List<RawTable> Read(string path)
    {
        XElement root = Load(path);
        XElement[] tables = [.. Named(root, "Table")];
        Sex? sex = SheetTables.SexOf(Named(root, "TableName").FirstOrDefault()?.Value ?? "");
        return [.. tables.Select((element, number) =>
        {
            string[] axes = [.. Named(element, "AxisDef").Select(axis => $"{axis.Attribute("id")?.Value} {Named(axis, "AxisName").FirstOrDefault()?.Value}")];
            bool Has(string word) => axes.Any(axis => axis.Contains(word, StringComparison.OrdinalIgnoreCase));
            int ageAxis = Array.FindIndex(axes, axis => axis.Contains("age", StringComparison.OrdinalIgnoreCase));
            if (axes.Length > 2 || ageAxis < 0)
                throw new InvalidInputException($"{Place(path, element)}: a table must have an axis of age, and at most one more.");
            var table = new RawTable(
                tables.Length > 1 ? $"{number + 1}" : null,
                sex ?? SheetTables.SexOf(Named(element, "TableDescription").FirstOrDefault()?.Value ?? ""),
                axes.Length == 1 ? TableAxis.None : Has("duration") ? TableAxis.Duration : Has("birth") ? TableAxis.BirthYear : TableAxis.CalendarYear,
                Survivors: false);
            double scale = Math.Pow(10, TypedNumber.Parse(Named(element, "ScalingFactor").FirstOrDefault()?.Value, '.') ?? 0);
            foreach (XElement value in Named(element, "Y").Where(value => !string.IsNullOrWhiteSpace(value.Value)))
            {
                int[] at = [.. value.AncestorsAndSelf().Reverse().Attributes("t")
                    .Select(index => int.TryParse(index.Value, CultureInfo.InvariantCulture, out int whole) ? whole : -1)];
                if (at.Length != axes.Length || at.Any(index => index < 0))
                    throw new InvalidInputException($"{Place(path, value)}: a value needs a whole number t for each axis.");
                table.Add(at[ageAxis], at.Length > 1 ? at[1 - ageAxis] : 0, (TypedNumber.Parse(value.Value, '.') ?? double.NaN) / scale, Place(path, value));
            }

            return table;
        })];
    }

    private static XElement Load(string path)
    {
        // No document type and no resolver, so no entity can expand or reach outside the file.
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null, CloseInput = true };
        try
        {
            using (var scan = XmlReader.Create(TextFile.Open(path), settings))
            {
                while (scan.Read())
                {
                    if (scan.Depth > Deepest)
                        throw new XmlException($"Its elements are nested more than {Deepest} deep.");
                }
            }

            using var reader = XmlReader.Create(TextFile.Open(path), settings);
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            string cause = error.Message.Contains("DTD", StringComparison.Ordinal) ? "It has a DOCTYPE, which is not allowed. Remove it." : error.Message;
            throw new InvalidInputException($"{path} is not an XTbML table. {cause}");
        }
    }

    private static IEnumerable<XElement> Named(XElement parent, string name) => parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string Place(string path, XElement element) => $"{path}:{((IXmlLineInfo)element).LineNumber}";
}
