using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace DeepLsmc.Cli;

/// <summary>What a command prints: fields for programs, and labelled lines for people.</summary>
internal sealed class Summary
{
    private const int Columns = 80;

    private readonly List<(string Label, string Text)> lines = [];

    public JsonObject Fields { get; } = [];

    /// <summary>False if part of the work failed.</summary>
    public bool Complete { get; init; } = true;

    /// <summary>Text to print as it is, after the lines.</summary>
    public string? Appendix { get; init; }

    /// <summary>Control characters in users' text are kept off the terminal.</summary>
    public void Line(string label, string text) => lines.Add((label, string.Concat(text.Select(c => char.IsControl(c) ? '?' : c))));

    public string ToJson() => Fields.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + Environment.NewLine;

    public string ToText()
    {
        int indent = lines.Max(line => line.Label.Length) + 2;
        var text = new StringBuilder();
        foreach ((string label, string words) in lines)
        {
            string line = label.PadRight(indent - 1);
            foreach (string word in words.Split(' '))
            {
                if (line.Length >= indent && line.Length + 1 + word.Length > Columns)
                {
                    text.AppendLine(line);
                    line = new string(' ', indent - 1);
                }

                line += " " + word;
            }

            text.AppendLine(line);
        }

        return Appendix is null ? text.ToString() : $"{text}{Environment.NewLine}{Appendix}";
    }
}
