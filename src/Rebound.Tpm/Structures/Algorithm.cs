using System.Security.Cryptography;

namespace Rebound.Tpm.Structures;

/// <summary>Values of <c>TPM_ALG_ID</c>.</summary>
internal static class Algorithm
{
    public const ushort Rsa = 0x0001;
    public const ushort Sha256 = 0x000b;
    public const ushort Null = 0x0010;
    public const ushort RsaSsa = 0x0014;
    public const ushort Ecdsa = 0x0018;
    public const ushort Ecc = 0x0023;

    /// <summary>The Name by which a TPM knows the key or index that has this public area.</summary>
    public static byte[] NameOf(ReadOnlySpan<byte> area) =>
        new TpmWriter().UInt16(Sha256).Raw(SHA256.HashData(area)).ToArray();
}
