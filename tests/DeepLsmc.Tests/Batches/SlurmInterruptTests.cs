namespace DeepLsmc.Tests.Batches;

public sealed class SlurmInterruptTests : IDisposable
{
    private readonly MockSlurm slurm = new();

    public void Dispose() => slurm.Dispose();

    [Theory]
    [InlineData("77;far", "--clusters=far 77", "--clusters=far --noheader")]
    [InlineData("77", "77", "--noheader")]
    [InlineData("Welcome to cluster 5\n77;far", "--clusters=far 77", "--clusters=far --noheader")]
    public void Interrupt_CancelsTheJobOnItsOwnCluster(string printed, string cancelled, string asked)
    {
        slurm.Program("sbatch", $"touch queued; echo '{printed}'; exec sleep 60");

        Assert.Throws<OperationCanceledException>(() => slurm.InterruptAt("queued"));

        Assert.Equal([cancelled], slurm.Calls("scancel"));
        Assert.StartsWith(asked, Assert.Single(slurm.Calls("squeue")));
        Assert.False(slurm.HasWorkFile);
    }

    [Theory]
    [InlineData("kill -INT 0; sleep 0.2; touch queued; echo '77;far'")]
    [InlineData("touch queued; kill -INT 0; sleep 0.2; echo '77;far'")]
    [InlineData("touch queued; echo '77;far'; kill -INT 0")]
    [InlineData("kill -TERM 0; sleep 0.2; touch queued; echo '77;far'")]
    [InlineData("touch queued; echo '77;far'; kill -HUP 0; kill -HUP 0")]
    public void Signal_AtAnyStepOfSbatch_CancelsTheJob(string steps)
    {
        slurm.Program("sbatch", $"{steps}; exec sleep 60");
        slurm.Program("scancel", "[ -z \"$SCANCEL_PARTITION\" ] && ls out/slurm/work-* && rm queued");

        (int code, string error) = slurm.RunProgram("--slurm");

        Assert.Equal(1, code);
        Assert.Contains("Cancelled.", error);
        Assert.Equal(["--clusters=far 77"], slurm.Calls("scancel"));
        Assert.False(slurm.Queued);
        Assert.False(slurm.HasWorkFile);
    }

    [Fact]
    public void Interrupt_BeforeSbatch_SubmitsNothing()
    {
        slurm.Program("scontrol", "exec sleep 60");

        Assert.Throws<OperationCanceledException>(() => slurm.InterruptAt("scontrol.calls"));

        Assert.Empty(slurm.Calls("sbatch"));
        Assert.False(slurm.HasWorkFile);
    }

    [Theory]
    [InlineData("echo 'Unable to contact slurm controller' >&2; exit 1", "Unable to contact")]
    [InlineData("exit 0", "still in the queue")]
    public void Interrupt_WhenScancelFails_KeepsTheFilesAndGivesTheCommand(string scancel, string cause)
    {
        slurm.Program("sbatch", MockSlurm.Submit);
        slurm.Program("scancel", scancel);

        string message = Assert.Throws<InvalidOperationException>(() => slurm.InterruptAt("queued")).Message;

        Assert.Contains(cause, message);
        Assert.EndsWith("run: scancel --clusters=far 77", message);
        Assert.True(slurm.HasWorkFile);
    }

    [Theory]
    [InlineData("kill -KILL $$")]
    [InlineData("echo 'Socket timed out on send/recv operation' >&2; exit 1")]
    public void Sbatch_EndsWithoutNamingItsJob_TheJobIsFoundByItsFolder(string end)
    {
        slurm.Options = slurm.Options with { SbatchOptions = ["--clusters=far"] };
        slurm.Program("sbatch", $"touch queued; {end}");
        slurm.Program("squeue", $"if [ -e queued ]; then echo '76 /elsewhere'; echo '77 {slurm["out/slurm"]}'; fi");

        Assert.Contains("was cancelled", Assert.Throws<InvalidInputException>(() => slurm.Run()).Message);

        Assert.Equal(["--clusters=far 77"], slurm.Calls("scancel"));
    }

    [Fact]
    public void Sbatch_EndsWithoutNamingAJobThatCannotBeFound_KeepsTheFiles()
    {
        slurm.Program("sbatch", "kill -KILL $$");

        Assert.Contains("Run: squeue --me", Assert.Throws<InvalidOperationException>(() => slurm.Run()).Message);

        Assert.Empty(slurm.Calls("scancel"));
        Assert.True(slurm.HasWorkFile);
    }

    [Fact]
    public void Sbatch_DiesWhileTasksAreQueued_TheJobIsFollowedToItsEnd()
    {
        Action finish = slurm.Prepare(out var local);
        slurm.Program("sbatch", "touch queued; echo '77;far'; kill -KILL $$");
        slurm.OnPause = waited =>
        {
            Assert.True(slurm.HasWorkFile);
            if (waited.TotalSeconds < 120)
                return;
            finish();
            File.Delete(slurm["queued"]);
        };

        Assert.Equal(local.Total, slurm.Run().Total);
        Assert.All(slurm.Calls("squeue"), call => Assert.StartsWith("--clusters=far ", call));
        Assert.False(slurm.HasWorkFile);
    }

    [Theory]
    [InlineData("Unable to contact slurm controller", true, "scancel --clusters=far 77")]
    [InlineData("Invalid job id specified", false, "ended without a result")]
    public void Sbatch_FailsAndSqueueToo_KeepsTheWorkFileUnlessTheJobIsGone(string complaint, bool kept, string expected)
    {
        slurm.Program("sbatch", "echo '77;far'; exit 1");
        slurm.Program("squeue", $"echo '{complaint}' >&2; exit 1");

        Assert.Contains(expected, slurm.Run().Rows[0].Message);
        Assert.Equal(kept, slurm.HasWorkFile);
    }
}
