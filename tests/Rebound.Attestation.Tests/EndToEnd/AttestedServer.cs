using System.Net;
using System.Security.Cryptography.X509Certificates;
using Rebound.Attestation.Tls;

namespace Rebound.Attestation.Tests.EndToEnd;

/// <summary>The real server on swtpm, set up with the real command line as docs/attestation.md says.</summary>
public sealed class AttestedServer : IDisposable
{
    public const string Token = "the-token-that-must-not-leak-out";

    private readonly HttpClient direct = new(new SocketsHttpHandler { UseProxy = false }.Trusting(_ => true));
    private readonly string trustRoot;
    private Child process;

    public AttestedServer()
    {
        Tpm.Tool("pcrextend", $"7:sha256={new string('a', 64)}").Succeeds();
        Operator.Run("init", "--anchor", Tpm.Anchor).Succeeds();
        trustRoot = Operator.Read("rebound.yaml")
            + Operator.Run("attest", "--enroll", "--pcrs", "7,0,16").Succeeds().Output;
        Operator.Environment["REBOUND_ADMIN_TOKEN"] = Token;
        Start();
    }

    public Swtpm Tpm { get; } = new();

    /// <summary>The server's own folder.</summary>
    public Workbench Operator { get; } = new();

    public Uri Url { get; } = new($"https://127.0.0.1:{Loopback.FreePort()}");

    public string Log => process.Printed;

    /// <summary>
    /// Starts the server, or starts it anew, with a TLS key that is only in its memory or with one from files.
    /// </summary>
    public void Start(X509Certificate2 certificate = null)
    {
        process?.Dispose();
        Operator.Write(
            "rebound.yaml",
            trustRoot + (certificate is null ? "" : "serve:\n  tls: {certificate: tls.pem, key: tls.pem}\n"));
        if (certificate is not null)
        {
            UseCertificate(certificate);
        }

        process = new Child(Checkout.Server, ["--urls", $"{Url}"], Operator.Folder, Operator.Environment);
        Wait.Until(() => process.HasExited || Log.Contains("Serving ", StringComparison.Ordinal), "the server has started");
        Assert.False(process.HasExited, Log);
    }

    public void UseCertificate(X509Certificate2 certificate)
    {
        using var key = certificate.GetECDsaPrivateKey();
        Operator.Write("tls.pem", $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
    }

    /// <summary>
    /// A user whose <c>rebound.yaml</c> pins this server, and who reaches it at its own address or another.
    /// </summary>
    public Workbench Client(Uri address = null)
    {
        var bench = new Workbench();
        bench.Write("rebound.yaml", trustRoot.Replace("store: .rebound", $"server: {address ?? Url}"));
        (bench.Environment["REBOUND_TOKEN"], bench.Environment["REBOUND_RETRY_FOR"]) = (Token, "0s");
        return bench;
    }

    /// <summary>Asks for evidence as anyone may.</summary>
    public (HttpStatusCode Status, byte[] Body) Ask(string nonce)
    {
        using var response = direct.GetAsync(new Uri(Url, $"{AttestationEvidence.Route}?nonce={nonce}")).Result;
        return (response.StatusCode, response.Content.ReadAsByteArrayAsync().Result);
    }

    public void Dispose()
    {
        direct.Dispose();
        process?.Dispose();
        Operator.Dispose();
        Tpm.Dispose();
    }
}
