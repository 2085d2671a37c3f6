namespace Rebound.Workspaces;

/// <summary>
/// Matches <c>*</c>, <c>?</c>, <c>[a-z]</c> and <c>**</c>, in time bounded by the product of the two lengths.
/// </summary>
internal static class Wildcards
{
    public const string AnyFolders = "**";

    public static bool AreIn(string text) => text.AsSpan().ContainsAny('*', '?', '[');

    /// <summary>Backslashes separate too, so that one pattern serves every system.</summary>
    public static string[] Split(string pattern) =>
        [.. pattern.Split('/', '\\').Where(part => part is not ("" or "."))];

    public static bool MatchPath(string[] pattern, string[] path)
    {
        var (at, next, star, resume) = (0, 0, -1, 0);
        while (next < path.Length)
        {
            if (at < pattern.Length && pattern[at] == AnyFolders)
            {
                (star, resume) = (++at, next);
            }
            else if (at < pattern.Length && MatchName(pattern[at], path[next]))
            {
                (at, next) = (at + 1, next + 1);
            }
            else if (star >= 0)
            {
                (at, next) = (star, ++resume);
            }
            else
            {
                return false;
            }
        }

        return at == pattern.Length;
    }

    public static bool MatchName(ReadOnlySpan<char> pattern, ReadOnlySpan<char> name)
    {
        var (at, next, star, resume) = (0, 0, -1, 0);
        while (next < name.Length)
        {
            if (at < pattern.Length && pattern[at] == '*')
            {
                (star, resume) = (++at, next);
            }
            else if (at < pattern.Length && MatchOne(pattern[at..], name[next]) is var used and > 0)
            {
                next += pattern[at] == '?' && char.IsHighSurrogate(name[next]) ? 2 : 1;
                at += used;
            }
            else if (star >= 0)
            {
                (at, next) = (star, ++resume);
            }
            else
            {
                return false;
            }
        }

        return !pattern[at..].ContainsAnyExcept('*');
    }

    /// <summary>How much of the pattern stands for the character, or zero if it does not match.</summary>
    private static int MatchOne(ReadOnlySpan<char> pattern, char character)
    {
        var first = pattern is ['[', '!' or '^', ..] ? 2 : 1;
        if (pattern[0] != '[' || pattern.Length <= first || pattern[(first + 1)..].IndexOf(']') is not (var close and >= 0))
        {
            return pattern[0] == '?' || pattern[0] == character ? 1 : 0;
        }

        var found = false;
        for (var set = pattern.Slice(first, close + 1); !set.IsEmpty;)
        {
            var last = set is [_, '-', _, ..] ? 2 : 0;
            found |= set[0] <= character && character <= set[last];
            set = set[(last + 1)..];
        }

        return found == (first == 1) ? first + close + 2 : 0;
    }
}
