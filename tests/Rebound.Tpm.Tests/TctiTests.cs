using Rebound.Tpm.Access;

namespace Rebound.Tpm.Tests;

public sealed class TctiTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("tpm", "device:/dev/tpmrm0")]
    [InlineData("tpm:device", "device:/dev/tpmrm0")]
    [InlineData("tpm:/dev/tpm0", "device:/dev/tpm0")]
    [InlineData("TPM:SWTPM:host=::1,port=2321", "swtpm:host=::1,port=2321")]
    [InlineData("tpm:tabrmd", "tabrmd")]
    public void An_anchor_names_its_TCTI(string anchor, string tcti) =>
        Assert.Equal(tcti, Tcti.Of(anchor, Given.Environment()).ToString());

    [Theory]
    [InlineData("tpm:cmd:true")]
    [InlineData("tpm:pcap:cmd:true")]
    [InlineData("tpm:./library.so")]
    public void A_trust_root_cannot_name_a_TCTI_that_runs_code(string anchor) =>
        Assert.Contains(
            "REBOUND_TPM_TCTI", TestStore.Fails("bad-tcti", () => Tcti.Of(anchor, Given.Environment())).Message);

    [Fact]
    public void The_environment_can_name_any_TCTI()
    {
        using var tpm = new Swtpm();
        bench.Environment["REBOUND_TPM_TCTI"] = $"cmd:tpm2_send --tcti {tpm.Tcti}";

        Assert.Equal("tpm", (string)bench.Json("init", "--anchor", "tpm")["anchor"]);
        tpm.Holds(stores: 1);
    }

    [Fact]
    public void A_missing_device_is_explained_in_one_line_and_nothing_is_created()
    {
        var ran = bench.Run("init", "--anchor", $"tpm:device:{bench.Outside("tpmrm0")}").Exits(7);

        Assert.Matches("^error: There is no TPM at .*firmware.*\n$", ran.Error);
        Assert.Empty(Directory.EnumerateFileSystemEntries(bench.Folder));
    }

    [Fact]
    public void A_file_that_is_no_TPM_is_not_written_to()
    {
        bench.Fails(2, "bad-tcti", "init", "--anchor", $"tpm:device:{bench.Write("tpm0", "precious")}");

        Assert.Equal("precious", bench.Read("tpm0"));
    }

    [Fact]
    public void A_device_without_permission_names_the_group_to_join()
    {
        File.SetUnixFileMode(bench.Write("tpmrm0", ""), UnixFileMode.None);
        string[] init = [Checkout.Cli, "init", "--anchor", $"tpm:device:{bench["tpmrm0"]}"];
        string[] line = Environment.IsPrivilegedProcess
            ? ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", .. init]
            : init;

        Assert.Contains("usermod -aG tss", Child.Run(line[0], line[1..], bench.Folder, bench.Environment).Exits(7).Error);
    }

    [Fact]
    public void A_missing_library_names_the_package_and_does_not_hinder_other_anchors()
    {
        using var tpm = new Swtpm();

        // The loader stops at the first file of that name.
        bench.Environment["LD_LIBRARY_PATH"] = Path.GetDirectoryName(bench.Write("lib/libtss2-esys.so.0", ""));

        Assert.Contains("Install tpm2-tss", bench.Fails(7, "no-tpm-library", "init", "--anchor", tpm.Anchor));
        bench.Run("init").Succeeds();
    }

    [Fact]
    public void A_TPM_that_is_off_gives_one_line_without_the_librarys_own_noise()
    {
        using var tpm = new Swtpm();
        tpm.CutPower();

        Assert.Matches(
            "^error: The TPM at swtpm:.* cannot be reached .*\n$",
            bench.Run("init", "--anchor", tpm.Anchor).Exits(7).Error);
    }
}
