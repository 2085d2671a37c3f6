using Rebound.Tpm.Structures;
using static Rebound.Testing.TestStore;
using File = System.IO.File;

namespace Rebound.Tpm.Tests;

public sealed class ProvisioningTests : IDisposable
{
    private readonly Swtpm tpm = new();

    public void Dispose() => tpm.Dispose();

    [Fact]
    public void The_key_cannot_leave_the_TPM_and_the_index_is_a_counter_that_is_not_orderly()
    {
        using var made = tpm.NewAnchor();
        using var folder = new TempFolder();

        Assert.Contains(
            "value: fixedtpm|fixedparent|sensitivedataorigin|userwithauth|noda|sign\n",
            tpm.Tool("readpublic", "-c", made.KeyHandle(), "-f", "pem", "-o", folder["key.pem"]).Succeeds().Output);
        Assert.Equal(made.Root.Key.Pem, folder.Read("key.pem").Trim());
        Assert.Contains(
            "friendly: authwrite|nt=0x1|ownerread|authread|no_da|written\n",
            tpm.Tool("nvreadpublic", made.Index()).Output);
        tpm.Holds(stores: 1);
    }

    [Fact]
    public void Nobody_increments_or_signs_without_the_value_in_a_private_file_not_even_the_owner()
    {
        using var made = tpm.NewAnchor();
        using var folder = new TempFolder();
        string[] sign = ["-c", made.KeyHandle(), "-o", folder["signature"], folder.Write("message", "text")];

        Assert.NotEqual(0, tpm.Tool("nvincrement", made.Index()).Exit);
        Assert.NotEqual(0, tpm.Tool("nvincrement", "-C", "o", made.Index()).Exit);
        Assert.NotEqual(0, tpm.Tool("sign", sign).Exit);

        tpm.Tool("nvincrement", "-P", $"file:{made.AuthFile()}", made.Index()).Succeeds();
        tpm.Tool("sign", ["-p", $"file:{made.AuthFile()}", .. sign]).Succeeds();
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(made.AuthFile()));
    }

    [Fact]
    public void Given_handles_are_used_and_taken_ones_are_left_alone()
    {
        using var made = tpm.NewAnchor(null, "Index=0x1500016", "key-handle=0X81000ABC");

        Assert.Equal(["0x1500016"], tpm.Handles("nv-index"));
        Assert.Equal(["0x81000ABC"], tpm.Handles("persistent"));
        Fails("tpm-handle-taken", () => tpm.NewAnchor(null, "index=0x01500016"));
        Fails("tpm-handle-taken", () => tpm.NewAnchor(null, "key-handle=0x81000abc"));
        Assert.Equal(1, made.Open().Anchor.Read().Counter);
        tpm.Holds(stores: 1);
    }

    [Fact]
    public void The_one_free_handle_is_found() => Assert.Equal(7u, new Handles(5, 8).Pick([5, 6, 8]));

    [Theory]
    [InlineData("index=17", "from 0x01000000 to 0x01ffffff")]
    [InlineData("index=0x81000001", "from 0x01000000 to 0x01ffffff")]
    [InlineData("key-handle=0x81800000", "from 0x81000000 to 0x817fffff")]
    [InlineData("auth=hunter2", "'home' or 'password'")]
    [InlineData("nv=1", "Valid: index, key-handle, auth")]
    public void A_bad_setting_is_explained(string setting, string advice) =>
        Assert.Contains(advice, Fails("bad-settings", () => tpm.NewAnchor(null, setting)).Message);

    [Theory]
    [InlineData("s3cret")]
    [InlineData("str:s3cret")]
    [InlineData("hex:733363726574")]
    [InlineData("file:{0}")]
    public void The_owner_password_is_needed_to_make_an_anchor_but_not_to_use_it(string form)
    {
        using var folder = new TempFolder();
        tpm.Tool("changeauth", "-c", "owner", "s3cret").Succeeds();

        Assert.Contains(
            "Give it in REBOUND_TPM_OWNER_PASSWORD", Fails("tpm-owner-password", () => tpm.NewAnchor()).Message);
        Fails("tpm-owner-password", () => tpm.NewAnchor(Given.Environment("REBOUND_TPM_OWNER_PASSWORD=wrong")));
        using var made = tpm.NewAnchor(
            Given.Environment(
                $"REBOUND_TPM_OWNER_PASSWORD={form.Replace("{0}", folder.Write("owner", "\ufeffs3cret\r\n"))}"));

        var anchor = made.In(Given.Environment());
        Assert.True(anchor.TryAdvance(anchor.Read(), default));
    }

    [Theory]
    [InlineData("hex:xyz")]
    [InlineData("hex:0000")]
    [InlineData("str:")]
    public void A_password_that_is_malformed_or_protects_nothing_is_refused(string password) =>
        Fails("bad-tpm-password", () => tpm.NewAnchor(Given.Environment($"REBOUND_TPM_PASSWORD={password}")));

    [Fact]
    public void A_new_counter_starts_above_one_that_was_removed()
    {
        using var first = tpm.NewAnchor(null, "index=0x01500016");
        var anchor = first.Open().Anchor;
        Assert.True(anchor.TryAdvance(anchor.Read(), default));
        first.Provider.Destroy(first.Root, first.Home);
        tpm.Holds(stores: 0);

        using var second = tpm.NewAnchor(null, "index=0x01500016");

        Assert.Equal(3, second.Open().Anchor.Read().Counter);
    }

    [Fact]
    public void A_full_TPM_is_explained_and_keeps_nothing_of_the_attempt()
    {
        using var relay = new TpmRelay(
            tpm)
        { Intercept = (command, pass) => command == Command.NvDefineSpace ? TpmRelay.Answer(0x14b) : pass() };

        Fails("tpm-full", () => tpm.NewAnchor(Given.Environment($"REBOUND_TPM_TCTI={relay.Tcti}")));

        tpm.Holds(stores: 0);
    }

    [Fact]
    public void Another_programs_keys_and_indexes_are_never_cleared_away()
    {
        using var folder = new TempFolder();
        tpm.Tool("createprimary", "-G", "ecc", "-c", folder["primary"]).Succeeds();
        tpm.Tool("evictcontrol", "-c", "0x80000000", "0x81000001").Succeeds();
        tpm.Tool("nvdefine", "-s", "8", "0x01820000").Succeeds();

        using var made = tpm.NewAnchor();
        made.Provider.Destroy(made.Root, made.Home);

        Assert.Equal(["0x80000000"], tpm.Handles("transient"));
        Assert.Equal(["0x81000001"], tpm.Handles("persistent"));
        Assert.Equal(["0x1820000"], tpm.Handles("nv-index"));
    }

    [Fact]
    public void A_note_of_an_unfinished_anchor_that_comes_back_does_not_destroy_a_live_one()
    {
        using var made = tpm.NewAnchor();
        File.WriteAllText(Path.Join(Path.GetDirectoryName(made.AuthFile()), "unfinished"), tpm.Tcti);

        made.Provider.Create(tpm.Anchor, new Dictionary<string, string>(), made.Home);

        Assert.Equal(1, made.Open().Anchor.Read().Counter);
        tpm.Holds(stores: 2);
    }
}
