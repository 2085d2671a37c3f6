using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rebound.Values;

namespace Rebound.Cluster.Settings;

/// <summary>PEM files for a TLS client.</summary>
/// <param name="Authority">The only roots to trust. Without it the system's are trusted.</param>
/// <param name="Certificate">The client's certificate, and after it any intermediate ones.</param>
/// <param name="Key">The client's private key.</param>
internal sealed record TlsFiles(string? Authority, string? Certificate, string? Key)
{
    public void ApplyTo(SslClientAuthenticationOptions options)
    {
        if (Authority is not null)
        {
            options.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(Certificates(Authority));
        }

        if (Certificate is not null)
        {
            var own = Parse(Key!, key => X509Certificate2.CreateFromPem(new SecretFile(Certificate).Read(), key));
            options.ClientCertificateContext = SslStreamCertificateContext.Create(
                own, Certificates(Certificate), offline: true);
        }
    }

    private static X509Certificate2Collection Certificates(string path) => Parse(path, pem =>
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPem(pem);
        return certificates.Count > 0 ? certificates : throw new CryptographicException("It holds no PEM certificate.");
    });

    private static T Parse<T>(string path, Func<string, T> parse)
    {
        try
        {
            return parse(new SecretFile(path).Read());
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw Fail.Unreachable("bad-certificate", $"'{path}' cannot be used for TLS: {error.Message}", error);
        }
    }
}
