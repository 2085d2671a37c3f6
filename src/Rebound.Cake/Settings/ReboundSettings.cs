using Cake.Core.Tooling;
using Rebound.Packaging;

namespace Rebound.Cake;

/// <summary>What every command takes. A server's token comes from the environment variable <c>REBOUND_TOKEN</c>.</summary>
public class ReboundSettings : ToolSettings
{
    /// <summary>The part of the store to use, such as <c>shop/production</c>.</summary>
    public string? Scope { get; set; }

    /// <summary>The <c>rebound.yaml</c>. By default, the nearest above the working directory.</summary>
    public FilePath? Config { get; set; }

    internal virtual CommandLine Command(string verb) =>
        new CommandLine(verb).Option("--scope", Scope).Option("--config", Config?.FullPath);
}
