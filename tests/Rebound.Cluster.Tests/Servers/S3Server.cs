using Amazon.Runtime;
using Amazon.S3;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>Moto's S3, with one bucket. It takes any keys.</summary>
public sealed class S3Server : Daemon
{
    public const string Bucket = "releases";

    public S3Server()
    {
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
        Start();
        using var client = Client();
        client.PutBucketAsync(Bucket).GetAwaiter().GetResult();
    }

    public AmazonS3Client Client() => new(
        new BasicAWSCredentials("dummy", "dummy"),
        new AmazonS3Config { ServiceURL = $"http://127.0.0.1:{Port}", AuthenticationRegion = "us-east-1", ForcePathStyle = true });

    public List<string> Keys(string prefix)
    {
        using var client = Client();
        var listing = client.ListObjectsV2Async(new() { BucketName = Bucket, Prefix = prefix, MaxKeys = 1000 }).GetAwaiter()
            .GetResult();
        return listing.S3Objects?.ConvertAll(stored => stored.Key) ?? [];
    }

    // Pages of five keys make every listing a paged one.
    protected override Child Spawn() => new(
        "moto_server",
        ["-H", "127.0.0.1", "-p", $"{Port}"],
        Folder.Path,
        new Dictionary<string, string> { ["MOTO_S3_DEFAULT_MAX_KEYS"] = "5" });

    protected override bool IsReady() => Printed.Contains("Running on", StringComparison.Ordinal);
}
