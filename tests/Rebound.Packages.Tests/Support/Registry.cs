using System.Collections.Concurrent;
using System.Net;
using System.Text;

namespace Rebound.Packages.Tests.Support;

/// <summary>Enough of an OCI registry, on loopback, for the SDK to pull an empty base image and push to.</summary>
public sealed class Registry : IDisposable
{
    private const string ManifestType = "application/vnd.oci.image.manifest.v1+json";
    private const string IndexType = "application/vnd.oci.image.index.v1+json";

    private readonly HttpListener listener = new();
    private readonly ConcurrentDictionary<string, (string Type, byte[] Bytes)> held = new();

    public Registry()
    {
        var images = new[] { "amd64", "arm64" }.Select(architecture =>
        {
            var platform = $$"""  "architecture": "{{architecture}}", "os": "linux" """;
            var config = Hold("blobs", "application/vnd.oci.image.config.v1+json",
                $$"""{ {{platform}}, "config": {}, "rootfs": { "type": "layers", "diff_ids": [] }, "history": [] }""");
            var manifest = Hold("manifests", ManifestType,
                $$"""{ "schemaVersion": 2, "mediaType": "{{ManifestType}}", "config": { {{config}} }, "layers": [] }""");
            return $$"""{ {{manifest}}, "platform": { {{platform}} } }""";
        });
        var index = $$"""{ "schemaVersion": 2, "mediaType": "{{IndexType}}", "manifests": [{{string.Join(',', images)}}] }""";
        held["/v2/base/manifests/latest"] = (IndexType, Encoding.UTF8.GetBytes(index));

        listener.Prefixes.Add($"http://{Address}/");
        listener.Start();
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public string Address { get; } = $"127.0.0.1:{Loopback.FreePort()}";

    /// <summary>What a client that pulls this tag would see as its digest.</summary>
    public string DigestOf(string repository, string tag) => Repository.Digest(held[$"/v2/{repository}/manifests/{tag}"].Bytes);

    // The thread is not joined: a GetContext that begins while the listener closes never returns.
    public void Dispose() => listener.Close();

    private string Hold(string kind, string type, string json)
    {
        var bytes = Encoding.UTF8.GetBytes(json);
        held[$"/v2/base/{kind}/{Repository.Digest(bytes)}"] = (type, bytes);
        return $""" "mediaType": "{type}", "digest": "{Repository.Digest(bytes)}", "size": {bytes.Length} """;
    }

    private void Serve()
    {
        while (listener.IsListening)
        {
            try
            {
                var context = listener.GetContext();
                using var response = context.Response;
                Answer(context.Request, response);
            }
            catch (Exception error) when (error is HttpListenerException or InvalidOperationException)
            {
                // The listener was closed, or a client went away.
            }
        }
    }

    private void Answer(HttpListenerRequest request, HttpListenerResponse response)
    {
        var path = request.Url.AbsolutePath;
        using var body = new MemoryStream();
        request.InputStream.CopyTo(body);
        if (request.HttpMethod == "PUT")
        {
            held[path] = (request.ContentType, body.ToArray());
            response.StatusCode = 201;
        }
        else if (request.HttpMethod == "GET" && held.TryGetValue(path, out var found))
        {
            response.ContentType = found.Type;
            response.Headers["Docker-Content-Digest"] = Repository.Digest(found.Bytes);
            response.OutputStream.Write(found.Bytes);
        }
        else
        {
            // Saying that every blob is already here spares the uploads.
            response.StatusCode = request.HttpMethod == "HEAD" || path == "/v2/" ? 200 : 404;
            response.ContentLength64 = 0;
        }
    }
}
