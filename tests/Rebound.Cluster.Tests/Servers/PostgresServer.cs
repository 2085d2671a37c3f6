using Npgsql;

namespace Rebound.Cluster.Tests.Servers;

/// <summary>
/// PostgreSQL with TLS on offer, and a user that has a password and no more rights than the manual asks for.
/// </summary>
public sealed class PostgresServer : Daemon
{
    public const string Password = "postgres-s3cret";

    private static readonly string Programs = FindPrograms();

    private readonly bool isDurable;

    /// <param name="isDurable">Flushes to disk, which only a measurement needs: no test cuts the power.</param>
    /// <param name="follows">Makes it a standby of that server.</param>
    public PostgresServer(bool isDurable = false, PostgresServer follows = null)
    {
        this.isDurable = isDurable;
        using (var authority = new Authority(Folder))
        {
            authority.Issue("server");
        }

        if (Environment.IsPrivilegedProcess)
        {
            Child.Run("chown", ["-R", "nobody", Folder.Path]).Succeeds();
        }

        using (var filling = follows is null
            ? Unprivileged("initdb", "-D", Folder["data"], "-U", "admin", "--no-sync", "--no-locale", "-E", "UTF8")
            : Unprivileged(
                "pg_basebackup",
                "-D",
                Folder["data"],
                "-R",
                "--no-sync",
                "-c",
                "fast",
                "-d",
                $"host=127.0.0.1 port={follows.Port} user=admin sslmode=disable"))
        {
            filling.Finish().Succeeds();
        }

        Folder.Write(
            "data/pg_hba.conf",
            "host all,replication admin 127.0.0.1/32 trust\nhost all rebound 127.0.0.1/32 scram-sha-256\n");
        Start();
        if (follows is null)
        {
            Sql($"CREATE USER rebound PASSWORD '{Password}'; GRANT CREATE ON DATABASE postgres TO rebound");
        }
    }

    /// <summary>Runs statements as the administrator, and gives the first value.</summary>
    public object Sql(string statements)
    {
        using var connection = new NpgsqlConnection(
            $"Host=127.0.0.1;Port={Port};Username=admin;Database=postgres;Pooling=false;"
            + "SSL Mode=Disable;GSS Encryption Mode=Disable");
        connection.Open();
        using var command = new NpgsqlCommand(statements, connection);
        return command.ExecuteScalar();
    }

    /// <summary>Runs a client program, such as <c>pg_dump</c>, as the administrator.</summary>
    public Ran Tool(string name, params string[] arguments) =>
        Child.Run(Path.Join(Programs, name), ["-h", "127.0.0.1", "-p", $"{Port}", "-U", "admin", "-d", "postgres", .. arguments])
            .Succeeds();

    /// <summary>
    /// An immediate shutdown: as after a crash the next start replays the log, but no shared memory is leaked.
    /// </summary>
    public override void Crash()
    {
        if (Process is { HasExited: false })
        {
            Process.Signal("QUIT");
            Process.Finish();
        }

        base.Crash();
    }

    protected override Child Spawn() => Unprivileged(
        "postgres",
        "-D",
        Folder["data"],
        "-p",
        $"{Port}",
        "-h",
        "127.0.0.1",
        "-k",
        "",
        "-N",
        "300",
        "-c",
        $"fsync={isDurable}",
        "-c", "ssl=on", "-c", $"ssl_cert_file={Folder["server.pem"]}", "-c", $"ssl_key_file={Folder["server.key"]}");

    protected override bool IsReady()
    {
        try
        {
            return Sql("SELECT 1") is 1;
        }
        catch (NpgsqlException)
        {
            return false;
        }
    }

    // Debian keeps the server's programs off the PATH.
    private static string FindPrograms()
    {
        const string debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(debian)
            ? Directory.GetDirectories(debian).OrderDescending().Select(version => Path.Join(version, "bin"))
            : [];
        return versions.Concat(Environment.GetEnvironmentVariable("PATH").Split(':'))
            .FirstOrDefault(folder => File.Exists(Path.Join(folder, "initdb")))
            ?? throw new InvalidOperationException("PostgreSQL is not installed.");
    }

    // PostgreSQL refuses to run as root.
    private Child Unprivileged(string program, params string[] arguments) => Environment.IsPrivilegedProcess
        ? new Child(
            "setpriv",
            ["--reuid=nobody", "--regid=65534", "--clear-groups", Path.Join(Programs, program), .. arguments],
            Folder.Path)
        : new Child(Path.Join(Programs, program), arguments, Folder.Path);
}
