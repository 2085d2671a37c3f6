namespace Rebound.Tpm.Structures;

/// <summary>A <c>TPML_PCR_SELECTION</c> of the SHA-256 bank alone.</summary>
internal static class PcrSelection
{
    public const int Registers = 24;

    public static byte[] Encode(IEnumerable<int> pcrs)
    {
        var bits = new byte[Registers / 8];
        foreach (var pcr in pcrs)
        {
            bits[pcr / 8] |= (byte)(1 << (pcr % 8));
        }

        return new TpmWriter().UInt32(1).UInt16(Algorithm.Sha256).Raw([(byte)bits.Length]).Raw(bits).ToArray();
    }

    /// <summary>The selected registers, in the order in which a quote hashes them.</summary>
    public static int[] Read(ref TpmReader reader)
    {
        if (reader.UInt32() != 1 || reader.UInt16() != Algorithm.Sha256)
        {
            throw new FormatException("The quote is not of the SHA-256 bank alone.");
        }

        var bits = reader.Raw(reader.Raw(1)[0]).ToArray();
        return [.. Enumerable.Range(0, 8 * bits.Length).Where(pcr => (bits[pcr / 8] & (1 << (pcr % 8))) != 0)];
    }
}
