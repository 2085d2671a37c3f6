using System.Buffers.Binary;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rebound.Attestation.SevSnp;

namespace Rebound.Attestation.Tests.SevSnp;

/// <summary>Signs reports under a root of its own, for the cases that the one real report cannot show.</summary>
internal sealed class SimulatedGuest : ISnpGuest, IDisposable
{
    private static readonly DateTimeOffset From = DateTimeOffset.UtcNow.AddDays(-1);

    private readonly ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP384);
    private readonly bool vlek;
    private readonly byte[] tcb;

    /// <summary>The TCB is bootloader 4, tee 1, snp 22, microcode 213, and on Turin fmc 3.</summary>
    public SimulatedGuest(bool vlek = false, bool turin = false)
    {
        (this.vlek, tcb) = (vlek, turin ? [3, 4, 1, 22, 0, 0, 0, 213] : [4, 1, 0, 0, 0, 0, 22, 213]);
        using var rootKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var signingKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var authority = X509BasicConstraintsExtension.CreateForCertificateAuthority();
        X509Extension[] fmc = turin ? [Level(9, 3)] : [];
        X509Extension[] levels = [Level(1, 4), Level(2, 1), Level(3, 22), Level(8, 213), .. fmc];
        Certificates =
        [
            Issue(
                "CN=chip", key, "CN=signing", signingKey,
                [.. levels, new($"1.3.6.1.4.1.3704.1.{(vlek ? 5 : 4)}", [0x16, 1, 0x41], critical: false)]),
            Issue("CN=signing", signingKey, "CN=root", rootKey, [authority]),
            Issue("CN=root", rootKey, "CN=root", rootKey, [authority]),
        ];
        Section = $$"""
            attest:
              sev-snp:
                measurement: {{new string('1', 96)}}
                least-tcb: {bootloader: 4, tee: 1, snp: 22, microcode: 213}
                root: {{Convert.ToHexString(SHA256.HashData(rootKey.ExportSubjectPublicKeyInfo()))}}

            """;
    }

    /// <summary>The endorsement key, AMD's signing key and its root.</summary>
    public byte[][] Certificates { get; }

    /// <summary>Pins this guest.</summary>
    public string Section { get; }

    public bool HostSuppliesCertificates { get; set; } = true;

    /// <summary>Changes each report before it is signed.</summary>
    public Action<byte[]> Change { get; set; } = _ => { };

    public (byte[] Report, byte[] Table) Report(byte[] data, int vmpl)
    {
        var report = new byte[SnpReport.Bytes];
        (report[0x00], report[0x0a], report[0x30], report[0x34], report[0x48]) = (3, 0x03, (byte)vmpl, 1, (byte)(vlek ? 4 : 0));
        data.CopyTo(report, 0x50);
        report.AsSpan(0x90, 48).Fill(0x11);
        tcb.CopyTo(report, 0x180);
        tcb.CopyTo(report, 0x1f0);
        Change(report);

        var signature = key.SignData(report[..0x2a0], HashAlgorithmName.SHA384);
        signature[..48].Reverse().ToArray().CopyTo(report, 0x2a0);
        signature[48..].Reverse().ToArray().CopyTo(report, 0x2a0 + 72);
        return (report, HostSuppliesCertificates ? Table() : []);
    }

    public void Dispose() => key.Dispose();

    private static X509Extension Level(int number, int level)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        writer.WriteInteger(level);
        return new X509Extension($"1.3.6.1.4.1.3704.1.3.{number}", writer.Encode(), critical: false);
    }

    private static byte[] Issue(string subject, ECDsa key, string issuer, ECDsa issuerKey, X509Extension[] extensions)
    {
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA384);
        Array.ForEach(extensions, request.CertificateExtensions.Add);
        using var certificate = request.Create(
            new(issuer), X509SignatureGenerator.CreateForECDsa(issuerKey), From, From.AddYears(1), [1]);
        return certificate.RawData;
    }

    private byte[] Table()
    {
        string[] kinds =
        [
            vlek ? "a8074bc2a25a483eaae639c045a0b8a1" : "63da758de6644564adc5f4b93be8accd",
            "4ab7b379bbac4fe4a02f05aef327c782",
            "c0b406a4a803495297433fb6014cd0ae",
        ];
        var entries = new byte[4 * 24];
        for (int index = 0, offset = entries.Length; index < kinds.Length; offset += Certificates[index++].Length)
        {
            Convert.FromHexString(kinds[index]).CopyTo(entries, 24 * index);
            BinaryPrimitives.WriteInt32LittleEndian(entries.AsSpan((24 * index) + 16), offset);
            BinaryPrimitives.WriteInt32LittleEndian(entries.AsSpan((24 * index) + 20), Certificates[index].Length);
        }

        return [.. entries, .. Certificates.SelectMany(certificate => certificate)];
    }
}
