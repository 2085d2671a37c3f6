using System.Security.Cryptography;
using Rebound.Tpm.Structures;

namespace Rebound.Attestation;

/// <summary>Writes evidence as the files that other verifiers, such as <c>tpm2_checkquote</c>, read.</summary>
internal static class EvidenceFolder
{
    public static void Save(string folder, Attested attested, Pins pins)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(Path.Join(folder, "challenge.bin"), attested.Challenge.Message);

        // Only what was verified is written.
        if (pins.Tpm is not null && attested.Evidence.Tpm is { } tpm)
        {
            File.WriteAllText(Path.Join(folder, "attestation-key.pem"), pins.Tpm.Key.Pem + '\n');
            File.WriteAllBytes(Path.Join(folder, "pcrs.bin"), tpm.PcrValues());
            Save(folder, "quote", tpm.Quote);
            Save(folder, "seal-key", tpm.Key);
            Save(folder, "counter", tpm.Counter);
        }

        if (pins.SevSnp is not null && attested.Evidence.SevSnp is { } guest)
        {
            File.WriteAllBytes(Path.Join(folder, "snp-report.bin"), guest.Report);
            File.WriteAllLines(
                Path.Join(folder, "snp-certificates.pem"),
                guest.Certificates.Select(der => PemEncoding.WriteString("CERTIFICATE", der)));
        }
    }

    private static void Save(string folder, string name, SignedStatement statement)
    {
        File.WriteAllBytes(Path.Join(folder, $"{name}.msg"), statement.Message);
        File.WriteAllBytes(Path.Join(folder, $"{name}.sig"), statement.Signature);
    }
}
