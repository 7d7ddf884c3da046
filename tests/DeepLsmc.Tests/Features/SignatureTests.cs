using CsCheck;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using MathNet.Numerics;

namespace DeepLsmc.Tests.Features;

public class SignatureTests
{
    private static readonly Gen<(int, int, int)> Shapes = Gen.Select(Gen.Int[1, 4], Gen.Int[1, 4], Gen.Int[0, 1000]);

    [Fact]
    public void Extend_StraightLineInPieces_GivesTheTensorExponential() => Shapes.ForAll((dimension, level, seed) =>
    {
        Rows step = Make.RandomRows(dimension, seed), signature = Of(level, step, step);
        foreach (int[] word in Words(dimension, level))
        {
            double product = word.Aggregate(1.0, (soFar, letter) => soFar * 2 * step[letter][5]);
            Assert.Equal(product / SpecialFunctions.Factorial(word.Length), Term(signature, dimension, word), 1e-5);
        }
    }, cases: 30);

    [Fact]
    public void Extend_ClosedPolygon_GivesItsAreaAsTheLevyArea()
    {
        (double X, double Y)[] sides = [(3, 0), (0, 2), (-3, 0), (0, -2)];
        Rows signature = Of(2, [.. sides.Select(side => Make.Rows(2, (row, _) => row == 0 ? side.X : side.Y))]);

        Assert.Equal([0, 0, 0, 6, -6, 0], Words(2, 2).Select(word => Term(signature, 2, word)));
    }

    [Fact]
    public void Extend_JoinedPaths_ObeysChensIdentity() => Shapes.ForAll((dimension, level, seed) =>
    {
        Rows[] steps = [.. Enumerable.Range(seed, 5).Select(s => Make.RandomRows(dimension, s))];
        Rows whole = Of(level, steps), first = Of(level, steps[..2]), second = Of(level, steps[2..]);
        foreach (int[] word in Words(dimension, level))
        {
            double product = Enumerable.Range(0, word.Length + 1).Sum(cut => Term(first, dimension, word[..cut]) * Term(second, dimension, word[cut..]));
            Assert.Equal(product, Term(whole, dimension, word), 1e-4);
        }
    }, cases: 30);

    [Fact]
    public void Extend_AnyPath_ObeysTheShuffleProduct() => Gen.Select(Gen.Int[1, 3], Gen.Int[0, 1000]).ForAll((dimension, seed) =>
    {
        Rows signature = Of(4, [.. Enumerable.Range(seed, 4).Select(s => Make.RandomRows(dimension, s))]);
        foreach (int[] left in Words(dimension, 3))
        {
            foreach (int[] right in Words(dimension, 4 - left.Length))
            {
                double sum = Shuffles(left, right).Sum(word => Term(signature, dimension, word));
                Assert.Equal(Term(signature, dimension, left) * Term(signature, dimension, right), sum, 1e-4);
            }
        }
    }, cases: 20);

    [Fact]
    public void BackwardFeatures_OnEveryDate_EqualTheForwardPass()
    {
        PathPlan plan = Annuities.Short.On(Annuities.Rough, Annuities.Volterra).Plan(1);
        PathBlock paths = plan.Allocate(1)[0];
        plan.CreateSimulator().Simulate(new Draw(1, Purpose.Test, 0), paths);
        var features = new SignatureFeatures();
        var backward = new BackwardFeatures(features, paths);
        Assert.Equal(1 + 3 + 9 + 27, features.Count(plan.Layout));
        Rows memory = new(39), expected = new(40), actual = new(40);

        for (int date = 1; date < plan.LastDate; date++)
        {
            features.Advance(paths, date, memory);
            features.Write(paths, date, memory, expected);
            backward.Write(date, actual);
            Assert.All(Enumerable.Range(0, 40), row => Assert.Equal(expected[row].ToArray(), actual[row].ToArray()));
            Assert.Equal(paths.Times[date], actual[1][0], 1e-5);
        }
    }

    [Fact]
    public void LogSignature_TwoStraightLines_FollowsBakerCampbellHausdorff()
    {
        // log(eᵃeᵇ) = a + b + [a, b]/2 + ([a, [a, b]] + [[a, b], b])/12, read at the words 1, 2, 12, 112 and 122.
        Rows Along(int axis, double length) => Make.Rows(2, (row, _) => row == axis ? length : 0);
        LogSignature logarithm = LogSignature.Of(2, 3);
        var terms = new Rows(logarithm.Terms);

        logarithm.Write(Of(3, Along(0, 2), Along(1, 3)), terms);

        double[] expected = [2, 3, 2 * 3 / 2.0, 2 * 2 * 3 / 12.0, 2 * 3 * 3 / 12.0];
        Assert.Equal(expected.Length, terms.Count);
        Assert.All(expected.Index(), term => Assert.Equal(term.Item, terms[term.Index][0], 1e-5));
    }

    [Fact]
    public void Write_NamedChannels_HoldTheirIncrementsInThatOrder()
    {
        PathPlan plan = Annuities.Short.On(Annuities.Rough, Annuities.Volterra).Plan(1);
        PathBlock paths = plan.Allocate(1)[0];
        plan.CreateSimulator().Simulate(new Draw(1, Purpose.Test, 0), paths);
        var features = new SignatureFeatures { Level = 1, Fading = 0, Channels = ["price", "time"] };
        var inputs = new Rows(features.Count(plan.Layout));

        new BackwardFeatures(features, paths).Write(2, inputs);

        Assert.Equal(3, inputs.Count);
        Assert.Equal(Math.Log(paths.Prices(2)[0][9] / paths.Prices(0)[0][9]), inputs[1][9], 1e-5);
        Assert.Equal(paths.Times[2], inputs[2][9], 1e-6);
        var refusal = Assert.Throws<InvalidInputException>(() => (features with { Channels = ["vol"] }).For(plan.Layout, 9));
        Assert.Contains("time, price, remaining_deviation, variance, force_of_mortality", refusal.Message);
    }

    private static Rows Of(int level, params Rows[] steps)
    {
        var signature = new Rows(Signature.Terms(steps[0].Count, level));
        foreach (Rows step in steps)
            Signature.Extend(signature, step, level);
        return signature;
    }

    private static double Term(Rows signature, int dimension, int[] word) => word.Length == 0
        ? 1
        : signature[Signature.Terms(dimension, word.Length - 1) + word.Aggregate(0, (index, letter) => (index * dimension) + letter)][5];

    private static IEnumerable<int[]> Words(int dimension, int longest) => Enumerable.Range(1, longest).SelectMany(length =>
        Enumerable.Range(0, (int)Math.Pow(dimension, length)).Select(index =>
            Enumerable.Range(1, length).Select(place => index / (int)Math.Pow(dimension, length - place) % dimension).ToArray()));

    private static IEnumerable<int[]> Shuffles(int[] a, int[] b) => a.Length == 0 || b.Length == 0
        ? [[.. a, .. b]]
        : Shuffles(a[1..], b).Select(rest => (int[])[a[0], .. rest]).Concat(Shuffles(a, b[1..]).Select(rest => (int[])[b[0], .. rest]));
}
