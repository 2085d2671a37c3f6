using System.IO.Compression;

namespace Rebound.Packages.Tests;

public sealed class ServerTests(Feed feed)
{
    [Fact]
    public void A_publish_is_sealed_on_a_server_and_its_token_stays_out_of_the_binary_log()
    {
        using var server = new ServerProcess();
        using var app = new Repository(feed);
        app.Project("App/App.csproj", "<ReboundSeal>true</ReboundSeal>");
        foreach (var (name, value) in server.Variables())
        {
            app.Environment[name] = value;
        }

        // A path in a variable starts where the user is, and not at the project.
        app.Write("server.pem", server.Key);
        app.Environment["REBOUND_KEY"] = "server.pem";

        app.Dotnet("publish", "App", "-bl").Succeeds();

        Assert.Equal(["App@1"], app.Heads());
        Assert.False(app.HasStore);
        using var reader = new StreamReader(new GZipStream(File.OpenRead(app["msbuild.binlog"]), CompressionMode.Decompress));
        var log = reader.ReadToEnd();
        Assert.Contains("sealed App@1", log);
        Assert.DoesNotContain(ServerProcess.AdminToken, log);

        server.Stop();
        app.Dotnet("msbuild", "App", "-t:ReboundAudit").FailsWith("REBOUND007");
    }
}
