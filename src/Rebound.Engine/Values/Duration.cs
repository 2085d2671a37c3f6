using System.Globalization;

namespace Rebound.Values;

/// <summary>Lengths of time as people type them: <c>90d</c>, <c>12h</c>.</summary>
internal static class Duration
{
    private const long MaxSeconds = 1000L * 365 * 86_400;

    public static TimeSpan Parse(string text)
    {
        var typed = text.Trim().ToLowerInvariant();
        long unit = typed.LastOrDefault() switch
        {
            's' => 1,
            'm' => 60,
            'h' => 3600,
            'd' => 86_400,
            'w' => 7 * 86_400,
            _ => 0,
        };
        return unit > 0
            && int.TryParse(typed[..^1].TrimEnd(), NumberStyles.None, CultureInfo.InvariantCulture, out var count)
            && count * unit <= MaxSeconds
            ? TimeSpan.FromSeconds(count * unit)
            : throw Fail.Input(
                "bad-duration",
                $"'{text}' is not a length of time: write a whole number and s, m (minutes), h, d or w, as in 90d.");
    }
}
