using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Programs;

namespace DeepLsmc.Walks;

/// <summary>
/// The forward pass: takes contracts of one program through recorded scenarios, and adds their flows to a ledger. One per thread.
/// </summary>
internal sealed class Walk
{
    private readonly ProgramDate date;
    private readonly ProgramRun run;
    private readonly int[] presentPlaces;
    private readonly int[] cashPlaces;
    private readonly int accountPlace;
    private readonly int faultPlace;
    private readonly (int Place, Rows ByDate)[] inputs;
    private double[] times = [];
    private int[] dates = [];
    private int[] periods = [];

    public Walk(ProgramDate date, Bookkeeping bookkeeping)
    {
        this.date = date;
        VectorCode code = date.CodeFor(bookkeeping, () => bookkeeping.Build(date));
        Program program = code.Program;
        run = new ProgramRun(code);
        presentPlaces = [.. date.Flows.Select((_, flow) => run.PlaceOf(Bookkeeping.PresentRow(flow)))];
        cashPlaces = [.. date.Flows.Select((_, flow) => run.PlaceOf(Bookkeeping.CashRow(flow)))];
        accountPlace = run.PlaceOf(Bookkeeping.AccountRow);
        faultPlace = run.PlaceOf(ProgramDate.FaultRow);
        Needs = [.. program.Inputs.Except(program.Outputs.Keys)];
        inputs = [.. Needs.Select(name => (run.PlaceOf(name), default(Rows)))];
    }

    /// <summary>The names of what it reads from the scenarios.</summary>
    public string[] Needs { get; }

    /// <summary>Takes on a contract.</summary>
    /// <param name="contract">Of this program.</param>
    /// <param name="dates">For each of its dates, that of the scenarios.</param>
    /// <param name="periods">For each, the period of the ledger.</param>
    public void Load(ContractProgram contract, int[] dates, int[] periods)
    {
        times = contract.Times;
        this.dates = dates;
        this.periods = periods;
        run.Load(contract, times.Length);
    }

    /// <param name="scenarios">One block.</param>
    /// <param name="ledger">Has room for the flows and the periods.</param>
    /// <param name="accounts">By date, gets the fund that stays in force, if the bookkeeping follows that.</param>
    /// <exception cref="InvalidInputException">The bookkeeping checks the requirements, and one fails.</exception>
    public void Follow(Scenarios scenarios, Ledger ledger, Rows accounts = default)
    {
        for (int input = 0; input < inputs.Length; input++)
            inputs[input].ByDate = scenarios[Needs[input]];
        for (int flow = 0; flow < presentPlaces.Length; flow++)
            run.Bind(presentPlaces[flow], ledger.Present(flow));
        for (int day = 0; day < times.Length; day++)
        {
            foreach ((int place, Rows byDate) in inputs)
                run.Bind(place, byDate[dates[day]]);
            for (int flow = 0; (day == 0 || periods[day] != periods[day - 1]) && flow < cashPlaces.Length; flow++)
                run.Bind(cashPlaces[flow], ledger.Cash(periods[day], flow));
            if (accountPlace >= 0)
                run.Bind(accountPlace, accounts[day]);
            run.Step(day);
            if (faultPlace >= 0)
                date.ThrowIfFaulty(run, faultPlace, times[day], day);
        }
    }
}
