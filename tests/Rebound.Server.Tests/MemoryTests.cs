using Rebound.Client;
using Rebound.Configuration;
using Rebound.Evidence;

namespace Rebound.Server.Tests;

/// <summary>A server that is put back whole, anchor included, is sound in its own eyes. Its clients know better.</summary>
public sealed class MemoryTests : IDisposable
{
    private readonly Served served = new();

    private CheckpointMemory Memory => new(new Home(served.Folder["client"]), served.Root.Key);

    [Fact]
    public void A_server_that_went_backwards_is_refused_until_the_user_accepts_that()
    {
        LoseASeal();

        var failure = TestStore.Fails("server-went-backwards", () => served.Client().Status());
        TestStore.Fails("server-went-backwards", () => served.Client().Checkpoint());

        Assert.Contains(Memory.Folder, failure.Message);
        Assert.Equal(
            6, Checkpoint.Open(File.ReadAllText(Directory.GetFiles(Memory.Folder).Single()), served.Root.Key).Size);
        Directory.Delete(Memory.Folder, recursive: true);
        Assert.Equal(1, served.Client().Status().Sequence);
    }

    [Fact]
    public void A_server_that_went_backwards_takes_no_write_from_a_client_that_knows()
    {
        LoseASeal();

        TestStore.Fails("server-went-backwards", () => served.Client().Submit(Doing.Bare("a=3")));

        Assert.Equal(2, served.Transactions);
    }

    [Fact]
    public void A_server_that_went_backwards_and_on_again_is_refused()
    {
        LoseASeal();
        using var newcomer = Served.Connect(served.Url, served.Root.Key, null, Served.Admin, served.Folder["newcomer"]);
        newcomer.Seal("a=3");
        newcomer.Seal("a=4");

        TestStore.Fails("server-forked", () => served.Client().Status());
        TestStore.Fails("server-forked", () => served.Client().Submit(Doing.Bare("a=5")));
        Assert.Equal(4, served.Transactions);
    }

    [Fact]
    public async Task Parallel_clients_with_one_home_forget_nothing_and_end_with_one_checkpoint()
    {
        await Task.WhenAll(Enumerable.Range(0, 16).Select(index => Task.Run(() =>
        {
            var client = served.Client();
            for (var i = 0; i < 5; i++)
            {
                client.Submit(Doing.Bare($"a={i}", $"scope{index}"));
            }
        })));

        Assert.Equal(2 * served.Transactions, Memory.Recall()[0].Size);
        served.Client().Status();
        Assert.Single(Memory.Recall());
    }

    [Fact]
    public void A_home_that_cannot_be_written_fails_before_anything_is_sent()
    {
        using var client = Served.Connect(served.Url, served.Root.Key, null, Served.Admin, served.Folder.Write("file", ""));

        TestStore.Fails("no-home", () => client.Submit(Doing.Bare("a=1")));

        Assert.Equal(1, served.Transactions);
    }

    public void Dispose() => served.Dispose();

    private void LoseASeal()
    {
        served.Client().Seal("a=1");
        served.Restart(() => TempFolder.Copy(served.Folder["server"], served.Folder["image"]));
        served.Client().Seal("a=2");
        served.Restart(() =>
        {
            Directory.Delete(served.Folder["server"], recursive: true);
            Directory.Move(served.Folder["image"], served.Folder["server"]);
        });
    }
}
