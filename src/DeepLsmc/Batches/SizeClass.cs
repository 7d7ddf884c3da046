using DeepLsmc.Contracts;
using DeepLsmc.Problems;

namespace DeepLsmc.Batches;

/// <summary>
/// Equal for annuities that differ only in size. Their values are in proportion and their policies the same, so one run serves
/// all.
/// </summary>
/// <param name="Template">All but the contract and the life.</param>
/// <param name="Unit">The deal with its amounts taken out.</param>
/// <param name="Bases">The ratios of those amounts, in single precision as the paths are.</param>
internal sealed record SizeClass(RowTemplate Template, Deal Unit, (BaseTerms, BaseTerms) Bases)
{
    /// <summary>With the row's size. Null if its value need not be in proportion to that.</summary>
    public static (SizeClass Class, double Size)? Of(BoundRow row)
    {
        (SizeClass, double) Sized(Contract unit, double size, BaseTerms first, BaseTerms second = default)
        {
            BaseTerms Relative(BaseTerms terms) => terms with { Start = (float)(terms.Start / size) };
            return (new SizeClass(row.Template, row.Deal with { Contract = unit }, (Relative(first), Relative(second))), size);
        }

        bool truncated = row.Template.Model.Options.Solver.Truncation is not null;
        return row.Deal.Contract switch
        {
            VariableAnnuity annuity when !AnnuityScaling.DependOnSize(annuity.Lapse) => Sized(
                annuity with
                {
                    Premium = 1,
                    Guarantee = 1,
                    Fund = annuity.InitialFund / annuity.Size,
                    MaturityBenefit = null,
                    DeathBenefit = null,
                },
                annuity.Size,
                annuity.MaturityTerms,
                annuity.DeathTerms),
            Glwb glwb when !truncated && !AnnuityScaling.DependOnSize(glwb.Lapse) => Sized(
                glwb with { Premium = 1, Fund = 1, Base = 1 },
                glwb.Base ?? glwb.Premium,
                new BaseTerms(glwb.Fund ?? glwb.Premium, 0, 0)),
            _ => null,
        };
    }
}
