using Rebound.Cli.Frame;

Heap.PreferHugePages();
return Shell.Run(args);
