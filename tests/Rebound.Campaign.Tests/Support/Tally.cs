namespace Rebound.Campaign.Tests.Support;

/// <summary>Counts outcomes by name, and gathers faults, so that one long run shows them all.</summary>
internal sealed class Tally
{
    private readonly SortedDictionary<string, int> counts = new(StringComparer.Ordinal);
    private readonly List<string> faults = [];

    public int this[string outcome]
    {
        get
        {
            lock (counts)
            {
                return counts.GetValueOrDefault(outcome);
            }
        }
    }

    public void Count(string outcome, int more = 1)
    {
        lock (counts)
        {
            counts[outcome] = counts.GetValueOrDefault(outcome) + more;
        }
    }

    public void Fault(string what)
    {
        Scale.Report($"FAULT {what.ReplaceLineEndings(" ")}");
        lock (counts)
        {
            faults.Add(what);
        }
    }

    public void Conclude(string subject)
    {
        Scale.Report($"{subject}: {string.Join(", ", counts.Select(count => $"{count.Key} {count.Value:N0}"))}; faults {faults.Count}");
        Assert.True(faults.Count == 0, $"{faults.Count} faults with seed {Scale.Seed}:\n{string.Join('\n', faults.Take(25))}");
    }
}
