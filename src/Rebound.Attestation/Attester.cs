using Rebound.Attestation.SevSnp;
using Rebound.Configuration;
using Rebound.Sealing;
using Rebound.Tpm.Access;
using Rebound.Tpm.Quoting;

namespace Rebound.Attestation;

/// <summary>
/// The server's side: answers a challenge with each kind of evidence that its <c>attest:</c> section names.
/// </summary>
internal sealed class Attester(
    Pins pins, TrustRoot root, Home home, ISigner signer, TpmEnvironment environment, ISnpGuest guest)
{
    private readonly TpmAttester? tpm = pins.Tpm is null ? null : new TpmAttester(root, home, environment);

    public AttestationEvidence Answer(Challenge challenge) => new(
        tpm?.Attest(pins.Tpm!.Key.Fingerprint, pins.Tpm.Pcrs.Keys, challenge.Digest),
        pins.SevSnp is null ? null : SnpEvidence.Make(guest, pins.SevSnp, signer, challenge));
}
