using System.Globalization;
using System.Numerics;
using DeepLsmc.Batches;
using DeepLsmc.Files;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Tests.Files;

/// <summary>Parquet and CSV in the forms that pandas and Spark write.</summary>
public sealed class DataFrameTests : IDisposable
{
    private const string Strike = "contract.strike";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Read_EveryIntegerType_KeepsEveryDigit()
    {
        async Task Check<T>()
            where T : struct, INumber<T>, IMinMaxValue<T>
        {
            string file = await Write(
                "rows.parquet", null, Column<T>("id", T.MaxValue, T.MinValue), Column<T>(Strike, T.One, null));
            string[] ids = [.. new[] { T.MaxValue, T.MinValue }.Select(id => id.ToString(null, CultureInfo.InvariantCulture))];
            Assert.Equal($"{ids[0]}=1 {ids[1]}=", Rows(file));
        }

        await Check<sbyte>();
        await Check<byte>();
        await Check<short>();
        await Check<ushort>();
        await Check<int>();
        await Check<uint>();
        await Check<long>();
        await Check<ulong>();
    }

    /// <summary>DuckDB wrote the file with PARQUET_VERSION V2, so every column holds differences.</summary>
    [Fact]
    public void Read_DatesAndDecimalsInDeltaEncoding_AreAsTyped() => Assert.Equal(
        "100=2028-03-14,40.5,2027-03-15,36 101=2029-03-14,41.5,2027-03-16,37 102=2030-03-14,42.5,2027-03-17,38",
        Rows(Repository.At("tests/DeepLsmc.Tests/Fixtures/delta.parquet")));

    [Fact]
    public void Read_FooterThatRunsPastTheEnd_IsRefused()
    {
        // The footer opens a list of 14 numbers, and only eight bytes follow.
        File.WriteAllBytes(folder["rows.parquet"], [.. "PAR1"u8, 0xF9, 0xE5, 2, 0, 0, 0, .. "PAR1"u8]);

        Assert.Contains("damaged", Assert.Throws<InvalidInputException>(() => Rows(folder["rows.parquet"])).Message);
    }

    [Fact]
    public async Task Read_NullInALoneColumn_IsARow()
    {
        File.WriteAllText(folder["rows.csv"], $"{Strike}\n44.0\n\"\"\n50.0\n\n");
        string parquet = await Write("rows.parquet", null, Column<int>(Strike, 44, null, 50));

        Assert.Equal("1=44 2= 3=50", Rows(folder["rows.csv"]));
        Assert.Equal("1=44 2= 3=50", Rows(parquet));
    }

    [Fact]
    public async Task Read_OtherTypes_AreAsTyped()
    {
        string file = await Write(
            "rows.parquet", null,
            Column<decimal>("id", 9007199254740993m, 20m), Column<float>("market.rate", 0.04f, null),
            Column<decimal>(Strike, 40.10m, -0.05m), Column<bool>("contract.surrender", null, true));

        Assert.Equal("9007199254740993=0.04,40.1, 20=,-0.05,true", Rows(file));
    }

    [Fact]
    public async Task Read_HalfPrecision_IsANumber()
    {
        var field = new DataField<byte[]>(Strike);
        string file = await Write(
            "half.parquet", null,
            new Cells(field, group => group.WriteAsync(field, new[] { BitConverter.GetBytes((Half)40.5) })));

        // The library cannot write the type, so mark the column in the footer: logical type 15 follows its name.
        List<byte> bytes = [.. File.ReadAllBytes(file)];
        bytes.InsertRange(bytes.ToArray().AsSpan().IndexOf("contract.strike\0"u8) + Strike.Length, [0x6C, 0xFC, 0, 0]);
        int footer = BitConverter.ToInt32([.. bytes[^8..]]) + 4;
        File.WriteAllBytes(file, [.. bytes[..^8], .. BitConverter.GetBytes(footer), .. "PAR1"u8]);

        Assert.Equal("1=40.5", Rows(file));
    }

