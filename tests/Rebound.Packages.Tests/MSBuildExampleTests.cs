namespace Rebound.Packages.Tests;

public sealed class MSBuildExampleTests(Feed feed)
{
    private const string Published = "Shop/bin/Release/net10.0/publish";

    [Fact]
    public void The_example_is_sealed_changed_and_rolled_back_to_the_same_bytes()
    {
        using var shop = new Repository(feed, "msbuild");
        shop.Dotnet("publish", "-p:Version=1.0.0", "-p:ReboundTag=v1").Succeeds().Prints("sealed Shop@1 (tag v1");
        var first = shop.Contents(Published);
        Assert.DoesNotContain(first, file => file.Contains("rebound", StringComparison.OrdinalIgnoreCase));

        shop.Dotnet("publish", "-p:Version=2.0.0", "-p:ReboundTag=v2").Succeeds();
        Assert.NotEqual(first, shop.Contents(Published));
        shop.Dotnet("msbuild", "-t:ReboundRollback", "-p:ReboundTag=v1", "-p:ReboundReason=v2 overcharges", $"-p:ReboundTo={shop["live"]}")
            .Succeeds();

        Assert.Equal(first, shop.Contents("live/Shop"));
        shop.Dotnet("live/Shop/Shop.dll").Succeeds().Prints("Shop 1.0.0");
        Assert.Equal("v2 overcharges", (string)shop.Rebound("lineage", "Shop").Json["events"][2]["reason"]);

        // The publish folder still holds the second release.
        shop.Dotnet("msbuild", "-t:ReboundVerify", "-p:Configuration=Release").FailsWith("REBOUND003").Prints("Shop/Shop.dll");
        shop.Dotnet("pack").Succeeds();
        Assert.Equal(["Shop@3", "Shop.Prices.nupkg@1"], shop.Heads());
    }
}
