using System.Xml.Linq;

namespace Rebound.Benchmarks;

internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points);

/// <summary>A line chart as SVG, with its y axis from zero.</summary>
internal sealed record Chart(string Title, string XUnit, string YUnit, bool IsLogarithmic)
{
    private const double Left = 60;
    private const double Right = 470;
    private const double Top = 50;
    private const double Bottom = 270;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555"];
    private static readonly int[] RoundFactors = [1, 2, 5, 10];

    public void Save(string path, params Series[] series)
    {
        var xs = series[0].Points.Select(point => point.X).ToList();
        var highest = series.SelectMany(line => line.Points).Max(point => point.Y);
        var step = RoundFactors
            .Select(factor => factor * Math.Pow(10, Math.Floor(Math.Log10(highest / 5))))
            .First(size => size * 5 >= highest);
        double Scale(double x) => IsLogarithmic ? Math.Log(x) : x;
        double X(double x) => Math.Round(Left + ((Right - Left) * (Scale(x) - Scale(xs[0])) / (Scale(xs[^1]) - Scale(xs[0]))), 1);
        double Y(double y) => Math.Round(Bottom - ((Bottom - Top) * y / (5 * step)), 1);

        var svg = Element("svg", ("viewBox", "0 0 820 320"), ("font-family", "sans-serif"), ("font-size", 13), ("role", "img"));
        svg.Add(new XElement(Svg + "title", Title), Element("rect", ("width", 820), ("height", 320), ("fill", "white")));
        svg.Add(Text(Left, 26, "start", $"{Title} ({YUnit})"), Text((Left + Right) / 2, 310, "middle", XUnit));
        svg.Add(Enumerable.Range(0, 6).Select(i => i * step).SelectMany(y => new[]
        {
            Element("path", ("d", $"M{Left} {Y(y)}H{Right}"), ("stroke", "#dddddd")), Text(Left - 8, Y(y) + 4, "end", $"{y:#,0.##}"),
        }));
        svg.Add(xs.Where(x => xs.Count < 10 || x % 5 == 0).Select(x => Text(X(x), Bottom + 20, "middle", $"{x:N0}")));
        foreach (var (i, line) in series.Index())
        {
            var points = string.Join(' ', line.Points.Select(point => $"{X(point.X)},{Y(point.Y)}"));
            svg.Add(Element(
                "path",
                ("d", $"M{points} M{Right + 20},{Top + (22 * i)} h16"),
                ("fill", "none"),
                ("stroke", Colours[i]),
                ("stroke-width", 2.5)));
            svg.Add(Text(Right + 42, Top + (22 * i) + 4, "start", line.Name));
        }

        File.WriteAllText(path, $"{svg}\n");
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private static XElement Text(double x, double y, string anchor, string text)
    {
        var element = Element("text", ("x", x), ("y", y), ("text-anchor", anchor));
        element.Add(text);
        return element;
    }
}
