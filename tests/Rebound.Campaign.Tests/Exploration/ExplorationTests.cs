using Rebound.Campaign.Tests.Support;

namespace Rebound.Campaign.Tests.Exploration;

public sealed class ExplorationTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void No_crashes_and_no_choice_of_seals_lose_an_acknowledged_write(bool bare)
    {
        using var explorer = new Explorer { IsBare = bare };
        var monitors = bare ? Scale.Of(3, 5) : Scale.Of(2, 4);

        Assert.Null(explorer.Explore(monitors));
        Report(explorer, $"{(bare ? "bare counter" : "anchor that names its seal")}, {monitors} monitors in turn");
    }

    [Fact]
    public void An_anchor_that_names_its_seal_is_safe_with_two_monitors_at_once()
    {
        using var explorer = new Explorer { HasRivals = true };
        var pairs = Scale.Of(1, 2);

        Assert.Null(explorer.Explore(pairs));
        Report(explorer, $"anchor that names its seal, {pairs} pairs of monitors at once");
    }

    [Fact]
    public void Without_the_reseal_a_bare_counter_loses_an_acknowledged_write()
    {
        using var explorer = new Explorer { IsBare = true, SkipsReseal = true };

        var story = explorer.Explore(monitors: 2);

        Assert.Contains("lacks the acknowledged", story);
        Scale.Report($"exploration without the reseal fails: {story}");
    }

    [Fact]
    public void Without_the_lock_a_bare_counter_loses_an_acknowledged_write()
    {
        using var explorer = new Explorer { IsBare = true, HasRivals = true };

        var story = explorer.Explore(monitors: 1);

        Assert.Contains("lacks the acknowledged", story);
        Scale.Report($"exploration without the lock fails: {story}");
    }

    private static void Report(Explorer explorer, string subject)
    {
        Assert.True(explorer.Worlds > 3);
        Scale.Report($"exploration, {subject}: {explorer.Runs:N0} runs, {explorer.Worlds:N0} distinct states");
    }
}
