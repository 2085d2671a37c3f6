using System.Globalization;
using Rebound.Values;

namespace Rebound.Tpm.Structures;

/// <summary>A range of TPM handles.</summary>
internal sealed record Handles(uint First, uint Last)
{
    public static Handles Indexes { get; } = new(0x01000000, 0x01ffffff);

    public static Handles TransientKeys { get; } = new(0x80000000, 0x80ffffff);

    /// <summary>The persistent handles that the TPM's owner may assign.</summary>
    public static Handles PersistentKeys { get; } = new(0x81000000, 0x817fffff);

    public static string Show(uint handle) => $"0x{handle:x8}";

    public uint Parse(string text, string setting) =>
        text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        && uint.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var handle)
        && handle >= First && handle <= Last
            ? handle
            : throw Fail.Input(
                "bad-settings",
                $"'{setting}' must be a TPM handle from {Show(First)} to {Show(Last)}, not '{Printable.Line(text)}'.");

    /// <summary>A free handle. It is random, so that a removed store's handle is unlikely to be given out again.</summary>
    public uint Pick(List<uint> taken)
    {
        while (true)
        {
            var handle = (uint)Random.Shared.NextInt64(First, Last + 1L);
            if (!taken.Contains(handle))
            {
                return handle;
            }
        }
    }
}
