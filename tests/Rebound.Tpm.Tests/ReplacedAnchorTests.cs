using static Rebound.Testing.TestStore;

namespace Rebound.Tpm.Tests;

public sealed class ReplacedAnchorTests : IDisposable
{
    private readonly Swtpm tpm = new();

    public void Dispose() => tpm.Dispose();

    [Theory]
    [InlineData("authread|authwrite|ownerread|no_da", "not a counter")]
    [InlineData("authread|authwrite|ownerread|no_da|nt=counter|orderly", "ORDERLY")]
    [InlineData("authread|authwrite|ownerread|ownerwrite|no_da|nt=counter", "its attributes are")]
    [InlineData("authread|authwrite|ownerread|no_da|nt=counter", "another key")]
    public void A_redefined_index_is_refused_even_by_a_monitor_that_is_open_already(string attributes, string cause)
    {
        using var made = tpm.NewAnchor();
        using var folder = new TempFolder();
        var (anchor, auth) = (made.Open().Anchor, $"file:{made.AuthFile()}");
        var before = anchor.Read();

        tpm.Tool("nvundefine", made.Index()).Succeeds();
        tpm.Tool("nvdefine", "-s", "8", "-a", attributes, "-p", auth, made.Index()).Succeeds();
        (attributes.Contains("counter")
            ? tpm.Tool("nvincrement", "-P", auth, made.Index())
            : tpm.Tool(
                "nvwrite", "-P", auth, "-i", folder.Write("value", "\0\0\0\0\0\0\0\u0001"), made.Index())).Succeeds();

        var error = Fails("tpm-counter-replaced", () => anchor.Read());
        Assert.Equal(FailureKind.Integrity, error.Kind);
        Assert.Contains(cause, error.Message);
        Fails("tpm-counter-replaced", () => anchor.TryAdvance(before, default));
    }

    [Fact]
    public void A_removed_counter_is_an_integrity_failure()
    {
        using var made = tpm.NewAnchor();

        tpm.Tool("nvundefine", made.Index()).Succeeds();

        Assert.Equal(FailureKind.Integrity, Fails("tpm-counter-removed", () => made.Open().Anchor.Read()).Kind);
    }

    [Fact]
    public void A_cleared_TPM_is_named_as_such_with_the_way_out()
    {
        using var made = tpm.NewAnchor();

        tpm.Tool("clear").Succeeds();

        Assert.Contains("rebound recover", Fails("tpm-cleared", () => made.Open().Anchor.Read()).Message);
        Fails("tpm-cleared", () => made.Open().Signer.Sign("seal"u8));
    }

    [Fact]
    public void Another_TPM_with_the_same_handles_is_refused_and_never_told_the_secret()
    {
        using var made = tpm.NewAnchor();
        using var other = new Swtpm();
        using var lookalike = other.NewAnchor(null, $"index={made.Index()}", $"key-handle={made.KeyHandle()}");
        using var relay = new TpmRelay(other);

        Fails("tpm-cleared", () => made.In(Given.Environment($"REBOUND_TPM_TCTI={relay.Tcti}")).Read());

        Assert.Equal([Command.ReadPublic], relay.Seen.Distinct());
    }
}
