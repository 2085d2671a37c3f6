using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>A certificate authority that writes <c>ca.pem</c> to a folder, and issues for 127.0.0.1.</summary>
public sealed class Authority : IDisposable
{
    private readonly TempFolder folder;
    private readonly X509Certificate2 root;

    public Authority(TempFolder folder)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Test authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        (this.folder, File) = (folder, folder.Write("ca.pem", root.ExportCertificatePem()));
    }

    public string File { get; }

    /// <summary>Writes <c>NAME.pem</c> and <c>NAME.key</c>.</summary>
    public void Issue(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(root, root.NotBefore, root.NotAfter, RandomNumberGenerator.GetBytes(8));
        folder.Write($"{name}.pem", issued.ExportCertificatePem());
        System.IO.File.SetUnixFileMode(
            folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()), UnixFileMode.UserRead | UnixFileMode.UserWrite);
    }

    public void Dispose() => root.Dispose();
}
