using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace DeepLsmc.Reports;

/// <summary>A plot with labelled axes, and a sentence that says how to read it.</summary>
public sealed class Chart
{
    internal const int Width = 560, Height = 380;

    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    internal static readonly Color[] Colours = [.. ((string[])["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]).Select(Color.FromHex)];
    internal static readonly Color Grey = Color.FromHex("#8A94A0");

    // Pixels per point, for sharp text on dense screens.
    private const float Density = 1.5f;

    // ScottPlot's own choice on Linux is whichever font comes first, often one with serifs.
    private static readonly string Font =
        ((string[])["Segoe UI", "Helvetica", "DejaVu Sans", "Liberation Sans"]).FirstOrDefault(SkiaSharp.SKFontManager.Default.FontFamilies.Contains) ?? Fonts.Default;

    internal Chart(string title, string across, string up, string caption)
    {
        (Title, Caption) = (title, caption);
        Plot.Font.Set(Font);
        Plot.Title(title, 16);
        Plot.XLabel(across, 14);
        Plot.YLabel(up, 14);
        foreach (IAxis axis in (IAxis[])[Plot.Axes.Bottom, Plot.Axes.Left])
        {
            (axis.Label.Bold, axis.TickLabelStyle.FontSize) = (false, 12);
            axis.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        }

        (Plot.Axes.Right.MinimumSize, Plot.Legend.FontSize, Plot.ScaleFactor) = (25, 12, Density);
    }

    /// <summary>What it shows.</summary>
    public string Title { get; }

    /// <summary>How to read it.</summary>
    public string Caption { get; }

    /// <summary>The drawing, to change or to export in other ways.</summary>
    public Plot Plot { get; } = new();

    /// <summary>Without a system font, all text would vanish and no error would say so.</summary>
    internal static bool HasFont => new Chart("A", "B", "C", "").Plot.GetSvgXml(Width, Height).Contains("<text", StringComparison.Ordinal);

    /// <summary>The bytes of a PNG file.</summary>
    public byte[] ToPng()
    {
        using Image image = Plot.GetImage((int)(Density * Width), (int)(Density * Height));
        return image.GetImageBytes(ImageFormat.Png);
    }

    internal static string Tick(double value) =>
        value.ToString(Math.Abs(value) is 0 or (>= 1e-4 and < 1e9) ? "#,0.#######" : "0.###e0", CultureInfo.InvariantCulture);

    internal Chart Line(IEnumerable<(double X, double Y)> points, Color colour, string label = "", float width = 2, float dots = 0)
    {
        Coordinates[] finite = [.. points.Where(point => double.IsFinite(point.X + point.Y)).Select(point => new Coordinates(point.X, point.Y))];
        if (finite.Length == 0)
            return this;
        var line = Plot.Add.Scatter(finite, colour);
        (line.LineWidth, line.MarkerSize, line.LegendText) = (width, finite.Length == 1 ? 6 : dots, label);
        return this;
    }

    internal Chart Dots(IEnumerable<(double X, double Y)> points, Color colour, string label = "", float size = 4) => Line(points, colour, label, 0, size);

    /// <summary>Colours an area by a table whose first row is on top, and adds the scale of the colours.</summary>
    internal Chart Heat(double[,] heights, CoordinateRect area, string label)
    {
        var map = Plot.Add.Heatmap(heights);
        map.Rectangle = area;
        var bar = Plot.Add.ColorBar(map);
        bar.Label = label;
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 14;
        bar.Axis.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        Plot.Axes.Margins(0, 0);
        return this;
    }

    /// <summary>Puts the legend under the axes, where it hides nothing.</summary>
    internal Chart WithLegend()
    {
        Plot.ShowLegend(Edge.Bottom).Padding = new PixelPadding(0, 4);
        (Plot.Legend.Orientation, Plot.Legend.OutlineWidth, Plot.Legend.ShadowColor) = (Orientation.Horizontal, 0, Colors.Transparent);
        return this;
    }
}
