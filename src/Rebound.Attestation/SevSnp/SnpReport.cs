using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Rebound.Attestation.SevSnp;

/// <summary>
/// An <c>ATTESTATION_REPORT</c> of AMD's SEV-SNP firmware ABI. No field means anything until its signature is
/// checked.
/// </summary>
internal sealed class SnpReport
{
    public const int Bytes = 0x4a0;
    public const int DataBytes = 64;
    public const int MeasurementBytes = 48;
    public const int HostDataBytes = 32;

    private const int SignedBytes = 0x2a0;
    private const int NumberField = 72;
    private const int NumberBytes = 48;
    private const uint EcdsaP384Sha384 = 1;

    private readonly byte[] bytes;

    public SnpReport(byte[] bytes)
    {
        this.bytes = bytes;

        // Versions after 2 add fields where earlier ones have zeros.
        if (bytes.Length != Bytes || Word(0x00) < 2 || Word(0x34) != EcdsaP384Sha384)
        {
            throw new FormatException("This is not an SEV-SNP report of version 2 or later, signed by ECDSA P-384.");
        }
    }

    public bool AllowsMigrationAgent => (Word(0x08) & (1 << 18)) != 0;

    public bool AllowsDebug => (Word(0x08) & (1 << 19)) != 0;

    /// <summary>0 to 3, or all ones in a report that the host asked for.</summary>
    public uint Vmpl => Word(0x30);

    /// <summary><c>VCEK</c>, <c>VLEK</c>, or null if the report says that it is unsigned.</summary>
    public string? Signer => ((Word(0x48) >> 2) & 7) switch
    {
        0 => EndorsementKey.Vcek,
        1 => EndorsementKey.Vlek,
        _ => null,
    };

    public ReadOnlySpan<byte> Data => DataOf(bytes);

    public string Measurement => Convert.ToHexStringLower(bytes, 0x90, MeasurementBytes);

    public string HostData => Convert.ToHexStringLower(bytes, 0xc0, HostDataBytes);

    /// <summary>The TCB that the signing key is derived from.</summary>
    public ReadOnlySpan<byte> ReportedTcb => bytes.AsSpan(0x180, 8);

    /// <summary>The TCB when the guest started.</summary>
    public ReadOnlySpan<byte> LaunchTcb => bytes.AsSpan(0x1f0, 8);

    public static ReadOnlySpan<byte> DataOf(byte[] report) => report.AsSpan(0x50, DataBytes);

    public bool IsSignedBy(ECDsa key)
    {
        // R and S are little-endian, each padded with zeros, and zeros fill the rest.
        var field = bytes.AsSpan(SignedBytes);
        byte[] signature = [.. field.Slice(NumberField, NumberBytes), .. field[..NumberBytes]];
        signature.AsSpan().Reverse();
        return !field[NumberBytes..NumberField].ContainsAnyExcept((byte)0)
            && !field[(NumberField + NumberBytes)..].ContainsAnyExcept((byte)0)
            && key.VerifyData(bytes.AsSpan(0, SignedBytes), signature, HashAlgorithmName.SHA384);
    }

    private uint Word(int offset) => BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(offset));
}
