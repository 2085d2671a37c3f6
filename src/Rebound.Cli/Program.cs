return Rebound.Cli.Frame.Shell.Run(args);
