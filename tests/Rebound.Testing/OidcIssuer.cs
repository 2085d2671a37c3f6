using System.Text.Json;

namespace Rebound.Testing;

/// <summary>A real OIDC issuer on loopback, which signs whatever claims a test asks for.</summary>
public sealed class OidcIssuer : IDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly Child process;

    public OidcIssuer()
    {
        Assert.True(
            Directory.Exists(Checkout.PathOf("tests/tools/node_modules/oauth2-mock-server")),
            "Run scripts/install-node-tools first.");
        var port = Loopback.FreePort();
        Url = $"http://127.0.0.1:{port}";
        process = new Child("node", [Checkout.PathOf("tests/tools/issuer.mjs"), $"{port}"]);
        Wait.Until(() => process.HasExited || process.Printed.Contains("ready", StringComparison.Ordinal), "the issuer has started");
        Assert.False(process.HasExited, process.Printed);
    }

    public string Url { get; }

    /// <param name="claims">Over a subject, the audience <c>rebound</c> and an hour's life. A null removes a claim.</param>
    public string Token(object claims = null) => Post("mint", JsonSerializer.Serialize(claims ?? new { }));

    /// <summary>Signs with a new key from now on, and withdraws the old one.</summary>
    public void Rotate() => Post("rotate", "{}");

    /// <summary>Ends the issuer, as an outage would.</summary>
    public void Stop()
    {
        process.Kill();
        process.Finish();
    }

    public void Dispose() => process.Dispose();

    private string Post(string route, string json)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{Url}/{route}") { Content = new StringContent(json) };
        using var response = Http.Send(request).EnsureSuccessStatusCode();
        return new StreamReader(response.Content.ReadAsStream()).ReadToEnd();
    }
}
