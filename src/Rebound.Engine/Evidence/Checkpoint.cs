using System.Globalization;
using Rebound.Merkle;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Evidence;

/// <summary>A C2SP checkpoint: a log's name, size and root.</summary>
internal sealed record Checkpoint(string Origin, long Size, Hash Root)
{
    public static Checkpoint Open(string note, PublicKey key) => Parse(SignedNote.Open(note, key).Split('\n'));

    /// <summary>Takes the first three lines. Any after them are extensions.</summary>
    public static Checkpoint Parse(string[] lines) =>
        lines is [var origin, var size, var root, ..] ? new Checkpoint(origin, Number(size), HashOf(root)) : throw Malformed();

    public static long Number(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && text == $"{number}" ? number : throw Malformed();

    public static Hash HashOf(string base64)
    {
        Span<byte> bytes = stackalloc byte[Hash.Size];
        return Convert.TryFromBase64String(base64, bytes, out var length) && length == Hash.Size ? new Hash(bytes) : throw Malformed();
    }

    public static ReboundException Malformed() => Fail.Integrity("bad-checkpoint", "The checkpoint is malformed.");

    public string Text() => $"{Origin}\n{Size}\n{Convert.ToBase64String(Root.Bytes)}\n";
}
