using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rebound.Server.Tests.Fixtures;

internal static class Certificates
{
    /// <summary>
    /// Writes <c>server.crt</c> with an intermediate, <c>server.key</c>, and the new authority's <c>ca.crt</c>.
    /// </summary>
    public static void Write(string folder)
    {
        var root = Make("CN=root", issuer: null, isAuthority: true);
        var middle = Make("CN=intermediate", root, isAuthority: true);
        var leaf = Make("CN=server", middle, isAuthority: false);
        File.WriteAllText(Path.Join(folder, "ca.crt"), root.ExportCertificatePem());
        File.WriteAllText(
            Path.Join(folder, "server.crt"), $"{leaf.ExportCertificatePem()}\n{middle.ExportCertificatePem()}\n");
        File.WriteAllText(Path.Join(folder, "server.key"), leaf.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem());
    }

    private static X509Certificate2 Make(string name, X509Certificate2 issuer, bool isAuthority)
    {
        var (key, names) = (ECDsa.Create(ECCurve.NamedCurves.nistP256), new SubjectAlternativeNameBuilder());
        var request = new CertificateRequest(name, key, HashAlgorithmName.SHA256);
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(
            isAuthority ? X509BasicConstraintsExtension.CreateForCertificateAuthority() : names.Build());
        return issuer is null
            ? request.CreateSelfSigned(DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow.AddDays(1))
            : request.Create(issuer, issuer.NotBefore, issuer.NotAfter, [1]).CopyWithPrivateKey(key);
    }
}
