using System.Formats.Asn1;
using System.Numerics;

namespace Rebound.Tpm.Structures;

/// <summary>A signature over a SHA-256 digest, in the form that other software takes.</summary>
/// <param name="Scheme"><see cref="Algorithm.Ecdsa"/> or <see cref="Algorithm.RsaSsa"/>.</param>
/// <param name="Bytes">DER for ECDSA, PKCS #1 for RSA.</param>
internal sealed record TpmSignature(ushort Scheme, byte[] Bytes)
{
    /// <summary>Reads a <c>TPMT_SIGNATURE</c>.</summary>
    public static TpmSignature Decode(ReadOnlySpan<byte> wire)
    {
        var reader = new TpmReader(wire);
        var scheme = reader.UInt16();
        var bytes = (scheme, reader.UInt16()) switch
        {
            (Algorithm.Ecdsa, Algorithm.Sha256) => Der(reader.Sized(), reader.Sized()),
            (Algorithm.RsaSsa, Algorithm.Sha256) => reader.Sized(),
            _ => throw new FormatException("A signature is neither ECDSA nor RSASSA over SHA-256."),
        };
        return reader.End(new TpmSignature(scheme, bytes));
    }

    private static byte[] Der(byte[] r, byte[] s)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        using (writer.PushSequence())
        {
            writer.WriteInteger(new BigInteger(r, isUnsigned: true, isBigEndian: true));
            writer.WriteInteger(new BigInteger(s, isUnsigned: true, isBigEndian: true));
        }

        return writer.Encode();
    }
}
