using System.Text;

namespace Rebound.Values;

internal static class Utf8
{
    /// <summary>Throws where the default would substitute, so that two texts never share one encoding.</summary>
    public static readonly UTF8Encoding Strict = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>The order of the UTF-8 bytes, which differs from UTF-16's above U+FFFF.</summary>
    public static readonly Comparer<string> Order = Comparer<string>.Create((left, right) =>
    {
        var common = left.AsSpan().CommonPrefixLength(right);
        return common == left.Length || common == right.Length
            ? left.Length - right.Length
            : Rank(left[common]) - Rank(right[common]);
    });

    private static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
}
