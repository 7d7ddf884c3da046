namespace DeepLsmc.Contracts;

/// <summary>
/// The terms of a contract on an account, in one state. They are a struct, so that loops over blocks of states inline them.
/// </summary>
internal interface IAccountRules
{
    /// <summary>Whether <see cref="Rescale"/> does anything.</summary>
    static virtual bool Rescales => false;

    /// <summary>What a withdrawal pays, if a share is lost of all above the guaranteed amount.</summary>
    static double AfterPenalty(double amount, double guaranteed, double penalty) =>
        amount - (penalty * double.MaxNative(amount - guaranteed, 0));

    /// <summary>Describes an account by its share of itself plus a size, which puts a bend at that size in the middle.</summary>
    static (double Input, double Scale) AsShare(double account, double size, double truncation)
    {
        double within = double.MinNative(account, truncation);
        return (within / (within + size), account + size);
    }

    int Choices(int date, int mode);

    /// <summary>Returns what a choice withdraws, and moves the mode.</summary>
    double Withdraw(int date, ref int mode, int choice, double account);

    /// <summary>What a withdrawal pays in the mode before it.</summary>
    double Pays(int date, int mode, double withdrawal);

    /// <summary>Returns a choice's <see cref="Problems.StateBlock.Growth"/>, and divides the account by that.</summary>
    double Rescale(int date, int choice, ref double account);

    double Terminal(int mode, double account);

    /// <summary>What a death pays at the end of its period.</summary>
    double DeathBenefit(int mode, double account);

    /// <summary>The regression's first input, and the scale of its values.</summary>
    (double Input, double Scale) Describe(int mode, double account, double truncation);
}