    [Fact]
    public async Task Run_IdsAboveWhatADoubleKeeps_ReachTheResultsFile()
    {
        string file = await Write(
            "rows.parquet", null, Column<long>("id", 1L << 53, (1L << 53) + 1), Column<double>(Strike, 40, null));
        var options = new BatchOptions { Overrides = ["simulation={training_paths=512, test_paths=512}", "contract.dates=2"] };

        BatchResult result = Batch.Run(Make.ModelPath("put"), file, folder["out"], options);

        Assert.Equal(
            ["id", "9007199254740992", "9007199254740993", "total"],
            File.ReadLines(result.File).Select(line => line.Split(',')[0]));
        Assert.Equal(result.Rows[0].Value, result.Rows[1].Value);
    }

    [Fact]
    public async Task Read_NaN_IsRefused() => Assert.Contains(
        "rows.parquet:3: the column contract.strike holds NaN",
        Refusal(await Write("rows.parquet", null, Column<double>(Strike, 40, double.NaN))));

    [Theory]
    [InlineData("__index_level_0__")]
    [InlineData("policy")]
    public async Task Read_IndexLastInParquet_GivesTheIds(string index)
    {
        string file = await Write(
            "rows.parquet", $"{{\"index_columns\": [\"{index}\"]}}", Column<int>(Strike, 41, 42), Column<int>(index, 7, 3));

        Assert.Equal("7=41 3=42", Rows(file));
        Assert.Equal(
            [1], Sheet.Read(file).Where(sheet => sheet.Next()).SelectMany(sheet => Enumerable.Range(0, 2).Where(sheet.IsIndex)));
    }

    [Theory]
    [InlineData(14, "10=41 12=42")]
    [InlineData(20, "1=41 2=42")]
    public async Task Read_IndexThatIsOnlyInTheFooter_IsAColumnIfItFits(int stop, string expected)
    {
        string range = $"{{\"kind\": \"range\", \"name\": \"id\", \"start\": 10, \"stop\": {stop}, \"step\": 2}}";

        string file = await Write("rows.parquet", $"{{\"index_columns\": [{range}]}}", Column<int>(Strike, 41, 42));
        Assert.Equal(expected, Rows(file));
    }

    [Theory]
    [InlineData(",id,contract.strike\n0,a,41.0\n1,b,\n", "a=41 b=")]
    [InlineData("id,contract.strike,Unnamed: 0\na,41,0\nb,42,1\n", "a=41 b=42")]
    [InlineData(",Unnamed: 0.1,Unnamed: 0,id,contract.strike\n0,0,0,a,41\n", "a=41")]
    [InlineData(",contract.strike\nx,41\ny,\n", "x=41 y=")]
    [InlineData(",contract.strike\n0,41\n0,42\n", "1=41 2=42")]
    [InlineData("id,contract.strike\na; b,41\nc; d,42\n", "a; b=41 c; d=42")]
    [InlineData("Book, 2026\nid;contract.strike\na;41,5\nb;42,5\n", "a=41.5 b=42.5")]
    [InlineData("id;estimator.hidden_layers\na;[8,8,8]\nb;[4,4,4]\n", "a=[8,8,8] b=[4,4,4]")]
    public void Read_Csv_FindsItsIndexAndSeparator(string text, string expected) =>
        Assert.Equal(expected, Rows(Text("rows.csv", text)));

    [Fact]
    public void Read_NoteUnderAnEmptyFirstHeading_IsNoPolicy() =>
        Assert.EndsWith("3: a cell lies under no heading.", Refusal(Text("rows.csv", ",contract.strike\n,41\nSource: us,\n")));

