namespace DeepLsmc.Contracts;

/// <summary>
/// The terms of a contract on an account, in one state. They are a struct, so that loops over blocks of states inline them.
/// </summary>
internal interface IAccountRules
{
    int Choices(int date, int mode);

    /// <summary>Returns what a choice withdraws, and moves the mode.</summary>
    double Withdraw(int date, ref int mode, int choice, double account);

    /// <summary>What a withdrawal pays in the mode before it.</summary>
    double Pays(int mode, double withdrawal);

    double Terminal(int mode, double account);

    /// <summary>What a death pays at the end of its period.</summary>
    double DeathBenefit(int mode, double account);

    /// <summary>The regression's first input, and the scale of its values.</summary>
    (double Input, double Scale) Describe(int mode, double account, double truncation);
}
