SELECT 'Low stock: ' || group_concat(item, ', ') || ' (SQLite ' || sqlite_version() || ')' FROM stock WHERE count < 10;
