using System.Runtime.InteropServices;

namespace Rebound.Tpm.Native;

/// <summary>
/// Converts between the TPM's wire format and the C structures of tpm2-tss. The library's own marshalling does it, so
/// that no structure's layout is repeated here.
/// </summary>
internal static class CStruct
{
    // More than any structure that is passed needs: the largest, TPMS_CAPABILITY_DATA, has 1,032 bytes.
    private const int Room = 4096;

    public delegate uint Unmarshaller(ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    public delegate uint Marshaller(nint value, Span<byte> wire, nuint size, ref nuint offset);

    public static byte[] From(ReadOnlySpan<byte> wire, Unmarshaller unmarshal)
    {
        var value = new byte[Room];
        new ResponseCode(unmarshal(wire, (nuint)wire.Length, 0, value)).Check("encode a command");
        return value;
    }

    /// <summary>A <c>TPM2B</c> of plain bytes.</summary>
    public static byte[] Buffer(ReadOnlySpan<byte> bytes)
    {
        var value = new byte[Room];
        MemoryMarshal.Write(value, (ushort)bytes.Length);
        bytes.CopyTo(value.AsSpan(sizeof(ushort)));
        return value;
    }

    /// <summary>Encodes a result, and frees it.</summary>
    public static byte[] Take(nint value, Marshaller marshal)
    {
        var wire = new byte[Room];
        nuint length = 0;
        var code = new ResponseCode(marshal(value, wire, Room, ref length));
        Tss.Esys_Free(value);
        code.Check("decode an answer");
        return wire[..(int)length];
    }

    /// <summary>Copies the bytes out of a <c>TPM2B</c> result, and frees it.</summary>
    public static byte[] TakeBuffer(nint value)
    {
        var bytes = new byte[(ushort)Marshal.ReadInt16(value)];
        Marshal.Copy(value + sizeof(ushort), bytes, 0, bytes.Length);
        Tss.Esys_Free(value);
        return bytes;
    }
}
