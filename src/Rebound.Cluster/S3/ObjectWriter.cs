using Amazon.S3.Model;

namespace Rebound.Cluster.S3;

/// <summary>
/// Writes one object in bounded memory: a small one in one request, a large one in parts, a few at a time.
/// </summary>
internal sealed class ObjectWriter(S3Connection s3, string key, long size) : OneWayStream
{
    public const int SmallestPart = 8 * 1024 * 1024;
    private const int MostParts = 10_000;
    private const int PartsAtOnce = 3;

    private readonly int partBytes = (int)Math.Clamp((size / MostParts) + 1, SmallestPart, 1 << 30);
    private readonly List<Task<PartETag>> parts = [];
    private MemoryStream pending = new((int)Math.Min(size, SmallestPart));
    private string? multipart;

    public override bool CanRead => false;

    public override void Write(byte[] buffer, int offset, int count)
    {
        for (var rest = buffer.AsSpan(offset, count); !rest.IsEmpty;)
        {
            if (pending.Length == partBytes)
            {
                SendPart();
                pending = new MemoryStream(partBytes);
            }

            var fits = Math.Min(rest.Length, partBytes - (int)pending.Length);
            pending.Write(rest[..fits]);
            rest = rest[fits..];
        }
    }

    public void Complete()
    {
        if (multipart is null)
        {
            pending.Position = 0;
            var whole =
                new PutObjectRequest { BucketName = s3.Bucket, Key = key, InputStream = pending, UseChunkEncoding = false };
            s3.Call((client, cancel) => client.PutObjectAsync(whole, cancel), size);
            return;
        }

        SendPart();
        var request = new CompleteMultipartUploadRequest
        {
            BucketName = s3.Bucket,
            Key = key,
            UploadId = multipart,
            PartETags = parts.ConvertAll(part => part.GetAwaiter().GetResult()),
        };
        s3.Call((client, cancel) => client.CompleteMultipartUploadAsync(request, cancel), size);
        multipart = null;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && multipart is { } abandoned)
        {
            multipart = null;
            try
            {
                Task.WhenAll(parts.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter()
                    .GetResult();
                s3.Try((client, cancel) => client.AbortMultipartUploadAsync(s3.Bucket, key, abandoned, cancel));
            }
            catch (ReboundException)
            {
                // A later sweep aborts it, and the failure that led here is the one to report.
            }
        }

        base.Dispose(disposing);
    }

    private void SendPart()
    {
        multipart ??= s3.Call((client, cancel) => client.InitiateMultipartUploadAsync(s3.Bucket, key, cancel)).UploadId;
        if (parts.Count >= PartsAtOnce)
        {
            parts[^PartsAtOnce].GetAwaiter().GetResult();
        }

        pending.Position = 0;
        parts.Add(SendAsync(new UploadPartRequest
        {
            BucketName = s3.Bucket,
            Key = key,
            UploadId = multipart,
            PartNumber = parts.Count + 1,
            InputStream = pending,
            UseChunkEncoding = false,
        }));
    }

    private async Task<PartETag> SendAsync(UploadPartRequest part)
    {
        var sent = await s3.CallAsync((client, cancel) => client.UploadPartAsync(part, cancel), partBytes)
            .ConfigureAwait(false);
        return new PartETag(part.PartNumber!.Value, sent.ETag);
    }
}