    [Theory]
    [InlineData("age,qx,note\n60,0.01,a; b\n61,0.02,a; b\n62,0.03,a; b\n")]
    [InlineData("age,qx,note; source\n60,0.01,a; b\n61,0.02,a; b\n")]
    [InlineData("age,qx,note\n60,0.01,see 1; 2\n61,0.02,see 1; 3\n62,0.03,see 4; 5\n")]
    [InlineData("Table 1; men\nage,qx,note\n60,0.01,a; b, c\n61,0.02,a; b\n62,0.03,a; b\n")]
    [InlineData("Table, 2020\nage;qx, male\n60;0,01\n61;0,02\n")]
    [InlineData("age;qx;note\n60;0.01;see 1, 2, 3, 4\n61;0.02;see 1, 2, 3, 4\n")]
    public void Read_SeparatorsInNotes_DoNotSplit(string text)
    {
        foreach (Sheet sheet in Sheet.Read(Text("table.csv", text)))
        {
            while (sheet.Next() && sheet[0] is not "60")
                continue;
            Assert.Equal(0.01, sheet.Number(1));
        }
    }

    [Fact]
    public async Task Read_FolderOfParts_IsOneTableInPartOrder()
    {
        Text("rows/_SUCCESS", "");
        Text("rows/.part-2.parquet.crc", "crc");
        Text("rows/part-0.csv", "");
        Text("rows/part-10.csv", "id,contract.strike\n3,43\n");
        await Write("rows/part-2.parquet", null, Column<int>("id", 1, 2), Column<int>(Strike, 41, null));

        Assert.Equal("1=41 2= 3=43", Rows(folder["rows"]));
        Assert.EndsWith("part-10.csv:2", RowsFile.Read(folder["rows"]).Rows[2].Place);
    }

    [Fact]
    public void Read_PartitionedFolder_AddsItsColumn()
    {
        Text("rows/market.spot=36.5/part-0.csv", "id,contract.strike\na,41\n");
        Text("rows/market.spot=__HIVE_DEFAULT_PARTITION__/part-0.csv", "id,contract.strike\nb,42\n");

        Assert.Equal([Strike, "market.spot"], RowsFile.Read(folder["rows"]).Keys);
        Assert.Equal("a=41,36.5 b=42,", Rows(folder["rows"]));
    }

    [Theory]
    [InlineData("part-1.csv", "Write every part with the same row of headings")]
    [InlineData("_temporary/0", "its writer has not finished")]
    [InlineData("_delta_log/0.json", "a Delta or Hudi table")]
    [InlineData("model.toml", "model.toml in it is no Parquet or CSV part")]
    public void Read_FolderThatIsNoWholeTable_IsRefused(string other, string expected)
    {
        Text("rows/part-0.csv", "id,contract.strike\na,41\n");
        Text($"rows/{other}", "b,42\n");

        Assert.Contains(expected, Refusal(folder["rows"]));
    }

    [Fact]
    public void Checksum_OfAFolder_FollowsItsPartsAlone()
    {
        Text("rows/part-0.csv", "a");
        string before = FileChecksum.Of(folder["rows"]);

        Text("rows/_SUCCESS", "");
        Assert.Equal(before, FileChecksum.Of(folder["rows"]));
        Text("rows/part-1.csv", "b");
        Assert.NotEqual(before, FileChecksum.Of(folder["rows"]));
    }

    private static string Rows(string file) =>
        string.Join(' ', RowsFile.Read(file).Rows.Select(row => $"{row.Id}={string.Join(',', row.Values)}"));

    private static string Refusal(string file) => Assert.Throws<InvalidInputException>(() => RowsFile.Read(file)).Message;

    private static Cells Column<T>(string name, params T?[] values)
        where T : struct
    {
        var field = new DataField<T?>(name);
        return new Cells(field, group => group.WriteAsync(field, new ReadOnlyMemory<T?>(values)));
    }

    private string Text(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[name]));
        File.WriteAllText(folder[name], text);
        return folder[name];
    }

    private async Task<string> Write(string name, string pandas, params Cells[] columns)
    {
        await using FileStream stream = File.Create(folder[name]);
        var schema = new ParquetSchema(columns.Select(cells => cells.Field));
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(schema, stream);
        if (pandas is not null)
            writer.CustomMetadata = new Dictionary<string, string> { ["pandas"] = pandas };
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        foreach (Cells cells in columns)
            await cells.Write(group);
        return folder[name];
    }

    private sealed record Cells(DataField Field, Func<ParquetRowGroupWriter, Task> Write);
}
