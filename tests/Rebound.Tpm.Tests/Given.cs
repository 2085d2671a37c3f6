using Rebound.Sealing;
using Rebound.Tpm.Access;

namespace Rebound.Tpm.Tests;

internal static class Given
{
    /// <summary>An environment with these <c>NAME=VALUE</c> variables and no others.</summary>
    public static TpmEnvironment Environment(params string[] variables) =>
        new(Pairs(variables).GetValueOrDefault, Wait.Patience);

    public static ProvidedAnchor NewAnchor(this Swtpm tpm, TpmEnvironment environment = null, params string[] wishes) =>
        new(new TpmAnchorProvider(environment ?? Environment()), tpm.Anchor, Pairs(wishes));

    /// <summary>The anchor as a process with another environment sees it.</summary>
    public static IAnchor In(this ProvidedAnchor made, TpmEnvironment environment) =>
        new TpmAnchorProvider(environment).Open(made.Root, made.Home).Anchor;

    public static string Index(this ProvidedAnchor made) => made.Root.AnchorSettings["index"];

    public static string KeyHandle(this ProvidedAnchor made) => made.Root.AnchorSettings["key-handle"];

    public static string AuthFile(this ProvidedAnchor made) =>
        Path.Join(made.Home.Folder, "tpm", $"{made.Root.Key.Fingerprint}", "auth");

    public static void Holds(this Swtpm tpm, int stores)
    {
        Assert.Equal(stores, tpm.Handles("nv-index").Length);
        Assert.Equal(stores, tpm.Handles("persistent").Length);
        Assert.Empty(tpm.Handles("transient"));
        Assert.Empty(tpm.Handles("loaded-session"));
        Assert.Empty(tpm.Handles("saved-session"));
    }

    private static Dictionary<string, string> Pairs(string[] pairs) =>
        pairs.Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);
}
