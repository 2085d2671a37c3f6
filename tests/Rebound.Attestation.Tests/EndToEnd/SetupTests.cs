namespace Rebound.Attestation.Tests.EndToEnd;

public sealed class SetupTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Mistakes_in_the_command_say_what_is_missing()
    {
        bench.Run("init").Succeeds();

        bench.Fails(2, "no-pins", "attest");
        bench.Fails(2, "no-tpm-anchor", "attest", "--enroll");
        bench.Fails(2, "usage", "attest", "--pcrs", "7");
    }

    [Fact]
    public void A_server_that_could_not_be_attested_does_not_start()
    {
        using var tpm = new Swtpm();
        bench.Run("init", "--anchor", tpm.Anchor).Succeeds();
        bench.Fails(2, "usage", "attest", "--enroll", "--pcrs", "7,24");
        var enrolled = bench.Run("attest", "--enroll").Succeeds();
        bench.Write("rebound.yaml", bench.Read("rebound.yaml").TrimEnd() + enrolled.Output);
        bench.Environment["REBOUND_ADMIN_TOKEN"] = AttestedServer.Token;

        Assert.Contains("all zero", enrolled.Error);
        Assert.Contains("https", Serve("http").Exits(2).Error);

        var attestationKey = tpm.Handles("persistent").Single(
            handle => !bench.Read("rebound.yaml").Contains(handle, StringComparison.OrdinalIgnoreCase));
        tpm.Tool("evictcontrol", "-c", attestationKey).Succeeds();
        Assert.Contains("rebound attest --enroll", Serve("https").Exits(7).Error);
    }

    private Ran Serve(string scheme) =>
        Child.Run(
            Checkout.Server, ["--urls", $"{scheme}://127.0.0.1:{Loopback.FreePort()}"], bench.Folder, bench.Environment);
}
