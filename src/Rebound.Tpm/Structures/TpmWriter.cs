namespace Rebound.Tpm.Structures;

/// <summary>Writes the TPM's wire format (TPM 2.0 Library, part 2).</summary>
internal sealed class TpmWriter
{
    private readonly List<byte> written = [];

    public TpmWriter Raw(ReadOnlySpan<byte> bytes)
    {
        written.AddRange(bytes);
        return this;
    }

    public TpmWriter UInt16(ushort value) => Raw([(byte)(value >> 8), (byte)value]);

    public TpmWriter UInt32(uint value) => UInt16((ushort)(value >> 16)).UInt16((ushort)value);

    /// <summary>A <c>TPM2B</c>.</summary>
    public TpmWriter Sized(ReadOnlySpan<byte> bytes) => UInt16(checked((ushort)bytes.Length)).Raw(bytes);

    public byte[] ToArray() => [.. written];
}
