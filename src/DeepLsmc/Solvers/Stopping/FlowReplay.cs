using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Solvers;

/// <summary>Simulates one block of paths, and walks a contract through them under a policy. One per thread.</summary>
internal sealed class FlowReplay
{
    private const string Returns = "returns";

    private readonly PathPlan plan;
    private readonly PolicyReplay? replay;
    private readonly PathSimulator simulator;
    private readonly PathBlock paths;
    private readonly MarketRows sources;
    private readonly Scenarios scenarios;
    private readonly Walk walk;
    private readonly Rows accounts;

    /// <param name="plan">The problem.</param>
    /// <param name="policy">It plays no part unless somebody may stop.</param>
    public FlowReplay(PathPlan plan, Policy policy)
    {
        this.plan = plan;
        replay = plan.CanStop(1) ? new PolicyReplay(plan, (StoppingPolicy)policy) { SkipsStopped = true } : null;
        simulator = replay?.Simulator ?? plan.CreateSimulator();
        paths = replay?.Paths ?? plan.Allocate(1)[0];
        ContractDate today = simulator.Today;
        var setting = new Setting(today.Market, today.StruckPrices);
        ContractProgram program = plan.Problem.Contract.ProgramIn(setting, plan.Problem.Deal.Mortality)
            ?? new RecordedProgram(plan.Problem.Contract, [.. today.Times], setting);
        Flows = program.Date.Flows;
        walk = new Walk(program.Date, new Bookkeeping { FollowsLife = true, FollowsStops = replay is not null });
        int[] dates = [.. Enumerable.Range(0, plan.LastDate + 1)];
        walk.Load(program, dates, periods: dates);

        sources = new MarketRows(today.Market) { [Scenarios.Survival] = simulator.Survival, [Returns] = today.Market.Returns };
        foreach ((string name, Rows row) in today.Rows)
            sources[name] = row;
        bool holdsFund = program.Date.Account is not null;
        scenarios = new Scenarios(walk.Needs.Union(holdsFund ? [Returns] : []), dates.Length);
        accounts = new Rows(holdsFund ? dates.Length : 0);
    }

    /// <summary>The names of the ledger's flows.</summary>
    public List<string> Flows { get; }

    /// <summary>Of the block last followed. Its periods are the dates.</summary>
    public Ledger Ledger { get; } = new();

    /// <summary>Whether the first asset paid any on that block, if the contract holds a fund.</summary>
    public bool SawDividends => sources[MarketRows.Dividends][0].ContainsAnyExcept(0f);

    public void WriteDiscounted(int date, int flow, Span<float> output) =>
        TensorPrimitives.Multiply(Ledger.Cash(date, flow), scenarios[MarketRows.Discount][date], output);

    /// <summary>Writes the fund that stays in force from the date to the next, discounted.</summary>
    public void WriteFund(int date, Span<float> output) =>
        TensorPrimitives.Multiply(accounts[date], scenarios[MarketRows.Discount][date], output);

    /// <summary>The discounted gain on one currency unit in the asset, from the date to the next.</summary>
    public Span<float> Return(int date) => scenarios[Returns][date + 1];

    /// <summary>From −1 to 1.</summary>
    public Span<float> Moneyness(int date) => paths.Coordinates(date)[0];

    public void Follow(Draw draw)
    {
        if (replay is null)
            simulator.Simulate(draw, paths, Record);
        else
            replay.Follow(draw, observe: Record);
        for (int date = 1; plan.CanStop(date); date++)
        {
            replay!.Stops(date).CopyTo(scenarios[Scenarios.HolderStops][date]);
            if (replay.HasIssuer)
                replay.Stops(date, Party.Issuer).CopyTo(scenarios[Scenarios.IssuerStops][date]);
        }

        Ledger.Reset(Flows.Count, plan.LastDate + 1);
        walk.Follow(scenarios, Ledger, accounts);
    }

    private void Record(int date)
    {
        if (accounts.Count > 0)
            sources.AddDividends(date);
        scenarios.Record(date, sources);
    }
}
