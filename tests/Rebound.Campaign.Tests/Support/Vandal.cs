using Rebound.Storage;

namespace Rebound.Campaign.Tests.Support;

/// <summary>Makes one random alteration of a store, and says what it was.</summary>
/// <param name="store">The folder to alter.</param>
/// <param name="older">An earlier copy of it.</param>
/// <param name="random">Seeded.</param>
internal sealed class Vandal(string store, string older, Random random)
{
    private static readonly (string Name, string[] Blobs)[] Tables =
        [("pages", ["nodes"]), ("log", ["leaf", "hashes"]), ("seals", ["body", "signature"])];

    private static readonly string[] Reshapings =
    [
        "DROP TABLE pages", "DROP TABLE log", "DELETE FROM pages", "DELETE FROM seals",
        "PRAGMA user_version = 2", "PRAGMA journal_mode = DELETE",
        "CREATE INDEX extra ON log (counter)", "ALTER TABLE seals ADD COLUMN extra",
        "CREATE TRIGGER undo AFTER INSERT ON seals BEGIN DELETE FROM seals; END",
        "INSERT INTO log SELECT position + 1, 1 << 40, hashes, leaf FROM log ORDER BY position DESC LIMIT 1",
        "INSERT INTO pages SELECT id + 1, counter, nodes FROM pages ORDER BY id DESC LIMIT 1",
        "INSERT INTO seals SELECT 9223372036854775807, counter + 1, body, signature FROM seals ORDER BY id DESC LIMIT 1",
    ];

    public (string Kind, string Detail) Strike() => random.Next(20) switch
    {
        < 2 => ("rows deleted", OnRow((database, table, _, row) => database.Execute($"DELETE FROM {table} WHERE rowid = ?", row))),
        < 7 => ("rows changed", OnRow(Change)),
        < 10 => ("rows swapped for older ones", OnRow(SwapForOlder)),
        < 11 => ("tables reshaped", Reshape()),
        < 13 => ("files truncated", OnFile(path => File.WriteAllBytes(path, Truncate(File.ReadAllBytes(path))))),
        < 19 => ("bytes flipped", OnFile(Flip)),
        _ => ("files deleted or replaced", OnFile(Replace)),
    };

    private static List<long> Rows(SqliteConnection database, string table) =>
        database.Query($"SELECT rowid FROM {table}", row => SqliteConnection.Number(row));

    private static byte[] Blob(SqliteConnection database, string table, string column, long row) =>
        database.Query($"SELECT {column} FROM {table} WHERE rowid = ?", found => SqliteConnection.Blob(found), row)[0];

    private byte[] Truncate(byte[] bytes) => bytes[..(random.Next(bytes.Length) & (random.Next(2) == 0 ? ~0 : ~4095))];

    private string Reshape()
    {
        using var database = History.Connect(store);
        var statement = random.Pick(Reshapings);
        database.Execute(statement);
        return statement;
    }

    private string OnRow(Action<SqliteConnection, string, string[], long> alter)
    {
        using var database = History.Connect(store);
        var (table, blobs) = Tables[random.Next(5) / 2];
        var row = random.Pick(Rows(database, table));
        alter(database, table, blobs, row);
        return $"{table} {row}";
    }

    private void Change(SqliteConnection database, string table, string[] blobs, long row)
    {
        var column = random.Pick([.. blobs, .. blobs, .. blobs, "counter"]);
        object value = column == "counter" || random.Next(10) == 0
            ? random.Pick<object>([0L, -1L, long.MaxValue, (long)random.Next(40), "text"])
            : Mutation.Of(Blob(database, table, column, row), random);
        database.Execute($"UPDATE {table} SET {column} = coalesce(?, x'') WHERE rowid = ?", value, row);
    }

    // No row is ever updated, so a row's older self is a row of the same table in an earlier copy.
    private void SwapForOlder(SqliteConnection database, string table, string[] blobs, long row)
    {
        using var earlier = History.Connect(older);
        var other = random.Pick([.. Rows(earlier, table).Where(other => other != row)]);
        foreach (var column in blobs)
        {
            database.Execute($"UPDATE {table} SET {column} = ? WHERE rowid = ?", Blob(earlier, table, column, other), row);
        }
    }

    private string OnFile(Action<string> alter)
    {
        var files = Directory.GetFiles(store, "*", SearchOption.AllDirectories)
            .Where(file => !file.EndsWith(".gitignore", StringComparison.Ordinal))
            .Order()
            .ToList();
        var path = random.Pick(random.Next(4) == 0 ? files : files.FindAll(file => file.Contains(SqliteMetadataStore.FileName)));
        alter(path);
        return Path.GetRelativePath(store, path);
    }

    // Much of a database is free space, so half of the flips go for the headers of the file and of its pages.
    private void Flip(string path)
    {
        var bytes = File.ReadAllBytes(path);
        var anywhere = random.Next(bytes.Length);
        var place = random.Next(4) switch
        {
            0 => random.Next(120),
            1 => (anywhere & ~4095) + random.Next(24),
            _ => anywhere,
        };
        bytes[place % bytes.Length] ^= (byte)random.Next(1, 256);
        File.WriteAllBytes(path, bytes);
    }

    private void Replace(string path)
    {
        File.Delete(path);
        switch (random.Next(5))
        {
            case 0:
                Directory.CreateDirectory(path);
                break;
            case 1:
                File.CreateSymbolicLink(path, path);
                break;
            case 2:
                Child.Run("mkfifo", [path]).Succeeds();
                break;
            case 3:
                File.Copy(Path.Join(older, SqliteMetadataStore.FileName), path);
                break;
            default:
                break;
        }
    }
}
