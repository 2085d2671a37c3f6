using System.Globalization;
using Rebound.Configuration;

namespace Rebound.Server.Settings;

/// <summary>How much one caller may ask of the server.</summary>
internal sealed record RequestLimits
{
    private static readonly string[] Units = ["kB", "MB", "GB", "TB"];

    /// <summary>Of a JSON body.</summary>
    public long RequestBytes { get; init; } = 16 * 1024 * 1024;

    public long? FileBytes { get; init; }

    /// <summary>For each identity, and for each address that gives none.</summary>
    public int RequestsPerSecond { get; init; } = 1000;

    /// <summary>For each address.</summary>
    public int FailedLoginsPerMinute { get; init; } = 300;

    /// <summary>Of all callers together.</summary>
    public int ConcurrentRequests { get; init; } = 512;

    public static RequestLimits Of(YamlValue? limits)
    {
        limits?.Only("request-size", "file-size", "requests-per-second", "failed-logins-per-minute", "concurrent-requests");
        int? Count(string key) => (int?)limits?[key]?.Number(1, 1_000_000);
        var usual = new RequestLimits();
        return new RequestLimits
        {
            RequestBytes = Size(limits?["request-size"]) ?? usual.RequestBytes,
            FileBytes = Size(limits?["file-size"]),
            RequestsPerSecond = Count("requests-per-second") ?? usual.RequestsPerSecond,
            FailedLoginsPerMinute = Count("failed-logins-per-minute") ?? usual.FailedLoginsPerMinute,
            ConcurrentRequests = Count("concurrent-requests") ?? usual.ConcurrentRequests,
        };
    }

    private static long? Size(YamlValue? value)
    {
        if (value is null)
        {
            return null;
        }

        var digits = value.Text.TakeWhile(char.IsAsciiDigit).Count();
        var unit = value.Text[digits..].Trim().ToUpperInvariant();
        var isBinary = unit is [_, 'I', 'B'];
        var power = Array.FindIndex(
            Units, known => known.Equals(isBinary ? unit.Remove(1, 1) : unit, StringComparison.OrdinalIgnoreCase)) + 1;
        return (power > 0 || unit is "" or "B")
            && long.TryParse(value.Text.AsSpan(0, digits), NumberStyles.None, CultureInfo.InvariantCulture, out var count)
            && count * Math.Pow(isBinary ? 1024 : 1000, power) is >= 1 and < 1e15 and var bytes
            ? (long)bytes
            : throw value.Error($"expected a size such as 500MB or 2GiB, not '{value.Text}'");
    }
}
