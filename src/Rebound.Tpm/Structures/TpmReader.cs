using System.Buffers.Binary;

namespace Rebound.Tpm.Structures;

/// <summary>
/// Reads the TPM's wire format from bytes that may be hostile. What does not fit is a <see cref="FormatException"/>.
/// </summary>
internal ref struct TpmReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> rest = bytes;

    public ReadOnlySpan<byte> Raw(int length)
    {
        if (length > rest.Length)
        {
            throw new FormatException("A TPM structure is cut short.");
        }

        var taken = rest[..length];
        rest = rest[length..];
        return taken;
    }

    public ushort UInt16() => BinaryPrimitives.ReadUInt16BigEndian(Raw(sizeof(ushort)));

    public uint UInt32() => BinaryPrimitives.ReadUInt32BigEndian(Raw(sizeof(uint)));

    /// <summary>A <c>TPM2B</c>.</summary>
    public byte[] Sized() => Raw(UInt16()).ToArray();

    /// <summary>Gives what was read, provided that nothing is left.</summary>
    public readonly T End<T>(T value) =>
        rest.IsEmpty ? value : throw new FormatException("A TPM structure has bytes after its end.");
}
