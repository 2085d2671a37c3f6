using System.Formats.Asn1;
using System.Security.Cryptography;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;
using Rebound.Cluster.Settings;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Cluster.Keys;

/// <summary>A key pair in a PKCS#11 token, whose private half never leaves it.</summary>
/// <param name="Module">The vendor's library.</param>
/// <param name="Token">The token's label. Slot numbers differ from one machine to the next.</param>
/// <param name="Label">Of both halves of the key.</param>
/// <param name="Pin">The token's user PIN.</param>
internal sealed record HsmKey(string Module, string Token, string Label, SecretFile Pin) : IKeyHolder
{
    // The DER object identifier of P-256.
    private static readonly byte[] Curve = Convert.FromHexString("06082a8648ce3d030107");

    public PublicKey FindOrCreate() => Hsm.Guard(this, () =>
    {
        using var session = Hsm.LogIn(this, SessionType.ReadWrite);
        var found = Find(session, CKO.CKO_PUBLIC_KEY);
        if (found is null && Find(session, CKO.CKO_PRIVATE_KEY) is not null)
        {
            throw Fail.Input(
                "bad-key",
                $"The token '{Token}' has a private key '{Label}' but no public one. "
                + "Import that too, or choose another label.");
        }

        var values = session.GetAttributeValue(found ?? Generate(session), [CKA.CKA_EC_PARAMS, CKA.CKA_EC_POINT]);
        return values[0].CannotBeRead || !values[0].GetValueAsByteArray().AsSpan().SequenceEqual(Curve)
            ? throw Fail.Input(
                "bad-key", $"The key '{Label}' in the token '{Token}' is not an ECDSA P-256 key. Choose another label.")
            : FromPoint(values[1].GetValueAsByteArray());
    });

    public ISigner Open(PublicKey pinned) => new Pkcs11Signer(this, pinned);

    public IObjectHandle? Find(ISession session, CKO kind)
    {
        var make = session.Factories.ObjectAttributeFactory;
        return session.FindAllObjects([make.Create(CKA.CKA_CLASS, kind), make.Create(CKA.CKA_LABEL, Label)]) switch
        {
            [] => null,
            [var only] => only,
            _ => throw Fail.Unreachable(
                "no-key", $"The token '{Token}' has several keys with the label '{Label}'. Give each its own."),
        };
    }

    // The standard wraps the point in an octet string, and some modules give it bare.
    private static PublicKey FromPoint(byte[] value)
    {
        var point = value.Length == 65 ? value : AsnDecoder.ReadOctetString(value, AsnEncodingRules.DER, out _);
        var coordinates = new ECPoint { X = point[1..33], Y = point[33..] };
        using var key = ECDsa.Create(new ECParameters { Curve = ECCurve.NamedCurves.nistP256, Q = coordinates });
        return new PublicKey(key.ExportSubjectPublicKeyInfo());
    }

    private IObjectHandle Generate(ISession session)
    {
        var (make, id) = (session.Factories.ObjectAttributeFactory, RandomNumberGenerator.GetBytes(16));
        using var mechanism = session.Factories.MechanismFactory.Create(CKM.CKM_EC_KEY_PAIR_GEN);
        session.GenerateKeyPair(
            mechanism,
            [.. Named(), make.Create(CKA.CKA_VERIFY, true), make.Create(CKA.CKA_EC_PARAMS, Curve)],
            [
                .. Named(), make.Create(CKA.CKA_SIGN, true), make.Create(CKA.CKA_PRIVATE, true),
                make.Create(CKA.CKA_SENSITIVE, true), make.Create(CKA.CKA_EXTRACTABLE, false),
            ],
            out var publicHalf,
            out _);
        return publicHalf;

        IObjectAttribute[] Named() =>
            [make.Create(CKA.CKA_TOKEN, true), make.Create(CKA.CKA_LABEL, Label), make.Create(CKA.CKA_ID, id)];
    }
}
