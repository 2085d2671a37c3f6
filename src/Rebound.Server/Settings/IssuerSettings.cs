using Rebound.Configuration;
using Rebound.Values;

namespace Rebound.Server.Settings;

/// <summary>An OIDC issuer whose tokens say who a caller is.</summary>
/// <param name="Url">Exactly as its tokens have it in <c>iss</c>.</param>
/// <param name="Audiences">A token must be for one of these.</param>
/// <param name="Claims">A token must have each of these, with one of its values. A public issuer signs for anyone.</param>
internal sealed record IssuerSettings(
    string Url, IReadOnlyList<string> Audiences, IReadOnlyList<(string Name, IReadOnlyList<string> Values)> Claims)
{
    public const string DefaultAudience = "rebound";

    public static IReadOnlyList<IssuerSettings> AllOf(YamlValue? issuers)
    {
        var all = new List<IssuerSettings>();
        foreach (var value in issuers?.Items ?? [])
        {
            var issuer = Of(value);
            all.Add(
                all.Exists(other => other.Url == issuer.Url)
                    ? throw value.Error($"the issuer {issuer.Url} is given twice")
                    : issuer);
        }

        return all;
    }

    public static bool IsSafe(string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var parsed)
            && (parsed.Scheme == "https" || (parsed.Scheme == "http" && parsed.IsLoopback));

    private static IssuerSettings Of(YamlValue value)
    {
        var details = value.IsMap ? value.Only("url", "audience", "claims") : null;
        var url = details?.Required("url") ?? value;
        return new IssuerSettings(
            IsSafe(url.Text)
                ? url.Text
                : throw url.Error($"an issuer is an https URL, or an http one on loopback, and '{url.Text}' is neither"),
            details?.Has("audience") == true ? Texts(details.Required("audience")) : [DefaultAudience],
            [.. details?.Has("claims") == true ? details.Required("claims").Entries.Select(
                claim => (claim.Key.Text, Texts(claim.Value))) : []]);
    }

    private static IReadOnlyList<string> Texts(YamlValue value) => value.Items.Count > 0
        ? [.. value.Items.Select(item => item.As(text => Limits.CheckLabel(text, "value")))]
        : throw value.Error("a value is missing");
}
