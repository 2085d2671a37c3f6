namespace Rebound.Campaign.Tests.Support;

/// <summary>How much each test does: a little in an ordinary run, and a lot from <c>scripts/campaign</c>.</summary>
internal static class Scale
{
    private static readonly Lock Writing = new();

    public static bool IsLong => Environment.GetEnvironmentVariable("REBOUND_CAMPAIGN") == "long";

    public static bool IsNative => !File.Exists(Checkout.Cli + ".dll");

    public static int Alterations =>
        int.TryParse(Environment.GetEnvironmentVariable("REBOUND_CAMPAIGN_ALTERATIONS"), out var count) ? count : 10_000;

    public static int Seed => int.TryParse(Environment.GetEnvironmentVariable("REBOUND_CAMPAIGN_SEED"), out var seed) ? seed : 1;

    public static int Of(int few, int many) => IsLong ? many : few;

    /// <summary>For runs of the program, each of which costs ten times as much unless it is the native one.</summary>
    public static int Of(int managed, int native, int many) => Of(IsNative ? native : managed, many);

    public static void Report(string line)
    {
        if (Environment.GetEnvironmentVariable("REBOUND_CAMPAIGN_REPORT") is { Length: > 0 } path)
        {
            lock (Writing)
            {
                File.AppendAllLines(path, [line]);
            }
        }
    }

    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];
}
