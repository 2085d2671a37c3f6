using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Policy.Tokens;

/// <summary>A token's name is its holder's, with a label if the holder has several: <c>alice</c>, <c>alice/laptop</c>.</summary>
internal static class TokenName
{
    private const int MaxLength = 128;

    public static string Holder(string name) => name.Split('/')[0];

    /// <summary>Names are ASCII in lower case, so that no name can pass for another.</summary>
    public static string Parse(string text)
    {
        var name = text.ToLowerInvariant();
        return text.Length <= MaxLength && name.Split('/') is { Length: <= 2 } parts && parts.All(IsWord) && text.All(char.IsAscii)
            ? name
            : throw Fail.Input(
                "bad-name",
                $"'{(text.StartsWith(ApiTokens.Prefix, StringComparison.Ordinal) ? $"{ApiTokens.Prefix}…" : text)}' is not a token's name. "
                + $"Write HOLDER or HOLDER/LABEL, as in alice/laptop, in up to {MaxLength} letters, digits and . _ - @.");
    }

    public static Pattern ParsePattern(string text)
    {
        Parse(text.Replace('*', 'x'));
        return new Pattern(text.ToLowerInvariant());
    }

    // A secret pasted in place of a name must not reach the log.
    private static bool IsWord(string part) =>
        part.Length > 0
        && char.IsAsciiLetterOrDigit(part[0])
        && !part.StartsWith(ApiTokens.Prefix, StringComparison.Ordinal)
        && part.All(character => char.IsAsciiLetterOrDigit(character) || character is '.' or '_' or '-' or '@');
}
