using DeepLsmc.Batches;

namespace DeepLsmc.Tests.Batches;

public sealed class SlurmArrayTests : IDisposable
{
    private const string Accounts = """
        case "$4 $5" in
          user*) echo lab ;;
          assoc*) printf '%s\n' 'other||2||normal' 'lab|gpu|3||normal' 'lab||4||long,normal' 'full||1||normal' ;;
          'qos name=long') echo 5 ;;
        esac
        """;

    private readonly MockSlurm slurm = new();

    public void Dispose() => slurm.Dispose();

    [Theory]
    [InlineData("MaxArraySize = 1001", null, 5)]
    [InlineData("MaxArraySize = 3", null, 3)]
    [InlineData("MaxArraySize = 1001\nSchedulerParameters     = bf_continue,max_array_tasks=2,defer", null, 2)]
    [InlineData("MaxArraySize = 3", 4, 3)]
    [InlineData("MaxArraySize = 3", 2, 2)]
    [InlineData("", 4, 4)]
    public void Array_FitsTheConfigurationAndTheCap(string config, int? cap, int tasks)
    {
        slurm.Options = slurm.Options with { MaxTasks = cap, SbatchOptions = ["-Mfar"] };
        slurm.Program("scontrol", $"echo '{config}'");

        slurm.Run();

        Assert.Equal(["--clusters=far show config"], slurm.Calls("scontrol"));
        Assert.Contains($" --array=0-{tasks - 1} ", Assert.Single(slurm.Calls("sbatch")));
    }

    [Theory]
    [InlineData("associations,limits", "--time=1", 3)]
    [InlineData("associations,limits", "--account=other", 1)]
    [InlineData("associations,limits", "--account=full", 1)]
    [InlineData("associations,limits", "-pgpu", 2)]
    [InlineData("associations,limits", "--qos=long", 4)]
    [InlineData("associations", "--time=1", 5)]
    public void Array_FitsMaxSubmitJobs_BesideAJobThatIsQueued(string enforced, string option, int tasks)
    {
        slurm.Options = slurm.Options with { SbatchOptions = [option] };
        slurm.Program("scontrol", $"echo 'AccountingStorageEnforce = {enforced}'");
        slurm.Program("sacctmgr", Accounts);
        slurm.Program("squeue", "echo 12");

        slurm.Run();

        Assert.Contains($" --array=0-{tasks - 1} ", Assert.Single(slurm.Calls("sbatch")));
    }

    [Theory]
    [InlineData("QOSMaxSubmitJobPerUserLimit", true)]
    [InlineData("AssocGrpSubmitJobsLimit", true)]
    [InlineData("Invalid job array specification", true)]
    [InlineData("Invalid partition name specified", false)]
    public void Sbatch_Refuses_NamesTheFlagOnlyForALimit(string complaint, bool named)
    {
        slurm.Program("sbatch", $"echo 'sbatch: error: {complaint}' >&2; exit 1");

        string message = Assert.Throws<InvalidInputException>(() => slurm.Run()).Message;

        Assert.Contains(complaint, message);
        Assert.Equal(named, message.Contains("--max-tasks"));
        Assert.False(slurm.HasWorkFile);
    }

    [Fact]
    public void Sbatch_Missing_SaysSo()
    {
        File.Delete(slurm["sbatch"]);

        Assert.Contains("sbatch was not found", Assert.Throws<InvalidInputException>(() => slurm.Run()).Message);
    }

    [Theory]
    [InlineData("--max-tasks=2", "--max-tasks needs --slurm")]
    [InlineData("--slurm --max-tasks=0", "--max-tasks must be at least 1")]
    [InlineData("--slurm --file-wait=-1", "--file-wait must be at least 0")]
    public void Flag_OutOfPlaceOrRange_IsRefused(string flags, string expected)
    {
        (int code, string error) = slurm.RunProgram(flags.Split(' '));

        Assert.Equal(2, code);
        Assert.Contains(expected, error);
    }

    [Fact]
    public void Row_TooLargeForThisMachine_IsSubmittedAndFailsAloneInItsTask()
    {
        File.WriteAllText(slurm["rows.csv"], "id,simulation.training_paths,contract.dates\nlarge,2000000000,400\nsmall,512,\n");
        slurm.Program("sbatch", "echo 77; while [ \"${1#-}\" != \"$1\" ]; do shift; done; SLURM_ARRAY_TASK_ID=0 sh \"$@\"");

        (int code, string error) = slurm.RunProgram("--slurm", "--max-tasks=1", "--file-wait=0");

        Assert.True(code == 1, error);
        Assert.Contains(" --array=0-0 ", Assert.Single(slurm.Calls("sbatch")));
        string[] lines = File.ReadAllLines(slurm["out/results.csv"]);
        Assert.Contains("GB of memory", lines[1]);
        Assert.Contains(",ok,", lines[2]);
    }

    [Fact]
    public void Rows_SeenAMinuteAfterTheJob_AreGatheredAtOnce()
    {
        Action show = slurm.Prepare(out BatchResult local);
        slurm.OnPause = waited =>
        {
            if (waited.TotalSeconds >= 61)
                show();
        };

        Assert.Equal(local.Total, slurm.Run().Total);
        Assert.Equal(61, slurm.Waited.TotalSeconds);
    }

    [Theory]
    [InlineData(null, 90)]
    [InlineData(5, 5)]
    public void Rows_NeverSeen_AreLostAfterTheWait(int? wait, int waited)
    {
        slurm.Options = slurm.Options with { FileWaitSeconds = wait };

        Assert.All(slurm.Run().Rows, row => Assert.Contains("ended without a result", row.Message));
        Assert.Equal(waited, slurm.Waited.TotalSeconds);
    }
}
