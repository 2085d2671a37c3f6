using Rebound.Audit;
using Rebound.Catalog;
using Rebound.Content;
using Rebound.Values;

namespace Rebound.Monitoring;

/// <summary>One request on its way through the monitor: what it sees, and what it has planned so far.</summary>
internal sealed class Transaction
{
    private readonly Action undo;
    private Shelf? shelf;

    public Transaction(State state, Intent intent, IContent content)
    {
        (State, Intent, Content) = (state, intent, content);
        undo = state.Maps.Begin();
        Result = Unchanged();
    }

    /// <summary>With the changes of this transaction, and of those before it in the same commit.</summary>
    public State State { get; }

    public Intent Intent { get; }

    public IContent Content { get; }

    public Result Result { get; set; }

    public long Number => Intent.Transaction;

    public DateTimeOffset Time => Intent.Time;

    public Actor Actor => Intent.Actor;

    public Request Request => Intent.Request;

    /// <summary>The counter value that will seal this transaction.</summary>
    public long Counter => State.Counter + 1;

    /// <summary>The records of the request's scope.</summary>
    public Shelf Shelf => shelf ??= new Shelf(State, Request.Scope ?? throw new InvalidOperationException("The request has no scope."));

    /// <summary>The versions that this transaction has added so far.</summary>
    public IEnumerable<ObjectVersion> Created => Versions.CreatedBy(State.Maps.Writes, Request.Scope);

    /// <summary>Says that the request changed something, and moves its scope's sequence number on, once.</summary>
    public void Advance()
    {
        if (Result.Status == Status.Completed)
        {
            return;
        }

        Result = Result with { Status = Status.Completed, Sequence = Result.Sequence + 1 };
        State.Table(Tables.Position, Request.Scope).Set([], Result.Sequence);
        if (Result.Sequence == 1 && Request.Scope is Scope scope)
        {
            State.Table(Tables.Scopes).Set(Table.Key(scope.Text), []);
        }
    }

    /// <summary>Takes back everything planned so far, but for the policy's decision.</summary>
    public void Discard()
    {
        undo();
        shelf = null;
        Result = Unchanged() with { Decision = Result.Decision };
    }

    private Result Unchanged() => new() { Status = Status.Unchanged, Sequence = State.Sequence(Request.Scope) };
}
