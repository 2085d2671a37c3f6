using System.Text.Json;
using System.Text.Json.Serialization;

namespace Rebound.Values;

/// <summary>Writes an enum's values as <c>digest-only</c>, and takes no numbers for them.</summary>
internal sealed class KebabEnumConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;

internal static class EnumText
{
    /// <summary>The word that JSON has for the value.</summary>
    public static string Word<T>(this T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
