using Rebound.Cluster.Settings;
using Rebound.Configuration;
using Rebound.Sealing;

namespace Rebound.Cluster.Keys;

/// <summary>Where the signing key is kept that all replicas share.</summary>
internal interface IKeyHolder
{
    static IKeyHolder Read(YamlValue values, string folder)
    {
        var section = new Section(values, folder, "key-file", "pkcs11-module", "token", "label", "pin-file");
        if ((section["key-file"] is null) == (section["pkcs11-module"] is null))
        {
            throw values.Error("give either 'key-file' or 'pkcs11-module'");
        }

        if (section.File("key-file") is { } path)
        {
            values.Only("key-file");
            return new KeyFile(path);
        }

        section.Together("pkcs11-module", "pin-file");
        return new HsmKey(
            section.File("pkcs11-module")!, section.Label("token"), section.Label("label"), section.Secret("pin-file")!);
    }

    /// <summary>The public half of the key that is there. If there is none, it makes one.</summary>
    PublicKey FindOrCreate();

    /// <summary>A signer that refuses to sign with any key but the pinned one.</summary>
    ISigner Open(PublicKey pinned);
}
