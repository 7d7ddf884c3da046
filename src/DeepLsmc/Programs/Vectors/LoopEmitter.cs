using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using DeepLsmc.Numerics;

namespace DeepLsmc.Programs;

/// <summary>Runs over a block of paths.</summary>
/// <param name="run">Answers the readers.</param>
/// <param name="rows">The address of each row.</param>
/// <param name="numbers">The kernel's shared numbers.</param>
internal unsafe delegate void Loop(ProgramRun run, float** rows, float* numbers);

/// <summary>
/// Writes instructions as one loop in .NET's intermediate language. Its compiler then keeps the values in vector registers.
/// </summary>
internal sealed class LoopEmitter
{
    private static readonly Type Paths = typeof(Vector<float>);
    private static readonly ConstructorInfo Spread = Paths.GetConstructor([typeof(float)])!;
    private static readonly MethodInfo Choose = typeof(Lanes).GetMethod(nameof(Lanes.Choose))!;
    private static readonly MethodInfo Read = typeof(ProgramRun).GetMethod(nameof(ProgramRun.Read))!;

    private readonly Kernel kernel;
    private readonly DynamicMethod method;
    private readonly ILGenerator code;
    private readonly Dictionary<Value, LocalBuilder> locals = [];

    // Of the vector within each row, in bytes.
    private readonly LocalBuilder offset;

    public LoopEmitter(Kernel kernel)
    {
        this.kernel = kernel;
        Type[] parameters = [typeof(object), typeof(ProgramRun), typeof(float**), typeof(float*)];
        method = new DynamicMethod("Program", null, parameters, typeof(LoopEmitter).Module, skipVisibility: true);
        code = method.GetILGenerator();
        offset = code.DeclareLocal(typeof(nint));
    }

    public Loop Emit(Instruction[] steps)
    {
        Label top = code.DefineLabel();
        code.MarkLabel(top);
        foreach ((Value value, int row) in steps)
        {
            if (row < 0)
                WorkOut(value);
            if ((row < 0 ? kernel.CarrierOf(value) : row) is not { } target)
                continue;
            PushAddress(target);
            Push(value);
            code.Emit(OpCodes.Stobj, Paths);
        }

        code.Emit(OpCodes.Ldloc, offset);
        AddBytes(Vector<byte>.Count);
        code.Emit(OpCodes.Dup);
        code.Emit(OpCodes.Stloc, offset);
        code.Emit(OpCodes.Ldc_I4, Rows.Width * sizeof(float));
        code.Emit(OpCodes.Blt, top);
        code.Emit(OpCodes.Ret);

        // A delegate with a target is called without a shuffle of its arguments.
        return method.CreateDelegate<Loop>(target: kernel);
    }

    private void WorkOut(Value value)
    {
        if (value.Source is Reader reader)
        {
            code.Emit(OpCodes.Ldarg_1);
            code.Emit(OpCodes.Ldc_I4, kernel.Readers.Count);
            kernel.Readers.Add(reader);
        }

        foreach (Value operand in kernel.OperandsOf(value))
            Push(operand);
        if (value.Source is string input)
            Load(kernel.RowOf(input));
        else
            code.Emit(OpCodes.Call, value.Source switch { Operation known => known.OnLanes.Method, null => Choose, _ => Read });
        code.Emit(OpCodes.Stloc, locals[value] = code.DeclareLocal(Paths));
    }

    private void Push(Value value)
    {
        if (locals.TryGetValue(value, out LocalBuilder? local))
        {
            code.Emit(OpCodes.Ldloc, local);
        }
        else if (value.IsShared)
        {
            code.Emit(OpCodes.Ldarg_3);
            AddBytes(kernel.NumberOf(value) * sizeof(float));
            code.Emit(OpCodes.Ldind_R4);
            code.Emit(OpCodes.Newobj, Spread);
        }
        else
        {
            Load(kernel.CarrierOf(value)!.Value);
        }
    }

    private void Load(int row)
    {
        PushAddress(row);
        code.Emit(OpCodes.Ldobj, Paths);
    }

    private void PushAddress(int row)
    {
        code.Emit(OpCodes.Ldarg_2);
        AddBytes(row * nint.Size);
        code.Emit(OpCodes.Ldind_I);
        code.Emit(OpCodes.Ldloc, offset);
        code.Emit(OpCodes.Add);
    }

    private void AddBytes(int bytes)
    {
        code.Emit(OpCodes.Ldc_I4, bytes);
        code.Emit(OpCodes.Add);
    }
}
