using static Rebound.Testing.TestStore;
using File = System.IO.File;

namespace Rebound.Tpm.Tests;

public sealed class AuthorisationTests : IDisposable
{
    private const string Password = "REBOUND_TPM_PASSWORD=a password of more than thirty-two bytes, which is hashed";

    private readonly Swtpm tpm = new();

    public void Dispose() => tpm.Dispose();

    [Fact]
    public void With_a_password_no_secret_is_on_disk()
    {
        using var made = tpm.NewAnchor(Given.Environment(Password));

        Assert.Equal("password", made.Root.AnchorSettings["auth"]);
        Assert.Empty(Directory.EnumerateFiles(made.Home.Folder, "*", SearchOption.AllDirectories));
        Assert.True(made.Root.Key.Verifies("seal"u8, made.Open().Signer.Sign("seal"u8)));
        Fails("no-tpm-password", () => made.In(Given.Environment()).Read());
    }

    [Fact]
    public void A_monitor_presents_a_wrong_password_only_once()
    {
        using var made = tpm.NewAnchor(Given.Environment(Password));
        var server = made.In(Given.Environment("REBOUND_TPM_PASSWORD=wrong"));

        Assert.All(Enumerable.Range(0, 5), _ => Fails("tpm-auth", () => server.Read()));

        Assert.Contains("TPM2_PT_LOCKOUT_COUNTER: 0x1\n", tpm.Tool("getcap", "properties-variable").Output);
    }

    [Fact]
    public void Lockout_is_explained_and_stops_only_a_store_that_has_a_password()
    {
        using var guarded = tpm.NewAnchor(Given.Environment(Password));
        using var plain = tpm.NewAnchor();
        tpm.Tool(
            "dictionarylockout", "--setup-parameters", "--max-tries=1", "--recovery-time=9999",
            "--lockout-recovery-time=9999").Succeeds();
        Fails("tpm-auth", () => guarded.In(Given.Environment("REBOUND_TPM_PASSWORD=wrong")).Read());
        var anchor = guarded.Open().Anchor;

        Assert.Contains("tpm2_dictionarylockout --clear-lockout", Fails("tpm-lockout", () => anchor.Read()).Message);
        Assert.Equal(1, plain.Open().Anchor.Read().Counter);

        tpm.Tool("dictionarylockout", "--clear-lockout").Succeeds();
        Assert.Equal(1, anchor.Read().Counter);
    }

    [Fact]
    public void A_lost_or_wrong_file_is_named_and_works_again_once_it_is_back()
    {
        using var made = tpm.NewAnchor();
        var (anchor, saved) = (made.Open().Anchor, File.ReadAllText(made.AuthFile()));

        File.Delete(made.AuthFile());
        Assert.Contains(made.AuthFile(), Fails("no-tpm-auth", () => anchor.Read()).Message);
        File.WriteAllText(made.AuthFile(), saved[..20]);
        Fails("no-tpm-auth", () => anchor.Read());
        File.WriteAllText(made.AuthFile(), $"hex:{new string('1', 64)}");
        Fails("tpm-auth", () => anchor.Read());
        File.WriteAllText(made.AuthFile(), $"\ufeff{saved}\r\n");

        Assert.Equal(1, anchor.Read().Counter);
    }
}
