using System.Globalization;
using Rebound.Benchmarks;
using Rebound.Benchmarks.Server;
using Rebound.Configuration;

var work = Directory.CreateTempSubdirectory("rebound-benchmark-").FullName;
try
{
    switch (args)
    {
        case ["throughput"]:
            Throughput.Run(work);
            return 0;
        case ["memory", var server, var versions] when int.TryParse(versions, CultureInfo.InvariantCulture, out var count):
            Memory.Run(server, Memory.Grow(work, count), BenchStore.HomeIn(work), work);
            return 0;
        case ["memory", var server, var config]:
            Memory.Run(server, TrustRoot.Load(config), Home.Resolve(), work);
            return 0;
        case [Throughput.ServeCommand, var config]:
            await Throughput.ServeAsync(config);
            return 0;
        default:
            Console.Error.WriteLine("usage: throughput | memory REBOUND-SERVER (VERSIONS | CONFIG). benchmarks/server.sh runs them.");
            return 2;
    }
}
finally
{
    Directory.Delete(work, recursive: true);
}
