using System.Security.Cryptography.X509Certificates;
using Rebound.Attestation.SevSnp;
using static Rebound.Attestation.Tests.Given;

namespace Rebound.Attestation.Tests.SevSnp;

/// <summary>
/// A report of a real Milan processor with AMD's certificates, from the test data of google/go-sev-guest
/// (Apache-2.0).
/// </summary>
public sealed class RealReportTests
{
    private const string Measurement =
        "b07af9620f3b839b47996422ddec6058338951d984e312115131ea82705eaf5b6bdf8a9ece31a5a608eb0cf2e4872b01";

    private static readonly DateTimeOffset Today = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    private static readonly SnpPins Strict = PinsOf($$"""
        attest:
          sev-snp:
            measurement: {{Measurement}}
            least-tcb: {bootloader: 2, tee: 0, snp: 5, microcode: 68}
        """).SevSnp;

    private static readonly SnpPins Lenient = Strict with { AllowDebug = true };

    private static byte[] Report => File.ReadAllBytes(Checkout.SharedData("sev-snp/report.bin"));

    /// <summary>VCEK, ASK and ARK.</summary>
    private static byte[][] Chain
    {
        get
        {
            var amd = new X509Certificate2Collection();
            amd.ImportFromPemFile(Checkout.SharedData("sev-snp/milan-chain.pem"));
            var vcek = File.ReadAllBytes(Checkout.SharedData("sev-snp/vcek.der"));
            return [vcek, .. amd.Select(certificate => certificate.RawData)];
        }
    }

    [Fact]
    public void It_verifies_up_to_the_built_in_root_in_any_order()
    {
        var expected = new SnpFacts(Measurement, new string('0', 64), new Tcb(2, 0, 5, 68), "VCEK", Vmpl: 0, Debug: true);

        Assert.Equal(expected, Verify(Lenient));
        Assert.Equal(expected, Verify(Lenient, chain: [.. Chain.Reverse()]));
        Assert.Equal([1, 2, 3, 4, 5, 0], new SnpReport(Report).Data[..6].ToArray());
    }

    [Fact]
    public void By_default_it_is_refused_because_its_guest_can_be_debugged()
    {
        var (report, chain) = (Report, Chain);

        Assert.Contains("allows debugging", Refused("attestation-mismatch", () => Verify(Strict, report, chain)));
    }

    [Fact]
    public void Another_measurement_or_any_higher_patch_level_refuses_it()
    {
        var (report, chain) = (Report, Chain);
        Tcb[] higher = [new(3, 0, 0, 0), new(0, 1, 0, 0), new(0, 0, 6, 0), new(0, 0, 0, 69), new(0, 0, 0, 0, Fmc: 1)];

        Assert.Contains(
            Measurement,
            Refused("attestation-mismatch", () => Verify(Lenient with { Measurements = [new('0', 96)] }, report, chain)));
        Assert.All(
            higher,
            least =>
                Assert.Contains(
                    "least-tcb",
                    Refused("attestation-mismatch", () => Verify(Lenient with { LeastTcb = least }, report, chain))));
    }

    [Fact]
    public void No_byte_of_it_can_be_changed()
    {
        var report = Report;
        using var vcek = X509CertificateLoader.LoadCertificate(Chain[0]);
        using var key = vcek.GetECDsaPublicKey();

        Assert.True(IsSigned(report));
        Assert.DoesNotContain(Enumerable.Range(0, report.Length), index => IsSigned(report.Flipped(index)));
        Refused("attestation-invalid", () => Verify(Lenient, report.Flipped(0x90)));

        bool IsSigned(byte[] bytes) =>
            Record.Exception(() => new SnpReport(bytes)) is null && new SnpReport(bytes).IsSignedBy(key);
    }

    [Fact]
    public void A_chain_that_is_incomplete_altered_expired_or_under_another_root_is_refused()
    {
        var (report, chain) = (Report, Chain);

        Assert.All(chain, certificate =>
        {
            Refused("attestation-invalid", () => Verify(Lenient, report, [.. chain.Where(other => other != certificate)]));
        });
        Assert.All(chain[..2], certificate =>
        {
            var altered = chain.Select(other => other == certificate ? other.Flipped(other.Length - 1) : other);
            Refused("attestation-invalid", () => Verify(Lenient, report, [.. altered]));
        });
        Refused("attestation-invalid", () => Verify(Lenient with { Roots = [new('0', 64)] }, report, chain));
        Assert.Contains(
            "expired",
            Refused(
                "attestation-invalid",
                () => SnpVerifier.VerifyReport(new SnpReport(report), chain, Lenient, Today.AddYears(4))));
    }

    [Fact]
    public void It_answers_no_challenge()
    {
        var evidence = new AttestationEvidence(SevSnp: new SnpEvidence(Report, Chain, []));

        Refused("attestation-unbound", () => new Pins(null, Lenient).Verify(evidence, ChallengeFor(OtherKey()), Today));
    }

    private static SnpFacts Verify(SnpPins pins, byte[] report = null, byte[][] chain = null) =>
        SnpVerifier.VerifyReport(new SnpReport(report ?? Report), chain ?? Chain, pins, Today);
}
