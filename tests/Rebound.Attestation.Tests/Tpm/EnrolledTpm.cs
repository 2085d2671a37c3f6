using Rebound.Attestation.Tpm;
using Rebound.Tpm;
using Rebound.Tpm.Access;
using Rebound.Tpm.Quoting;

namespace Rebound.Attestation.Tests.Tpm;

/// <summary>A TPM with a store's anchor and an attestation key in it, and the section that pins PCRs 0, 7 and 16.</summary>
internal sealed class EnrolledTpm : IDisposable
{
    public static readonly TpmEnvironment NoVariables = new(_ => null, Wait.Patience);

    public EnrolledTpm(TpmEnvironment environment = null)
    {
        Anchor = new ProvidedAnchor(new TpmAnchorProvider(environment ?? NoVariables), Tpm.Anchor);
        Attester = new TpmAttester(Anchor.Root, Anchor.Home, environment ?? NoVariables);
        Extend(7, 'a');
        Enroll(keyHandle: null);
    }

    public Swtpm Tpm { get; } = new();

    public ProvidedAnchor Anchor { get; }

    public TpmAttester Attester { get; }

    public string Section { get; private set; }

    public Pins Pins => Given.PinsOf(Section);

    public void Enroll(uint? keyHandle) => Section = TpmPins.Write(Attester.Enroll(keyHandle, [0, 7, 16]));

    public void Extend(int pcr, char digit) => Tpm.Tool("pcrextend", $"{pcr}:sha256={new string(digit, 64)}").Succeeds();

    public Challenge NewChallenge() => Given.ChallengeFor(Anchor.Root.Key);

    public TpmEvidence Answer(Challenge challenge) =>
        Attester.Attest(Pins.Tpm.Key.Fingerprint, Pins.Tpm.Pcrs.Keys, challenge.Digest);

    public void Dispose()
    {
        Anchor.Dispose();
        Tpm.Dispose();
    }
}
