using System.Globalization;
using Rebound.Values;

namespace Rebound.Ci;

/// <summary>A job's environment. A blank value counts as none, since that is how templates pass an unused input.</summary>
internal sealed class Variables(Func<string, string?> environment)
{
    public const string InputPrefix = "REBOUND_INPUT_";

    public string? this[string name] => environment(name)?.Trim() is { Length: > 0 } value ? value : null;

    /// <summary>The audience that the server's policy expects of an identity token.</summary>
    public string Audience => Setting("AUDIENCE") ?? "rebound";

    /// <summary>A template's input, or else the variable that a plain script would set.</summary>
    public string? Setting(string name) => this[InputPrefix + name] ?? this["REBOUND_" + name];

    public bool IsTrue(string name) => string.Equals(this[name], "true", StringComparison.OrdinalIgnoreCase);

    public bool? Flag(string name) => this[name]?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw Fail.Input("bad-input", $"{name} is '{Printable.Line(this[name]!)}'. Write true or false."),
    };

    public long? Number(string name) =>
        long.TryParse(this[name], NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    public Uri? Url(string name) =>
        Uri.TryCreate(this[name], UriKind.Absolute, out var url) && url.Scheme is "https" or "http" ? url : null;
}
