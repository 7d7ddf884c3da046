using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Tests.Support;

/// <summary>Chooses the solver that values an annuity or a withdrawal guarantee without simulation.</summary>
internal static class GuaranteeReferences
{
    /// <param name="contract">The terms.</param>
    /// <param name="market">The asset.</param>
    /// <param name="force">A constant force of mortality.</param>
    public static Reference Value(Contract contract, Market market, double force) => (contract, market) switch
    {
        (VariableAnnuity { Surrender: false } annuity, _) => Strip(annuity, market, force),
        (Gmwb { WithdrawalRate: 1, DatesPerYear: 1 } single, _) => Strip(AsAnnuity(single), market, force),
        (VariableAnnuity annuity, _) => OnGrid(annuity, market, Surrendered(annuity, force), annuity.Fee),
        (Gmwb gmwb, _) => OnGrid(gmwb, market, Withdrawn(gmwb, force), gmwb.Fee),
        (DeferredWithdrawal deferred, _) => OnGrid(deferred, market, Deferred(deferred, force), deferred.Fee),
        _ => throw new ArgumentException($"No reference values {contract} in {market}.", nameof(contract)),
    };

    public static double ConstantForce(MortalityModel mortality) => mortality switch
    {
        null => 0,
        Gompertz { Growth: 0 } gompertz => gompertz.InitialForce,
        VolterraMortality { Growth: 0, Volatility: 0 } volterra => volterra.InitialForce,
        _ => throw new ArgumentException($"The force of {mortality} is not constant.", nameof(mortality)),
    };

    private static VariableAnnuity AsAnnuity(Gmwb single) => new()
    {
        Premium = single.Premium,
        Guarantee = single.Premium,
        Maturity = 1,
        DatesPerYear = 1,
        Fee = single.Fee,
    };

    /// <summary>Without surrender: the fund and a put on each date, weighted by the chance that it ends there.</summary>
    private static Reference Strip(VariableAnnuity annuity, Market market, double force)
    {
        double value = 0;
        double accuracy = 0;
        double alive = 1;
        foreach (double time in Terms.Periods(annuity.Maturity, annuity.DatesPerYear))
        {
            double ending = alive - (time < annuity.Maturity ? Math.Exp(-force * time) : 0);
            if (ending == 0)
                continue;
            Reference put = EuropeanPrices.Put(market, annuity.Premium, annuity.Guarantee, time, annuity.Fee);
            value += ending * (put.Value + (annuity.Premium * Math.Exp(-(annuity.Fee + EuropeanPrices.Yield(market)) * time)));
            accuracy += ending * put.Accuracy;
            alive -= ending;
        }

        return new Reference(value, accuracy);
    }

    private static Reference OnGrid(IFeeContract contract, Market market, AccountClaim claim, double fee)
    {
        if (market is Heston heston && claim.Modes == 1)
        {
            return HestonGrid.Value(
                heston with { Spot = contract.Premium, DividendYield = heston.DividendYield + fee },
                claim.Times,
                account => claim.Payoff(0, account),
                (date, account, after) => claim.OnDate(date, 0, account, (_, left) => after(Math.Max(0, left))));
        }

        return AccountGrid.Value(OptionReferences.Lognormal(market) with { Spot = contract.Premium }, fee, claim);
    }

    private static AccountClaim Surrendered(VariableAnnuity annuity, double force)
    {
        double[] times = Terms.Periods(annuity.Maturity, annuity.DatesPerYear);
        double survival = Math.Exp(-force / annuity.DatesPerYear);
        return new AccountClaim(times, 1, (_, fund) => Math.Max(fund, annuity.Guarantee), (date, _, fund, after) =>
        {
            double surrender = fund * Math.Exp(-annuity.SurrenderCharge * (annuity.Maturity - times[date]));
            return double.Lerp(Math.Max(fund, annuity.Guarantee), Math.Max(after(0, fund), surrender), survival);
        });
    }

    /// <summary>The mode counts the contractual amounts taken. Under a static plan the date does, in one mode.</summary>
    private static AccountClaim Withdrawn(Gmwb gmwb, double force)
    {
        double[] times = Terms.Periods(1 / gmwb.WithdrawalRate, gmwb.DatesPerYear);
        int last = times.Length - 1;
        bool optimal = gmwb.Withdrawals == Withdrawals.Optimal;
        double amount = gmwb.Premium * gmwb.WithdrawalRate / gmwb.DatesPerYear;
        double Left(int taken) => Math.Max(0, gmwb.Premium - (taken * amount));
        double WithDeath(int date, int taken, double account, double alive) => double.Lerp(
            Math.Max(account, Left(taken)), alive, Math.Exp(-force * (times[date] - (date > 0 ? times[date - 1] : 0))));
        double Payoff(int taken, double account) =>
            WithDeath(last, taken, account, Math.Max(account, Net(gmwb, Left(taken), Left(last))));
        double Best(int date, int taken, double account, Func<int, double, double> after)
        {
            double best = 0;
            for (int next = taken; next <= times.Length; next++)
            {
                double withdrawal = Left(taken) - Left(next);
                best = Math.Max(best, Net(gmwb, withdrawal, amount) + after(next, account - withdrawal));
            }

            return WithDeath(date, taken, account, best);
        }

        return optimal
            ? new AccountClaim(times, times.Length + 1, Payoff, Best)
            : new AccountClaim(
                times,
                1,
                (_, account) => Payoff(last, account),
                (date, _, account, after) => WithDeath(date, date, account, amount + after(0, account - amount)));
    }

    /// <summary>The mode is the index of the first withdrawal's date, or 0 until then.</summary>
    private static AccountClaim Deferred(DeferredWithdrawal contract, double force)
    {
        double[] times = Terms.Periods(contract.Maturity, contract.DatesPerYear);
        double survival = Math.Exp(-force / contract.DatesPerYear);
        return new AccountClaim(times, times.Length, (_, account) => account, (date, first, account, after) =>
        {
            double free = contract.GuaranteedRates[first] * contract.Premium;
            int started = first == 0 ? date + 1 : first;
            double guaranteed = free + after(started, account - free);
            double everything = Net(contract, account, free) + after(started, 0);
            return double.Lerp(account, Math.Max(after(first, account), Math.Max(guaranteed, everything)), survival);
        });
    }

    private static double Net(WithdrawalContract contract, double withdrawal, double free) =>
        withdrawal - (contract.Penalty * Math.Max(0, withdrawal - free));
}
