using CsCheck;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Random formulas in n, t, the lists S and levels, the matrix M, and some further names. Lists have three entries.
/// </summary>
internal sealed class FormulaDraws
{
    private static readonly string[] Partial = ["({0} / {1})", "({0} % {1})", "({0} ^ {1})", "exp({0})", "log({0})", "sqrt({0})"];
    private static readonly string[] Leaves = ["0", "1", "2", "(-1.5)", "(25%)", "0.3", "n", "t"];

    /// <param name="depth">Of the deepest.</param>
    /// <param name="numbers">Further names of numbers.</param>
    /// <param name="lists">And of lists.</param>
    /// <param name="inContract">Whether they may call recent, and give a number on every branch that is taken.</param>
    public FormulaDraws(int depth, string[] numbers, string[] lists, bool inContract)
    {
        Gen<Tree> leaf = Names([.. Leaves, .. numbers, .. numbers]);
        List = Names(["S", "S", "levels", .. lists]);
        Number = leaf = Gen.Frequency((3, leaf), (1, Of("{0}[2]", Names("S"))), (1, Of("sum({0})", List)));
        Gen<Tree> byDate = Of("({0} < {1})", Of("({0} % {1})", Names("n"), Names("2", "3", "5")), Names("1", "2"));
        for (int level = 0; level < depth; level++)
        {
            (Gen<Tree> number, Gen<Tree> list) = (Number, List);
            Gen<Tree> either = Gen.OneOf(number, list);
            Gen<Tree> whole = Of("floor({0})", Of("abs({0})", Clipped(number)));
            Gen<Tree> index = Gen.OneOf(
                Of("({0} + {1})", Of("({0} > {1})", Names("n"), Names("2")), Of("({0} + {1})", Names("1"), whole)),
                inContract ? Names("n") : Of("({0} + {1})", Names("n"), number));
            Number = Gen.Frequency(
                (1, leaf),
                (12, EntryByEntry(number, number, inContract)),
                (2, Of("if({0}, {1}, {2})", byDate, number, number)),
                (2, Gen.OneOf(Of("min({0}, {1})", either, either), Of("max({0}, {1})", either, either))),
                (2, Gen.OneOf(Of("sum({0})", list), Of("mean({0}, {1})", list, either))),
                (2, Gen.OneOf(Of("{0}[{1}]", list, index), Of("{0}[2]", list))),
                (1, Of("interpolate({0}, [-1, 1, 2], {1})", number, list)));
            List = Gen.Frequency(
                (1, list),
                (4, EntryByEntry(list, either, inContract)),
                (1, Of("if({0}, {1}, {2})", byDate, list, either)),
                (2, Gen.OneOf(Of("[{0}, {1}, {2}]", number, number, number), Of("[{0}, {1}]", Of("{0}[2:3]", list), number))),
                (2, Gen.OneOf(Of("(M @ {0})", list), Of("({0} @ M)", list), Of("M[{0}]", index))),
                (2, inContract ? Of("recent(3, {0})", number) : list));
        }
    }

    public Gen<Tree> Number { get; }

    public Gen<Tree> List { get; }

    public static Gen<Tree> Clipped(Gen<Tree> part) => Of("clip({0}, {1}, {2})", part, Names("(-4)"), Names("4"));

    private static Gen<Tree> Names(params string[] names) => Gen.OneOf(names).Select(name => new Tree(name));

    private static Gen<Tree> Of(string form, params Gen<Tree>[] parts) => parts.Aggregate(
        Gen.Const(new Tree(form)), (call, part) =>
            Gen.Select(call, part, (tree, next) => tree with { Parts = [.. tree.Parts, next] }));

    private static Gen<Tree> EntryByEntry(Gen<Tree> first, Gen<Tree> other, bool alwaysGuarded)
    {
        Gen<Tree> Call(string form)
        {
            Gen<Tree>[] parts = [first, .. Enumerable.Repeat(other, form.Count(letter => letter == '{') - 1)];
            if (!Partial.Contains(form))
                return Of(form, parts);

            // The branch that is not taken is often no number.
            Gen<Tree> guarded = Gen.Select(Of(form, [.. parts.Select(Clipped)]), other, (call, otherwise) => new Tree(
                "if({0}, {1}, {2})", new Tree("({0} > {1})", call.Parts[form.Contains('^') ? 0 : ^1], "0.3"), call, otherwise));
            return alwaysGuarded ? guarded : Gen.OneOf(guarded, Of(form, parts));
        }

        return Gen.OneOf([.. ScalarInterpreter.EntryByEntry.Keys.Select(Call)]);
    }
}
