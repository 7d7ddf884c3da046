using DeepLsmc.Files;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Storage;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>Where a run saves its policy, and keeps its trainings until it ends. It checks and locks the place.</summary>
internal sealed class PolicyFolder(string folder) : IDisposable
{
    private readonly IDisposable claim = PolicyWriter.Claim(folder);

    /// <summary>Trains, from where an earlier run of the same training stopped.</summary>
    public Policy Train(Setup setup, Run run)
    {
        Journal journal = JournalOf(setup, trial: "");
        return journal.RecallPolicy() ?? Resume(setup, run, journal);
    }

    /// <summary>The same, and keeps the finished policy too, for a run that has more work ahead.</summary>
    /// <param name="setup">What to train.</param>
    /// <param name="run">Its threads and clocks.</param>
    /// <param name="trial">Tells apart the trainings of a search, whose problems may differ in no public property.</param>
    public Policy TrainAndKeep(Setup setup, Run run, string trial = "")
    {
        Journal journal = JournalOf(setup, trial);
        if (journal.RecallPolicy() is { } finished)
            return finished;
        Policy policy = Resume(setup, run, journal);
        journal.RecordPolicy(policy);
        return policy;
    }

    public void Save(Policy policy) => PolicyWriter.Write(policy, folder);

    /// <summary>Removes what was kept for resuming.</summary>
    public void Finish() => WholeFile.Guard(folder, () => Journal.Clear(folder));

    public void Dispose() => claim.Dispose();

    /// <summary>The run has the journal for this training alone, as pricing trains rough policies of its own.</summary>
    private static Policy Resume(Setup setup, Run run, Journal journal)
    {
        run.Journal = journal;
        Policy policy = setup.Train(run);
        run.Journal = null;
        return policy;
    }

    private Journal JournalOf(Setup setup, string trial)
    {
        LsmcOptions training = setup.Options with { Simulation = setup.Options.Simulation with { TestPaths = null } };
        string verb = FormattableString.Invariant($"train {trial} {setup.Resolution.StepScale:R}");
        return new Journal(folder, Fingerprint.Of(verb, setup.Problem, training));
    }
}
