using System.Buffers;
using System.Buffers.Binary;
using Rebound.Merkle;

namespace Rebound.Values;

/// <summary>Writes the canonical binary encoding that <see cref="ByteReader"/> reads.</summary>
internal sealed class ByteWriter(int capacity = 128)
{
    private readonly ArrayBufferWriter<byte> buffer = new(capacity);

    public ReadOnlySpan<byte> Written => buffer.WrittenSpan;

    public byte[] ToArray() => Written.ToArray();

    public ByteWriter Raw(ReadOnlySpan<byte> bytes)
    {
        buffer.Write(bytes);
        return this;
    }

    public ByteWriter Byte(byte value) => Raw([value]);

    public ByteWriter Flag(bool value) => Byte(value ? (byte)1 : (byte)0);

    /// <summary>Unsigned LEB128, in as few bytes as possible.</summary>
    public ByteWriter Number(long value)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(value);
        for (; value >= 0x80; value >>= 7)
        {
            Byte((byte)(value | 0x80));
        }

        return Byte((byte)value);
    }

    /// <summary>Eight bytes, big-endian, so that keys sort by number.</summary>
    public ByteWriter Ordered(long value)
    {
        BinaryPrimitives.WriteInt64BigEndian(buffer.GetSpan(sizeof(long)), value);
        buffer.Advance(sizeof(long));
        return this;
    }

    public ByteWriter Hash(Hash hash) => Raw(hash.Bytes);

    public ByteWriter Bytes(ReadOnlySpan<byte> bytes) => Number(bytes.Length).Raw(bytes);

    public ByteWriter Text(string text) => Bytes(Utf8.Strict.GetBytes(text));

    /// <summary>Text and a zero byte, so that no key is the beginning of another.</summary>
    public ByteWriter Terminated(string text) => Raw(Utf8.Strict.GetBytes(text)).Byte(0);

    public ByteWriter Time(DateTimeOffset time) => Number(time.ToUnixTimeMilliseconds());

    public ByteWriter List<T>(IReadOnlyCollection<T> items, Action<T, ByteWriter> write)
    {
        Number(items.Count);
        foreach (var item in items)
        {
            write(item, this);
        }

        return this;
    }
}
