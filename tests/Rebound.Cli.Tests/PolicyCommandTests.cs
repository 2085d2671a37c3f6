using System.Text;

namespace Rebound.Cli.Tests;

public sealed class PolicyCommandTests
{
    private const string Team = """
        groups:
          leads: [token:alice, token:bob]
        allow:
          - {name: owners, who: [admin, 'local:*'], to: [all, audit, policy], in: '*'}
          - {name: team, who: [leads, token:dave], to: rollback, in: '*'}
        require:
          - name: second-person
            for: rollback
            approvals: 1 of leads
            break-glass: token:alice
        """;

    [Fact]
    public void A_policy_is_checked_and_tried_without_a_store_however_its_file_was_saved()
    {
        using var bench = new Workbench();
        var starter = Checkout.PathOf("examples/policy.yaml");
        File.WriteAllText(bench["saved.yaml"], File.ReadAllText(starter).ReplaceLineEndings("\r\n"), Encoding.Unicode);
        bench.Write("bad.yaml", Team.Replace("approvals", "aprovals"));
        string[] job =
            ["--file", starter, "--scope", "shop/production", "--claim", "issuer=https://gitlab.com", "--claim", "project_path=shop/app"];

        Assert.Equal(
            (string)bench.Json("policy", "check", starter)["digest"], (string)bench.Json("policy", "check", "saved.yaml")["digest"]);
        Assert.StartsWith("bad.yaml, line 9: unknown key 'aprovals'", bench.Fails(2, "bad-settings", "policy", "check", "bad.yaml"));
        Assert.Equal("releases", (string)bench.Json(["policy", "explain", "seal", .. job, "--claim", "ref_protected=true"])["rule"]);
        bench.Fails(4, "denied", ["policy", "explain", "seal", .. job, "--claim", "ref_protected=false"]);
        Assert.Contains("waits ", bench.Run(["policy", "explain", "rollback", .. job, "--claim", "ref_protected=true"]).Exits(6).Output);
        Assert.False(File.Exists(bench["rebound.yaml"]));
    }

    [Fact]
    public void Apply_warns_of_what_the_store_lacks_and_show_gives_the_text_back()
    {
        using var bench = Released();
        var text = Team + "\n  - {for: prune, in: prodution, keep: 3}\n  - {for: rollback, together: [app, shema]}\n";
        bench.Write("policy.yaml", text);

        var warnings = bench.Json("policy", "apply", "policy.yaml")["warnings"].AsArray().Select(warning => (string)warning);

        Assert.Collection(
            warnings,
            warning => Assert.Contains("'prodution'", warning),
            warning => Assert.Contains("'shema'", warning),
            warning => Assert.Contains("no active token for alice, bob, dave", warning));
        Assert.Equal(text, bench.Run("policy", "show").Succeeds().Output);
        Assert.Equal("needs-approval", (string)bench.Run("policy", "explain", "rollback", "v1", "--json").Exits(6).Json["verdict"]);
    }

    [Fact]
    public void A_rollback_exits_6_with_an_id_and_goes_through_once_another_person_approves()
    {
        using var bench = Released();
        var (dave, bob) = (Token(bench, "dave"), Token(bench, "bob"));
        Apply(bench);
        string[] rollback = ["rollback", "v1", "-m", "Broken", "--to", "out"];

        var id = (string)As(bench, dave).Run(["--json", .. rollback]).Exits(6).Json["error"]["request"];
        bench.Fails(4, "own-request", "approve", id);
        Assert.Equal(id, (string)As(bench, bob).Json("requests")["requests"][0]["id"]);
        Assert.Contains("roll app back to version 1", bench.Run("approve", id).Succeeds().Output);
        var decision = As(bench, dave).Json(rollback)["decision"];

        Assert.Equal(("1", "token:bob"), (bench.Read("out/app"), (string)decision["approvers"][0]));
        Assert.Equal("used", (string)bench.Json("requests", id)["request"]["state"]);
    }

    [Theory]
    [InlineData("approve", 0, "Rolled back to v1")]
    [InlineData("reject", 4, "token:bob rejected request")]
    public void Wait_blocks_until_the_request_is_decided(string answer, int exit, string expected)
    {
        using var bench = Released();
        var bob = Token(bench, "bob");
        Apply(bench);
        var id = (string)bench.Run("rollback", "v1", "-m", "Broken", "--wait-timeout", "0s", "--json").Exits(6).Json["error"]["request"];
        using var waiting = bench.Start("rollback", "v1", "-m", "Broken", "--wait");
        Wait.Until(() => waiting.Printed.Contains(id), "the request's ID");

        As(bench, bob).Run(answer, id).Succeeds();

        waiting.Finish().Exits(exit);
        Assert.Contains(expected, waiting.Printed);
    }

    [Fact]
    public void Wait_ends_when_the_scope_moves_on_and_does_not_ask_for_the_new_state()
    {
        using var bench = Released();
        Apply(bench);
        using var waiting = bench.Start("rollback", "v1", "-m", "Broken", "--wait", "--json");
        Wait.Until(() => waiting.Printed.Contains("rebound approve"), "the request");

        bench.Write("app", "3");
        bench.Run("seal", "app").Succeeds();

        Assert.Equal("request-stale", (string)waiting.Finish().Exits(4).Json["error"]["code"]);
    }

    [Fact]
    public void Break_glass_is_marked_in_the_log_and_a_revoked_token_is_refused()
    {
        using var bench = Released();
        var alice = Token(bench, "alice");
        Apply(bench);

        As(bench, alice).Run("rollback", "v1", "-m", "Outage", "--break-glass").Succeeds();
        Assert.Contains("BREAK-GLASS", bench.Run("log").Succeeds().Output);
        Assert.Equal("active", (string)bench.Json("token", "list")["tokens"][0]["state"]);
        bench.Run("token", "revoke", "alice").Succeeds();

        Assert.DoesNotContain(alice, bench.Fails(4, "unauthenticated", "status"));
    }

    private static Workbench Released()
    {
        var bench = Workbench.WithStore();
        foreach (var version in new[] { "1", "2" })
        {
            bench.Write("app", version);
            bench.Run("seal", "app", "--tag", $"v{version}").Succeeds();
        }

        return bench;
    }

    private static void Apply(Workbench bench) => bench.Run("policy", "apply", bench.Write("policy.yaml", Team)).Succeeds();

    private static string Token(Workbench bench, string name) => bench.Run("token", "create", name).Succeeds().Output.TrimEnd();

    private static Workbench As(Workbench bench, string token)
    {
        bench.Environment["REBOUND_TOKEN"] = token;
        return bench;
    }
}
