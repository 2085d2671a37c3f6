namespace Rebound.Campaign.Tests.Exploration;

/// <summary>Runs deterministic code once for every sequence of the choices that it asks for.</summary>
internal sealed class Choices
{
    private readonly List<(int Taken, int Count)> path = [];
    private int depth;

    public static IEnumerable<T> All<T>(Func<Choices, T> run)
    {
        var choices = new Choices();
        do
        {
            yield return run(choices);
        }
        while (choices.Advance());
    }

    public T Of<T>(params IReadOnlyList<T> options)
    {
        if (depth == path.Count)
        {
            path.Add((0, options.Count));
        }

        return options[path[depth++].Taken];
    }

    private bool Advance()
    {
        depth = 0;
        var last = path.FindLastIndex(choice => choice.Taken + 1 < choice.Count);
        path.RemoveRange(last + 1, path.Count - last - 1);
        if (last >= 0)
        {
            path[last] = (path[last].Taken + 1, path[last].Count);
        }

        return last >= 0;
    }
}
