using Rebound.Tpm.Access;

namespace Rebound.Tpm.Tests;

internal static class Given
{
    /// <summary>An environment with these <c>NAME=VALUE</c> variables and no others.</summary>
    public static TpmEnvironment Environment(params string[] variables) => new(Pairs(variables).GetValueOrDefault, Wait.Patience);

    public static Dictionary<string, string> Pairs(params string[] pairs) =>
        pairs.Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);

    public static ProvidedAnchor NewAnchor(this Swtpm tpm, TpmEnvironment environment = null, params string[] wishes) =>
        new(new TpmAnchorProvider(environment ?? Environment()), tpm.Anchor, Pairs(wishes));
}
