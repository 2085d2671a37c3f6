using System.Text.RegularExpressions;
using Rebound.Values;

namespace Rebound.Ci.Jobs;

/// <summary>Keeps text from acting as a command to a job's log. It applies every platform's rules everywhere.</summary>
internal static partial class LogText
{
    // The runners look for their markers with comparisons that skip invisible characters, so these must too.
    private const string Unseen = @"[\p{C}\p{M}]*";

    /// <summary>Colours and tabs survive. A runner ends a line at a carriage return too, so this does.</summary>
    public static string Defuse(string text) => string.Join('\n', text.TrimEnd('\r')
        .Split(["\r\n", "\r", "\n"], StringSplitOptions.None)
        .Select(line => Marker().Replace(Visible().Replace(line, part => Printable.Line(part.Value)), "$0 ")));

    // All but colour sequences and tabs. GitLab's section markers need an escape sequence of another kind.
    [GeneratedRegex(@"[\p{Cc}\u2028-\u202e\u2066-\u2069](?<!\t)(?<!\e(?=\[[0-9;]*m))")]
    private static partial Regex Visible();

    // The first character of GitHub's "::" at the start of a line, and of "##[" and "##vso[" anywhere.
    [GeneratedRegex($@"^[\s\p{{C}}\p{{M}}]*:(?={Unseen}:)|#(?={Unseen}#{Unseen}(?:\[|[vV]{Unseen}[sS]{Unseen}[oO]))")]
    private static partial Regex Marker();
}
