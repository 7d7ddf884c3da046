using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.ModelFiles;

public class ContractKeysTests
{
    [Theory]
    [InlineData("coupon")]
    [InlineData("terms.coupon")]
    [InlineData("Contract.Terms.Coupon")]
    public void Find_Term_StartsAtItsValueAndChangesItAlone(string key)
    {
        Unknown coupon = Keys().Find(key);

        Assert.Equal(("contract.terms.coupon", 0.04), (coupon.Key, coupon.Start));
        Assert.Equal(new NoteTerms { Coupon = -3, Floor = 2 }, ((Note)coupon.At(-3).Deal.Contract).Terms);
    }

    [Theory]
    [InlineData("floor", "may be contract.floor or contract.terms.floor")]
    [InlineData("cupon", "Did you mean coupon?")]
    [InlineData("terms.cupon", "Did you mean terms.coupon?")]
    [InlineData("terms", "not one real number")]
    public void Find_NoSingleNumber_SaysWhichThereAre(string key, string advice) =>
        Assert.Contains(advice, Assert.Throws<InvalidInputException>(() => Keys().Find(key)).Message);

    [Fact]
    public void Find_KeyThatIsNotWritten_StartsAtItsDefault() => Assert.Equal(7, Keys().Find("contract.floor").Start);

    private static ContractKeys Keys()
    {
        Node section = TomlReader.Read("[contract]\nterms = { coupon = \"4%\", floor = 2 }", "note")["contract"];
        var note = (Note)Binder.Bind(typeof(Note), null, section, "contract", Origin.None);
        return new ContractKeys(new Deal(note, Options.Market, null), section, Origin.None);
    }

    public sealed record NoteTerms
    {
        public double Coupon { get; init; }

        public double Floor { get; init; }
    }

    public sealed record Note : StoppingContract
    {
        public double Floor { get; init; } = 7;

        public NoteTerms Terms { get; init; }

        public override IReadOnlyList<double> Schedule(Market market) => [0, 1];

        public override bool CanStopEarly() => false;

        public override double ReferenceAmount() => 1;

        public override void Evaluate(ContractDate today) => today.Payoff.Fill((float)Terms.Coupon);
    }
}
