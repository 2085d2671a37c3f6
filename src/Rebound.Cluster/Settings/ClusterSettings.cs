using Rebound.Cluster.Etcd;
using Rebound.Cluster.Keys;
using Rebound.Cluster.Postgres;
using Rebound.Cluster.S3;
using Rebound.Configuration;
using Rebound.Values;

namespace Rebound.Cluster.Settings;

/// <summary>
/// What <c>cluster.yaml</c> says: where the parts are. It names the files that hold secrets, and holds none.
/// </summary>
internal sealed record ClusterSettings(PostgresSettings Postgres, S3Settings S3, EtcdSettings Etcd, IKeyHolder Key)
{
    public const string FileName = "cluster.yaml";

    /// <summary>How long a part may be silent before it counts as down.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How long content that was uploaded, or found present, waits for its commit before a sweep may take it.
    /// </summary>
    public TimeSpan UploadGrace { get; init; } = TimeSpan.FromHours(6);

    public static ClusterSettings Load(string path)
    {
        path = Path.GetFullPath(path);
        var folder = Path.GetDirectoryName(path)!;
        var file = YamlFile.Load(path).Only("postgres", "s3", "etcd", "signer", "timeout", "upload-grace");
        var settings = new ClusterSettings(
            PostgresSettings.Read(file.Required("postgres"), folder),
            S3Settings.Read(file.Required("s3"), folder),
            EtcdSettings.Read(file.Required("etcd"), folder),
            IKeyHolder.Read(file.Required("signer"), folder));
        return settings with
        {
            Timeout = Between(file["timeout"], "2s", "5m") ?? settings.Timeout,
            UploadGrace = Between(file["upload-grace"], "1s", "52w") ?? settings.UploadGrace,
        };
    }

    private static TimeSpan? Between(YamlValue? value, string least, string most)
    {
        var time = value?.As(Duration.Parse);
        return time < Duration.Parse(least) || time > Duration.Parse(most)
            ? throw value!.Error($"expected a time from {least} to {most}")
            : time;
    }
}
