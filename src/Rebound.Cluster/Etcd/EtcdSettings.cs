using Rebound.Cluster.Settings;
using Rebound.Configuration;

namespace Rebound.Cluster.Etcd;

/// <param name="Endpoints">Members of one etcd cluster.</param>
/// <param name="Tls">A client certificate's common name is the user, unless <see cref="User"/> is given.</param>
internal sealed record EtcdSettings(IReadOnlyList<Uri> Endpoints, TlsFiles Tls)
{
    public string? User { get; init; }

    public SecretFile? Password { get; init; }

    public static EtcdSettings Read(YamlValue values, string folder)
    {
        var section = new Section(
            values, folder, "endpoints", "ca-file", "certificate-file", "key-file", "user", "password-file");
        section.Together("user", "password-file");
        var endpoints = section.List("endpoints", Section.ParseUrl);
        if (endpoints.FirstOrDefault(endpoint => endpoint.Scheme == "http" && !endpoint.IsLoopback) is { } plain)
        {
            throw section.Required("endpoints").Error(
                $"{plain.Authority} needs https: whoever can answer in etcd's name can make old state look current");
        }

        return new EtcdSettings(endpoints, section.Tls())
        {
            User = section["user"] is null ? null : section.Label("user"),
            Password = section.Secret("password-file"),
        };
    }
}
