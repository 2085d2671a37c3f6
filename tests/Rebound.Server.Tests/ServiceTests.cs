using Rebound.Queries;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Server.Tests;

public sealed class ServiceTests
{
    [Fact]
    public async Task Waiting_requests_share_an_increment_and_a_signature_and_a_refused_one_spoils_nothing()
    {
        using var anchor = new GatedAnchor();
        CountingSigner signer = null;
        using var served = new Served(
            adapt: parts => anchor.Wrap(parts) with { Signer = signer = new CountingSigner(parts.Signer) });
        var clients = Enumerable.Range(0, 20).Select(_ => served.Client()).ToList();
        clients.ForEach(client => client.Status());
        var first = anchor.Hold(() => served.Client().Submit(Doing.Bare("a=1")));
        var (counter, signatures) = (served.Counter, signer.Count);

        var requests = clients.Select(
            (client, i) =>
                Task.Run(() => client.Submit(Doing.Bare("a=1", $"s{i}") with { Expect = i == 7 ? 9 : 0 }))).ToList();
        Wait.Until(() => served.Store.Monitor.Waiting == 20, "all requests wait");
        anchor.Release();

        await first;
        Assert.Equal("conflict", (await Assert.ThrowsAsync<ReboundException>(() => requests[7])).Code);
        Assert.All(
            await Task.WhenAll(requests.Where((_, i) => i != 7)),
            receipt => Assert.Equal((true, counter + 2), (receipt.Changed, receipt.Counter)));
        Assert.Equal(counter + 2, served.Counter);
        Assert.InRange(signer.Count - signatures, 2, 3);
    }

    [Fact]
    public void A_statement_bears_no_time_after_the_anchor_was_read()
    {
        var clock = new TestClock();
        using var anchor = new GatedAnchor();
        using var served = new Served(adapt: parts => anchor.Wrap(parts) with { Clock = clock });
        served.Client().Submit(Doing.Bare("a=1"));
        var lastRead = clock.Now;
        anchor.AfterRead = () => (lastRead, clock.Now) = (clock.Now, clock.Now.AddSeconds(1));

        var statement = (string)served.Call("GET /v1/status?scope=default&nonce=abc").Is(200).Json["proof"]["statement"];

        Assert.Equal(lastRead, Evidence.Statement.Open(statement, served.Root.Key).Time);
    }

    [Fact]
    public async Task A_server_that_is_told_to_stop_answers_the_request_under_way()
    {
        using var anchor = new GatedAnchor();
        using var served = new Served(adapt: anchor.Wrap);
        var request = anchor.Hold(() => served.Client(retryFor: TimeSpan.Zero).Submit(Doing.Bare("a=1")));

        var stopping = served.App.StopAsync();
        Wait.Until(
            () => Record.Exception(() => served.Call("GET /healthz")) is HttpRequestException,
            "the server takes no new connection");
        anchor.Release();

        Assert.True((await request).Changed);
        await stopping;
    }

    [Fact]
    public void Without_its_anchor_a_server_is_alive_and_not_ready()
    {
        using var anchor = new GatedAnchor { IsAway = true };
        using var served = new Served(adapt: anchor.Wrap);

        served.Call("GET /healthz", token: null).Is(200);
        served.Call("GET /readyz", token: null).Is(503, "anchor-away");
        TestStore.Fails("anchor-away", () => served.Client(retryFor: TimeSpan.Zero).Status());

        anchor.IsAway = false;
        Wait.Until(() => served.Call("GET /readyz", token: null).Status == 200, "the server is ready");
    }

    [Fact]
    public void Metrics_can_be_opened_to_all()
    {
        using var served = new Served("{public-metrics: true}");

        served.Call("GET /metrics", token: null).Is(200);
    }

    [Fact]
    public void Retention_runs_by_the_first_matching_rule_and_only_where_the_policy_lets_it()
    {
        using var served = new Served(
            "{retention: {every: 1s, rules: [{in: shop/keep, keep: 5}, {in: ['shop/*', guarded], keep: 1}]}}");
        served.Allow("{who: server, to: prune, in: ['shop/*', unlisted]}");
        var client = served.Client();
        string[] scopes = ["guarded", "shop/keep", "unlisted", "shop/test"];
        foreach (var scope in scopes)
        {
            client.Seal($"a={scope}", scope, "v1");
            client.Seal("a=2", scope, "v2");
        }

        LogEntry Newest(string scope) => client.Ask(new LogQuery { Scope = Scope.Parse(scope), Limit = 1 }).Items[0];
        Wait.Until(() => Newest("shop/test").Operation == "prune", "retention has run");

        Assert.Equal(
            ("server:retention", "v1"),
            (Newest("shop/test").Actor, Newest("shop/test").Result.Pruned.Tags.Single().Text));
        Assert.All(scopes[..^1], scope => Assert.Equal("seal", Newest(scope).Operation));
    }

    private sealed class CountingSigner(ISigner inner) : ISigner
    {
        private int count;

        public int Count => count;

        public byte[] Sign(ReadOnlySpan<byte> message)
        {
            Interlocked.Increment(ref count);
            return inner.Sign(message);
        }

        public void Dispose() => inner.Dispose();
    }
}
