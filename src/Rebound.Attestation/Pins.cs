using System.Security.Cryptography;
using Rebound.Attestation.SevSnp;
using Rebound.Attestation.Tpm;
using Rebound.Configuration;

namespace Rebound.Attestation;

/// <summary>What was proven about a server, and by what.</summary>
internal sealed record Attested(Challenge Challenge, AttestationEvidence Evidence, TpmFacts? Tpm, SnpFacts? SevSnp);

/// <summary>
/// The <c>attest:</c> section of <c>rebound.yaml</c>. A client demands all that it names, and a server offers it.
/// </summary>
internal sealed record Pins(TpmPins? Tpm, SnpPins? SevSnp)
{
    public const string Section = "attest";

    /// <summary>Null only if there is no such section. An empty one is an error, since it would check nothing.</summary>
    public static Pins? Of(TrustRoot? root)
    {
        if (root?.Document is not { } document || !document.Has(Section))
        {
            return null;
        }

        var section = document.Required(Section).Only("tpm", "sev-snp");
        return section.Entries.Count == 0 ? throw section.Error("give 'tpm', 'sev-snp' or both") : new Pins(
            section.Has("tpm") ? TpmPins.Parse(section.Required("tpm")) : null,
            section.Has("sev-snp") ? SnpPins.Parse(section.Required("sev-snp"), root.Folder) : null);
    }

    /// <param name="evidence">Untrusted.</param>
    /// <param name="challenge">As the client saw it.</param>
    /// <param name="now">When certificates must be valid.</param>
    public Attested Verify(AttestationEvidence evidence, Challenge challenge, DateTimeOffset now)
    {
        try
        {
            return new Attested(
                challenge,
                evidence,
                Tpm is null ? null : TpmVerifier.Verify(evidence.Tpm ?? throw Lacks("tpm"), Tpm, challenge),
                SevSnp is null
                    ? null
                    : SnpVerifier.Verify(evidence.SevSnp ?? throw Lacks("sev-snp"), SevSnp, challenge, now));
        }
        catch (Exception error) when (error is FormatException or CryptographicException or NotSupportedException)
        {
            throw Refusal.Invalid($"its evidence is malformed. {error.Message}", error);
        }
    }

    private static ReboundException Lacks(string kind) =>
        Refusal.Missing($"it gave no '{kind}' evidence. Its own {TrustRoot.FileName} needs the same '{Section}' section");
}
