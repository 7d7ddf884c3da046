using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class GlwbTests
{
    private static readonly Gbm Market = Guarantees.Market;

    // About 20 years are left.
    private static readonly Gompertz Life = new() { InitialForce = 0.03, Growth = 0.22 };

    private static readonly Glwb Optimal = new()
    {
        Premium = 100,
        WithdrawalRate = 0.08,
        Bonus = 0.15,
        RatchetYears = 3,
        SurrenderCharges = [0.06, 0.04, 0.03, 0.02, 0.01],
        Fee = 0.02,
    };

    private static readonly Glwb Static = Optimal with { Withdrawals = Withdrawals.Static };

    private static readonly Dictionary<string, Glwb> Contracts = new()
    {
        ["optimal"] = Optimal,
        ["optimal, in force"] = Optimal with { Fund = 95, Base = 130, Elapsed = 1.6 },
        ["optimal, about to surrender"] = Optimal with { Fund = 250, Elapsed = 3.9, RatchetYears = 0 },
        ["static, no ratchet"] = Static with { RatchetYears = 0 },
        ["static, deferred"] = Static with { FirstWithdrawal = 4, RatchetYears = 1 },
        ["static, deferred, in force"] = Static with { FirstWithdrawal = 5, Fund = 140, Base = 115, Elapsed = 2.25 },
        ["static, on an anniversary"] = Static with { Fund = 140, Elapsed = 3 },
    };

    private static readonly LsmcOptions Small = new()
    {
        Simulation = new() { TrainingPaths = 8192, TestPaths = 16384, OuterPaths = 64, Seed = 7 },
    };

    private static readonly Lazy<double> OptimalValue = new(() => GridValue(Optimal));

    public static TheoryData<string> Names => [.. Contracts.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Price_UnderGompertz_EnclosesTheGridValue(string name)
    {
        PriceResult result = Lsmc.Price(Contracts[name].On(Market, Life), Small);

        double excess = Contracts[name].Withdrawals == Withdrawals.Static ? 0.03 : 0.15;
        Near.Bounds(GridValue(Contracts[name]), result, largestError: 0.01, loss: 0.01, excess);
        Assert.Empty(result.Notices.Except([InsurerView.DividendsNotice]));
    }

    [Theory]
    [InlineData(65, 0)]
    [InlineData(88.4, 7.7)]
    public void Price_OnALifeTable_EnclosesTheGridValue(double age, double elapsed)
    {
        Model model = Model.Load(Make.ModelPath("glwb"), $"mortality.age={age}", $"contract.elapsed={elapsed}");
        double[] rates = [.. File.ReadLines(Repository.At("models/life-table.csv")).Skip(2)
            .Select(line => double.Parse(line.Split(',')[2], System.Globalization.CultureInfo.InvariantCulture))];
        double Survival(double years) => rates.Index().Aggregate(1.0, (alive, row) =>
            alive * Math.Pow(1 - row.Item, Math.Max(0, Math.Min(51 + row.Index, age + years) - Math.Max(50 + row.Index, age))));
        Deal deal = model.Problem.Deal;

        PriceResult result = Lsmc.Price(model.Problem, Small);

        Near.Bounds(GlwbGrid.Value((Glwb)deal.Contract, (Gbm)deal.Market, Survival), result, 0.005, loss: 0.01, excess: 0.1);
    }

    [Theory]
    [InlineData("later")]
    [InlineData("realised")]
    [InlineData("forward")]
    [InlineData("heston")]
    [InlineData("random rate")]
    public void Price_ByAnotherRoute_EnclosesTheGridValue(string route)
    {
        SolverOptions solver = route switch
        {
            "later" => new() { Regress = Regress.Later },
            "realised" => new() { Update = DeepLsmc.Solvers.Control.ValueUpdate.Realised },
            "forward" => new() { Sampling = StateSampling.Forward },
            _ => new(),
        };

        // Both markets are lognormal in all but name. The first takes the nested penalty, and the second fits empty accounts.
        Market market = route switch
        {
            "heston" => new Heston
            {
                Spot = 1,
                Rate = 0.03,
                DividendYield = 0.005,
                InitialVariance = 0.0289,
                LongRunVariance = 0.0289,
                MeanReversion = 1,
                VolOfVariance = 0,
                Correlation = 0,
            },
            "random rate" => Market with { HullWhite = new() { MeanReversion = 0.5, Volatility = 1e-5 } },
            _ => Market,
        };
        SimulationOptions simulation = Small.Simulation with { OuterPaths = 16, StepsPerDate = 1 };
        if (route == "random rate")
            simulation = simulation with { TrainingPaths = 32768 };

        PriceResult result = Lsmc.Price(Optimal.On(market, Life), new() { Solver = solver, Simulation = simulation });

        Near.Bounds(OptimalValue.Value, result, largestError: 0.02, loss: 0.04, excess: 0.5);
    }

    [Fact]
    public void FairFee_InForce_MakesTheContractWorthItsFund()
    {
        Glwb contract = Optimal with { Fund = 120, Base = 110, Elapsed = 0.5 };

        FeeResult fee = Lsmc.FairFee(contract.On(Market, Life), Small);

        Assert.InRange(GridValue(contract with { Fee = fee.Value }), 119.98, 120.03);
        Assert.InRange(fee.UpperBound.Value.Value / fee.Value, 1, 1.05);
    }

    [Fact]
    public void Greeks_OfASavedPolicy_MoveTheFundAndNotTheBase()
    {
        using var folder = new TemporaryFolder();
        Problem problem = Optimal.On(Market, Life);
        Lsmc.Train(problem, Small).Save(folder["policy"]);

        Greeks greeks = Lsmc.Greeks(problem, Policy.Load(folder["policy"]), Small);

        // The premium buys 1.25 units.
        double delta = 1.25 * (GridValue(Optimal with { Fund = 100.5 }) - GridValue(Optimal with { Fund = 99.5 }));
        Near.Equal(delta, greeks.Delta.Value, 0.002, bias: 0.002);
    }

    [Fact]
    public void Series_WhileTheHolderWaits_FollowTheBaseInCurrency()
    {
        Glwb contract = Static with { FirstWithdrawal = 3, RatchetYears = 0 };

        IReadOnlyDictionary<string, Series> series = Lsmc.Price(contract.On(Market, Life), Make.Options(1024, 4096)).Series;

        Assert.Equal([100, 100, 115, 132.25, 132.25], series["base"].Mean.Take(5).Select(size => Math.Round(size, 6)));
        Assert.Equal([0, 0, 0, 10.58, 10.58], series["withdrawal"].Mean.Take(5).Select(amount => Math.Round(amount, 6)));
        Assert.Equal(100 * Math.Exp(3 * 0.005), series["account"].Mean[3], 2.0);
    }

    [Fact]
    public void Price_OfAnEmptyAccount_IsALifeAnnuity() =>
        Gen.Select(Gen.Double[0, 12], Gen.Double[1, 1e6], Gen.Int[1, 9]).ForAll(
            (elapsed, size, start) =>
            {
                Glwb contract = Static with { Fund = 0, Base = size, Elapsed = elapsed, FirstWithdrawal = start };
                double amount = 0.08 * size * Math.Pow(1.15, Math.Max(0, start - 1 - (int)elapsed));
                double annuity = Enumerable.Range(Math.Max(start, (int)elapsed + 1), 40)
                    .Sum(year => Math.Exp(-0.03 * (year - elapsed)) * Survival(year - elapsed));

                Assert.Equal(1, Lsmc.Price(contract.On(Market, Life), Make.Options(256, 256)).Value / (amount * annuity), 1e-5);
            },
            cases: 10);

    [Theory]
    [InlineData("qx", "0.5,0.5,1", 3, null)]
    [InlineData("lx", "1000,500,250,0", 3, null)]
    [InlineData("qx", "0.5,0.5,0.5", 4, "ends at age 93, when 12.5% of the lives are left")]
    [InlineData("lx", "1000,500,250,125", 4, "ends at age 93, when 12.5% of the lives are left")]
    public void Price_RunsUntilTheTableEnds(string column, string figures, int dates, string notice)
    {
        using var folder = new TemporaryFolder();
        IEnumerable<string> rows = figures.Split(',').Select((text, row) => $"{90 + row},{text}");
        File.WriteAllLines(folder["table.csv"], [$"age,{column}", .. rows]);

        PriceResult result = Lsmc.Price(
            Static.On(Market, new LifeTableMortality { File = folder["table.csv"], Age = 90 }), Make.Options(1024, 1024));

        Assert.Equal(dates, result.Policy.Dates.Count - 1);
        string[] notices = [.. result.Notices.Except([InsurerView.DividendsNotice])];
        Assert.Equal(notice is null ? 0 : 1, notices.Length);
        Assert.All(notices, text => Assert.Contains(notice, text));
    }

    [Theory]
    [InlineData("contract.first_withdrawal=3", "contract.first_withdrawal has no meaning")]
    [InlineData("mortality={type='gompertz', initial_force=0.001, growth=0}", "87.8% of the lives are left")]
    [InlineData("estimator.type=hedging-network", "only a gmwb")]
    [InlineData("market.drift=0.08", "no price without a hedge")]
    [InlineData("contract.surrender_charges=[5, 4]", "contract.surrender_charges")]
    public void Price_WhatCannotWork_IsRefusedWithTheReason(string setting, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() =>
        {
            Model model = Model.Load(Make.ModelPath("glwb"), setting);
            return Lsmc.Price(model.Problem, model.Options);
        }).Message);

    [Fact]
    public void Price_WithoutALife_IsRefused() =>
        Assert.Equal("mortality", Assert.Throws<InvalidInputException>(() => Lsmc.Price(Optimal.On(Market))).Key);

    private static double Survival(double years) =>
        Math.Exp(-Life.InitialForce * (Math.Exp(Life.Growth * years) - 1) / Life.Growth);

    private static double GridValue(Glwb contract) => GlwbGrid.Value(contract, Market, Survival);
}
