using Rebound.Configuration;

namespace Rebound.Attestation;

/// <summary>Reads measurements as the usual tools print them, and gives them as lower-case hexadecimal digits.</summary>
internal static class HexPin
{
    private static readonly string[] Prefixes = ["0x", "sha256:", "sha384:"];

    /// <summary>One value or a list of them, any of which is accepted.</summary>
    public static string[] AnyOf(YamlValue value, int bytes) =>
        value.Items.Count > 0
            ? [.. value.Items.Select(item => Parse(item, bytes))]
            : throw value.Error("a value is missing");

    private static string Parse(YamlValue value, int bytes)
    {
        var text = string.Concat(value.Text.ToLowerInvariant().Where(character => !char.IsWhiteSpace(character)));
        var prefix = Prefixes.FirstOrDefault(known => text.StartsWith(known, StringComparison.Ordinal), "");
        var digits = text[prefix.Length..];
        return digits.Length == 2 * bytes && digits.All(char.IsAsciiHexDigit)
            ? digits
            : throw value.Error($"expected {2 * bytes} hexadecimal digits");
    }
}
