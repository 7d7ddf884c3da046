using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using DeepLsmc.Markets;
using DeepLsmc.Programs;
using static System.FormattableString;

namespace DeepLsmc.Problems;

/// <summary>
/// What happens on any one date of a contract, as the values of a program. It only describes: survival, discounting and
/// decisions are added by whatever runs it. Once it is written, any thread may use it.
/// </summary>
internal sealed class ProgramDate
{
    /// <summary>The row that gets the code of a <see cref="Requirement"/> that fails, and 0 elsewhere.</summary>
    public const string FaultRow = "fault";

    // On a date such as 0.1 × 3, t − 0.3 must be 0.
    private const int TimeDigits = 13;

    private readonly ConcurrentDictionary<object, VectorCode> codes = [];
    private readonly List<(Value Value, double Number)> assumptions = [];
    private readonly Lock gate = new();

    // While it is being written.
    private readonly ContractProgram? author;

    public ProgramDate(ContractProgram contract, Action<ProgramDate> write)
    {
        author = contract;
        IsStart = ByDate<ContractProgram>((_, date) => date == 0);
        IsLast = ByDate<ContractProgram>((program, date) => date == program.Times.Length - 1);
        Time = ByDate<ContractProgram>((program, date) => Math.Round(program.Times[date], TimeDigits));
        Period = ByDate<ContractProgram>((program, date) =>
            date == 0 ? 0 : Math.Round(program.Times[date] - program.Times[date - 1], TimeDigits));
        Prices = [.. Enumerable.Range(0, contract.Setting.Market.Prices.Count).Select(MarketRows.Price).Select(Builder.Input)];
        write(this);
        author = null;
    }

    public ProgramBuilder Builder { get; } = new();

    public Value IsStart { get; }

    public Value IsLast { get; }

    /// <summary>In years.</summary>
    public Value Time { get; }

    /// <summary>The years since the date before; 0 on date 0.</summary>
    public Value Period { get; }

    public Value[] Prices { get; }

    /// <summary>The names of the flows, in the order in which results show them.</summary>
    public List<string> Flows { get; } = [];

    public List<Payment> Payments { get; } = [];

    /// <summary>The share of the living that lapses; null if none ever does.</summary>
    public Value? LapseShare { get; set; }

    /// <summary>The same by a table alone, where the path scales that.</summary>
    public Value? TableLapseShare { get; set; }

    /// <summary>The fund of each holder who stays in force; null if the contract holds none.</summary>
    public Value? Account { get; set; }

    /// <summary>By the name of its row, each state's value on the next date.</summary>
    public Dictionary<string, Value> States { get; } = [];

    /// <summary>What only a solver needs, by the name of its row in <see cref="ContractDate"/>.</summary>
    public Dictionary<string, Value> Hints { get; } = [];

    /// <summary>What the regressions see of the states, by name.</summary>
    public OrderedDictionary<string, Value> Factors { get; } = [];

    /// <summary>In the order in which a fault is reported.</summary>
    public List<Requirement> Requirements { get; } = [];

    /// <summary>What the contract's own class wants to keep with it.</summary>
    public object? Notes { get; set; }

    /// <summary>A term of the contract. The program that it is read from is always of the class that wrote this date.</summary>
    public Value ByRow<T>(Func<T, double> read)
        where T : ContractProgram =>
        Builder.Read((program, _, _) => read(Unsafe.As<T>(program)), Varies.Row);

    /// <summary>A number that is certain on each date.</summary>
    public Value ByDate<T>(Func<T, int, double> read)
        where T : ContractProgram =>
        Builder.Read((program, date, _) => read(Unsafe.As<T>(program), date), Varies.Row | Varies.Date);

    public Value ByDate<T>(Func<T, int, bool> holds)
        where T : ContractProgram =>
        Builder.Read((program, date, _) => holds(Unsafe.As<T>(program), date) ? 1 : 0, Varies.Row | Varies.Date);

    /// <summary>A state's value from the date before. It is arbitrary on date 0.</summary>
    public Value Recall(string state) => Builder.Input($"state {state}");

    /// <summary>Sets what the next date will <see cref="Recall"/>, and returns it.</summary>
    public Value Keep(string state, Value value) => States[$"state {state}"] = value;

    public void Pay(string flow, Occasion occasion, Value amount, bool isMemo = false)
    {
        if (!Flows.Contains(flow))
            Flows.Add(flow);
        Payments.Add(new Payment(flow, occasion, amount, isMemo));
    }

    /// <summary>The share that leaves in the date's period, at a yearly rate from 0 to 1.</summary>
    public Value ShareInPeriod(Value rate) => rate.Apply(Operations.Decrement, Period);

    /// <summary>As <see cref="Scope.Fix"/>.</summary>
    public double Fix(Value value)
    {
        assumptions.Add((value, NumbersOf(author!)[value]));
        return assumptions[^1].Number;
    }

    /// <summary>Whether another contract of the same shape agrees on all that was fixed.</summary>
    public bool Serves(ContractProgram other) => assumptions.Count == 0
        || (NumbersOf(other) is var numbers && assumptions.All(each => numbers[each.Value] == each.Number));

    /// <summary>On date 0.</summary>
    public SharedNumbers NumbersOf(ContractProgram contract)
    {
        SharedNumbers numbers;
        lock (gate)
            numbers = new SharedNumbers(Builder.Count);
        numbers.MoveTo(contract, 0);
        return numbers;
    }

    /// <summary>The code of a program that is made of this date. It is built once for each purpose.</summary>
    public VectorCode CodeFor(object purpose, Func<Program> build)
    {
        if (codes.TryGetValue(purpose, out VectorCode? known))
            return known;
        lock (gate)
            return codes.GetOrAdd(purpose, _ => new VectorCode(build()));
    }

    /// <summary>The value of <see cref="FaultRow"/>. An earlier requirement has a higher code.</summary>
    public Value Faults() => Requirements
        .Select((requirement, place) => requirement.Value.Apply(Operations.Fault, Requirements.Count - place))
        .Aggregate(Builder.Constant(0), (worst, code) => worst.Apply(Operations.Max, code));

    /// <summary>Refuses the contract if the step that a run has just taken has filled <see cref="FaultRow"/>.</summary>
    public void ThrowIfFaulty(ProgramRun run, int faultPlace, double time, int date)
    {
        int path = run[faultPlace].IndexOfAnyExcept(0f);
        if (path < 0)
            return;
        Requirement failed = Requirements[^(int)run[faultPlace][path]];
        string[] prices = [.. Enumerable.Range(0, Math.Min(Prices.Length, 5))
            .Select(asset => run.PlaceOf(MarketRows.Price(asset)))
            .TakeWhile(place => place >= 0)
            .Select(place => Invariant($"{run[place][path]:G6}"))];
        string where = prices.Length > 0 ? $", on a path where S is {string.Join(", ", prices)}" : "";
        throw new InvalidInputException(
            failed.Key, Invariant($"{failed.Fault} on date {date}, at t = {time:G6}{where}. {failed.Advice}"));
    }
}
