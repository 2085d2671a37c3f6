using System.Runtime.InteropServices;
using System.Text;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>
/// SoftHSM's tokens, for this process and those it starts. The module reads its folder once, so there is one of these.
/// </summary>
public sealed class SoftHsm : IDisposable
{
    public const string Module = "/usr/lib/softhsm/libsofthsm2.so";
    public const string Pin = "pin-s3cret";
    public const string Token = "rebound";

    /// <summary>A token that only one test logs in to.</summary>
    public const string SpareToken = "spare";

    private readonly TempFolder folder = new();

    public SoftHsm()
    {
        var settings = folder.Write(
            "softhsm2.conf", $"directories.tokendir = {Directory.CreateDirectory(folder["tokens"])}\nlog.level = ERROR\n");

        // .NET keeps its own copy of the environment, which native code does not see.
        Environment.SetEnvironmentVariable("SOFTHSM2_CONF", settings);
        Assert.Equal(0, SetVariable("SOFTHSM2_CONF\0"u8.ToArray(), Encoding.UTF8.GetBytes(settings + "\0"), 1));
        foreach (var token in new[] { Token, SpareToken })
        {
            Child.Run("softhsm2-util", ["--init-token", "--free", "--label", token, "--pin", Pin, "--so-pin", "officer"])
                .Succeeds();
        }
    }

    public void Dispose() => folder.Dispose();

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(byte[] name, byte[] value, int overwrite);
}
