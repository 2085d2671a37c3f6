using System.Buffers.Binary;

namespace Rebound.Attestation.SevSnp;

/// <summary>
/// The certificates that a host passes to its guest: entries of GUID, offset and length, up to one that is all zeros.
/// </summary>
internal static class CertificateTable
{
    private const int EntryBytes = 24;
    private const int GuidBytes = 16;

    // VCEK, VLEK, ASK (or ASVK) and ARK. Hosts add other things under GUIDs of their own.
    private static readonly Guid[] Kinds =
    [
        new("63da758d-e664-4564-adc5-f4b93be8accd"),
        new("a8074bc2-a25a-483e-aae6-39c045a0b8a1"),
        new("4ab7b379-bbac-4fe4-a02f-05aef327c782"),
        new("c0b406a4-a803-4952-9743-3fb6014cd0ae"),
    ];

    /// <summary>The host is not trusted: an entry that points outside the table is left out.</summary>
    public static List<byte[]> Read(ReadOnlySpan<byte> table)
    {
        var certificates = new Dictionary<Guid, byte[]>();
        for (var rest = table;
            rest.Length >= EntryBytes && rest[..EntryBytes].ContainsAnyExcept((byte)0);
            rest = rest[EntryBytes..])
        {
            var kind = new Guid(rest[..GuidBytes], bigEndian: true);
            long offset = BinaryPrimitives.ReadUInt32LittleEndian(rest[GuidBytes..]);
            long length = BinaryPrimitives.ReadUInt32LittleEndian(rest[(GuidBytes + sizeof(uint))..]);
            if (Kinds.Contains(kind) && length > 0 && offset + length <= table.Length)
            {
                certificates[kind] = table.Slice((int)offset, (int)length).ToArray();
            }
        }

        return [.. certificates.Values];
    }
}
