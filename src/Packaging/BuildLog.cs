using System.Text.RegularExpressions;

namespace Rebound.Packaging;

/// <summary>Keeps names, tags and paths from acting as commands to a terminal or to the CI system that reads the log.</summary>
internal static class BuildLog
{
    public static string Line(string text) => Regex.Replace(
        Regex.Replace(text, @"[\p{Cc}\u2028-\u202e\u2066-\u2069]", found => $"\\u{(int)found.Value[0]:x4}"),
        @"#(?=#(vso)?\[)",
        "# ",
        RegexOptions.IgnoreCase);
}
