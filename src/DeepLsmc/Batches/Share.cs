using System.Text.Json.Serialization;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Problems;

namespace DeepLsmc.Batches;

/// <summary>What is run and stored as one: a row on its own, or some rows on shared scenarios.</summary>
/// <param name="Name">A hash of all that determines its figures.</param>
/// <param name="Rows">In the order of the rows file.</param>
/// <param name="Grid">Null for a row on its own.</param>
internal sealed record Share(string Name, Row[] Rows, BookGrid? Grid)
{
    /// <summary>Of its rows, in the rows file.</summary>
    [JsonIgnore]
    public int[] Indexes { get; init; } = [];

    /// <summary>The row's size over that of the earlier row whose run it takes.</summary>
    [JsonIgnore]
    public double Scale { get; init; } = 1;

    /// <summary>Equal for shares whose groups of paths are the same independent draws.</summary>
    [JsonIgnore]
    public string Draws { get; init; } = "";

    /// <summary>Each row without figures, and with the reason.</summary>
    public BookValues Failed(string message) => new([.. Rows.Select(_ => new RowFigures { Message = message })], []);
}

/// <summary>What the report of a book needs of an annuity.</summary>
/// <param name="Fund">Today's; 0 for any other row.</param>
/// <param name="Moneyness">The larger base over the fund.</param>
/// <param name="Age">Null unless a life table gives it.</param>
internal readonly record struct RowProfile(double Fund, double Moneyness, float? Age)
{
    public static RowProfile Of(Deal? deal)
    {
        if (deal?.Contract is not IFeeContract { Premium: var fund })
            return default;
        double guaranteed = deal.Contract switch
        {
            VariableAnnuity annuity => Math.Max(annuity.MaturityTerms.Start, annuity.DeathTerms.Start),
            Glwb glwb => glwb.Base ?? glwb.Premium,
            _ => fund,
        };
        return new RowProfile(fund, guaranteed > 0 ? guaranteed / fund : 0, (float?)deal.Mortality?.AgeToday);
    }
}
