using Rebound.Cluster.Settings;
using Rebound.Configuration;

namespace Rebound.Cluster.S3;

/// <param name="Bucket">Exists already. Each store has a prefix in it.</param>
/// <param name="Region">Requests are signed for it, whatever the endpoint.</param>
/// <param name="Endpoint">Null for Amazon's own.</param>
internal sealed record S3Settings(string Bucket, string Region, Uri? Endpoint)
{
    /// <summary>Null leaves the credentials to the SDK: its variables, a web identity or an instance's role.</summary>
    public SecretFile? AccessKey { get; init; }

    public SecretFile? SecretKey { get; init; }

    public string? Authority { get; init; }

    /// <summary>Whether the bucket is named in the path, and not in the host.</summary>
    public bool PathStyle { get; init; } = Endpoint is not null;

    public static S3Settings Read(YamlValue values, string folder)
    {
        var section = new Section(
            values, folder, "bucket", "region", "endpoint", "path-style", "access-key-file", "secret-key-file", "ca-file");
        section.Together("access-key-file", "secret-key-file");
        var endpoint = section["endpoint"]?.As(Section.ParseUrl);
        var region = endpoint is not null && section["region"] is null ? "us-east-1" : Name(section, "region");
        var settings = new S3Settings(Name(section, "bucket"), region, endpoint);
        return settings with
        {
            AccessKey = section.Secret("access-key-file"),
            SecretKey = section.Secret("secret-key-file"),
            Authority = section.File("ca-file"),
            PathStyle = section["path-style"]?.Flag ?? settings.PathStyle,
        };
    }

    private static string Name(Section section, string key) =>
        section.Label(key) is var name
            && name.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '.' or '_')
            ? name
            : throw section.Required(key).Error($"expected the {key}'s name alone: letters, digits, '-', '.' and '_'");
}
