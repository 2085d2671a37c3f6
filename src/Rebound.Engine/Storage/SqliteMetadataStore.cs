using Rebound.Files;
using Rebound.Merkle;
using Rebound.Sealing;

namespace Rebound.Storage;

/// <summary>Metadata in one SQLite file, in WAL mode, so that readers and the writer never wait for each other.</summary>
internal sealed class SqliteMetadataStore : IMetadataStore
{
    public const string FileName = "rebound.db";

    private readonly string path;
    private readonly Stack<SqliteConnection> idle = [];
    private long inode;
    private bool disposed;

    public SqliteMetadataStore(string path) => this.path = path;

    public static SqliteMetadataStore Create(string path)
    {
        SqliteSchema.Create(path).Dispose();
        Durable.Sync(Path.GetDirectoryName(path)!);
        return new SqliteMetadataStore(path);
    }

    /// <summary>A store for one thread that spills to a temporary file and vanishes with its process.</summary>
    public static SqliteMetadataStore Scratch()
    {
        var store = new SqliteMetadataStore("");
        store.idle.Push(SqliteSchema.Create(""));
        return store;
    }

    public IMetadataReader BeginRead() => new Transaction(this, "BEGIN");

    public bool TryStage(StagedCommit commit)
    {
        using var transaction = new Transaction(this, "BEGIN IMMEDIATE");
        var (connection, basis, counter) = (transaction.Connection, commit.Basis, commit.Seal.Counter);
        foreach (var page in basis.Pages.Superseded)
        {
            connection.Execute("DELETE FROM pages WHERE id = ?", page);
        }

        connection.Execute("DELETE FROM pages WHERE id >= ? AND counter <= ?", basis.Pages.NextPage, basis.Counter);
        connection.Execute("DELETE FROM log WHERE position >= ? AND counter <= ?", basis.Roots.LogSize, basis.Counter);
        connection.Execute("DELETE FROM seals WHERE counter < ? OR body = ?", basis.Counter, commit.Seal.Body);

        var staged =
            commit.Log.All(row => connection.TryInsert("INSERT INTO log VALUES (?, ?, ?, ?)", row.Index, counter, row.Hashes, row.Leaf))
            && commit.Pages.All(page => connection.TryInsert("INSERT INTO pages VALUES (?, ?, ?)", page.Id, counter, page.Bytes))
            && connection.TryInsert("INSERT INTO seals VALUES (NULL, ?, ?, ?)", counter, commit.Seal.Body, commit.Seal.Signature);
        if (staged)
        {
            connection.Execute("COMMIT");
        }

        return staged;
    }

    public void Dispose()
    {
        lock (idle)
        {
            disposed = true;
            CloseIdle();
        }
    }

    private (SqliteConnection Connection, long Inode) Rent()
    {
        lock (idle)
        {
            ObjectDisposedException.ThrowIf(disposed, this);

            // An open connection would go on using a file that was deleted or replaced, and its commits would be lost.
            var current = path.Length == 0 ? 0 : FileStatus.Of(path).Inode;
            if (current != inode)
            {
                CloseIdle();
                inode = current;
            }

            return (idle.TryPop(out var connection) ? connection : SqliteSchema.Open(path), inode);
        }
    }

    private void Return(SqliteConnection connection, long openedAs)
    {
        try
        {
            if (connection.InTransaction)
            {
                connection.Execute("ROLLBACK");
            }

            lock (idle)
            {
                if (!disposed && openedAs == inode)
                {
                    idle.Push(connection);
                    return;
                }
            }
        }
        catch (ReboundException)
        {
            // Closing rolls back too, and the failure that led here is the one to report.
        }

        connection.Dispose();
    }

    private void CloseIdle()
    {
        while (idle.TryPop(out var connection))
        {
            connection.Dispose();
        }
    }

    private sealed class Transaction : IMetadataReader
    {
        private readonly SqliteMetadataStore store;
        private readonly long inode;
        private SqliteConnection? connection;

        public Transaction(SqliteMetadataStore store, string begin)
        {
            this.store = store;
            (connection, inode) = store.Rent();
            try
            {
                connection.Execute(begin);
                SqliteSchema.Check(connection);
            }
            catch
            {
                connection.Dispose();
                throw;
            }
        }

        public SqliteConnection Connection => connection ?? throw new ObjectDisposedException(nameof(Transaction));

        public IReadOnlyList<SignedSeal> ReadSeals() => Connection.Query(
            "SELECT counter, body, signature FROM (SELECT * FROM seals LIMIT 1000) ORDER BY counter",
            row => new SignedSeal(SqliteConnection.Number(row), SqliteConnection.Blob(row, 1), SqliteConnection.Blob(row, 2)));

        public byte[]? ReadPage(long id) => ReadBlob("SELECT nodes FROM pages WHERE id = ?", id);

        public IReadOnlyList<byte[]> ReadLeaves(IReadOnlyList<long> indexes) =>
            [.. indexes.Select(index => ReadBlob("SELECT leaf FROM log WHERE position = ?", index) ?? throw LogRow.Missing(index))];

        public IReadOnlyList<Hash> ReadHashes(IReadOnlyList<Subtree> subtrees) =>
            [.. subtrees.Select(subtree => LogRow.HashOf(subtree, ReadBlob("SELECT hashes FROM log WHERE position = ?", subtree.End - 1)))];

        public void Dispose()
        {
            if (connection is not null)
            {
                store.Return(connection, inode);
                connection = null;
            }
        }

        private byte[]? ReadBlob(string sql, long key) => Connection.Query(sql, row => SqliteConnection.Blob(row), key).FirstOrDefault();
    }
}
