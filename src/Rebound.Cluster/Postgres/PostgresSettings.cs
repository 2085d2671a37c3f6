using Rebound.Cluster.Settings;
using Rebound.Configuration;
using Rebound.Values;

namespace Rebound.Cluster.Postgres;

/// <param name="Hosts">Each is <c>HOST:PORT</c>. Of several, the one that is the primary is used.</param>
/// <param name="Database">Exists already. Each store has a schema in it.</param>
/// <param name="User">May create schemas in the database.</param>
internal sealed record PostgresSettings(IReadOnlyList<string> Hosts, string Database, string User)
{
    private const int DefaultPort = 5432;

    public SecretFile? Password { get; init; }

    /// <summary>Null turns TLS off.</summary>
    public TlsFiles? Tls { get; init; }

    /// <summary>
    /// The most in each of a replica's three pools: for views, for statements and for the record of uploads.
    /// </summary>
    public int Connections { get; init; } = 8;

    public static PostgresSettings Read(YamlValue values, string folder)
    {
        var section = new Section(
            values,
            folder,
            ["hosts", "database", "user", "password-file", "tls", "ca-file", "certificate-file", "key-file", "connections"]);
        var (usesTls, tls) = (section["tls"]?.Flag ?? true, section.Tls());
        if (!usesTls && (tls.Authority ?? tls.Certificate) is not null)
        {
            throw section.Required("tls").Error("certificates are given, but TLS is off");
        }

        var settings = new PostgresSettings(
            section.List("hosts", ParseHost), section.Label("database"), section.Label("user"));
        return settings with
        {
            Password = section.Secret("password-file"),
            Tls = usesTls ? tls : null,
            Connections = (int)(section["connections"]?.Number(2, 1000) ?? settings.Connections),
        };
    }

    private static string ParseHost(string text) =>
        Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out var url)
        && url is { Host.Length: > 0, UserInfo: "", AbsolutePath: "/", Query: "", Fragment: "", Port: not 0 }
            ? $"{url.Host}:{(url.Port < 0 ? DefaultPort : url.Port)}"
            : throw Fail.Input("bad-settings", "expected HOST or HOST:PORT, and several as a list: [db1, db2]");
}
