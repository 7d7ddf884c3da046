using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>The Society of Actuaries' XML format, with one axis or two.</summary>
internal static class XtbmlTables
{
    private const int Deepest = 32;

    public static List<RawTable> Read(string path, bool ofScale)
    {
        XElement root = Load(path);
        if (Named(root, "ContentType").FirstOrDefault() is { } content)
            SocietyTables.CheckContent(content.Value, Place(path, content), ofScale);
        string name = Text(root, "TableName");
        XElement[] tables = [.. Named(root, "Table")];
        bool namesScale = ScaleWords.AreIn($"{Text(root, "ContentType")} {name}".Trim());
        return
        [
            .. tables.Select((table, number) => ReadTable(path, table, name, tables.Length > 1 ? $"{number + 1}" : null))
                .Select(table => table with { Label = table.Label with { NamesScale = namesScale } }),
        ];
    }

    private static RawTable ReadTable(string path, XElement element, string name, string? number)
    {
        XElement[] axes = [.. Named(element, "AxisDef")];
        string[] names = [.. axes.Select(axis => $"{axis.Attribute("id")?.Value} {Text(axis, "AxisName")}")];
        int ageAxis = Array.FindIndex(names, axis => axis.Contains("age", StringComparison.OrdinalIgnoreCase));
        if (ageAxis < 0)
            ageAxis = Array.FindIndex(axes, axis => Text(axis, "ScaleType") == "Age");
        if (axes.Length > 2 || ageAxis < 0)
            throw new InvalidInputException($"{Place(path, element)}: a table must have an axis of age, and at most one more.");
        string description = Text(element, "TableDescription");
        var table = new RawTable(new TableLabel
        {
            Sheet = number,
            Title = name == "" ? null : name,
            Heading = number is null || description == "" ? null : description,
            Sex = SexWords.Of(name) ?? SexWords.Of(description),
            SelectAges = SelectAges.Selection,
            IsOfSociety = true,
            Axis = axes.Length == 1
                ? TableAxis.None
                : SocietyTables.AxisOf(names[1 - ageAxis], $"{name} {description}", Place(path, element)),
            Evidence = Evidence.Mortality,
            Per = Math.Pow(10, TypedNumber.Parse(Text(element, "ScalingFactor"), '.') ?? 0),
        });
        int? onlyIndex = axes.Length == 1 ? 0 : OnlyValue(axes[1 - ageAxis]);
        foreach (XElement value in Named(element, "Y").Where(value => !string.IsNullOrWhiteSpace(value.Value)))
        {
            // An axis with a single value may be left out of the values.
            int?[] place = [.. value.AncestorsAndSelf().Reverse().Attributes("t").Select(at => Whole(at.Value))];
            (int age, int index) = place switch
            {
                [{ } alone] when onlyIndex is { } only => (alone, only),
                [{ } first, { } second] when axes.Length == 2 => ageAxis == 0 ? (first, second) : (second, first),
                _ => throw new InvalidInputException($"{Place(path, value)}: a value needs a whole number t for each axis."),
            };
            table.Add(age, index, new TableEntry(TypedNumber.Parse(value.Value, '.') ?? double.NaN, Place(path, value)));
        }

        return table;
    }

    private static int? OnlyValue(XElement axis) =>
        Whole(Text(axis, "MinScaleValue")) is { } least && least == Whole(Text(axis, "MaxScaleValue")) ? least : null;

    private static int? Whole(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int whole) && whole >= 0 ? whole : null;

    private static string Text(XElement parent, string name) => Named(parent, name).FirstOrDefault()?.Value.Trim() ?? "";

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
            string cause = error.Message.Contains("DTD", StringComparison.Ordinal)
                ? "It has a DOCTYPE, which is not allowed. Remove it."
                : error.Message;
            throw new InvalidInputException($"{path} is not an XTbML table. {cause}");
        }
    }

    private static IEnumerable<XElement> Named(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string Place(string path, XElement element) => $"{path}:{((IXmlLineInfo)element).LineNumber}";
}
