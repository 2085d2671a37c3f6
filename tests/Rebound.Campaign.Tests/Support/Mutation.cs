namespace Rebound.Campaign.Tests.Support;

internal static class Mutation
{
    // Edge values of the number encoding, broken UTF-8, paths that climb, and pieces of JSON.
    private static readonly byte[][] Tokens =
    [
        [0], [1], [2], [0x7f], [0x80, 0], [0xff, 0xff, 0xff, 0xff, 0x07], [0x80, 0x80, 0x80, 0x80, 0x10],
        [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f], [0xc0, 0xaf], [0xed, 0xa0, 0x80],
        .. new[] { "/", "..", "../", "\\", "null", "\\ud800", "{}", "[]", "\"", "-1", "1e99" }.Select(System.Text.Encoding.ASCII.GetBytes),
    ];

    /// <summary>Bytes that differ from the given ones in one place.</summary>
    public static byte[] Of(byte[] bytes, Random random)
    {
        while (true)
        {
            var at = random.Next(bytes.Length);
            var (before, after, token) = (bytes[..at], bytes[at..], random.Pick(Tokens));
            var span = Math.Min(after.Length, 1 + random.Next(40));
            byte[] mutant = random.Next(7) switch
            {
                0 => before,
                1 => [.. before, .. after[span..]],
                2 => [.. before, .. after[..span], .. after],
                3 => [.. before, .. token, .. after],
                4 => [.. before, .. token, .. after.Skip(token.Length)],
                5 => [.. before, .. token, .. after.Skip(1)],
                _ => [.. before, (byte)(after.FirstOrDefault() ^ (1 << random.Next(8))), .. after.Skip(1)],
            };
            if (!mutant.AsSpan().SequenceEqual(bytes))
            {
                return mutant;
            }
        }
    }
}
