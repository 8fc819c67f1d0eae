"""Timed loops in Java, C# and Go, by the method of `certify.bench.timing.race`.

A program takes a file of rows, a file for its answers, and seconds. A loop is a statement that reads the row
at `at` and writes two doubles for each row to `o`. The program prints the nanoseconds per row of each loop.
"""

from certify.bench.timing import SLICE_ROWS

JTS = "/usr/share/java/jts-core.jar"
# Code is compiled as soon as it is hot, and objects stay in the order in which they were made.
JVM = ("-Xbatch", "-XX:+UseSerialGC", "-Xms256m")
LEAST_ROUNDS = 8


def branching(call):
    """As a geometric algorithm would. The counters keep the branches from becoming conditional moves."""
    return (
        f"int s = {call}; if (s > 0) {{ o[2 * i] = 1; up++; }} else if (s < 0) {{ o[2 * i] = -1; down++; }}"
    )


def java(loops, size, with_jts=False):
    """With JTS, `p` has each pair of coordinates as one of its objects."""
    methods = "\n".join(
        f"""static void loop{number}(double[] rows, double[] o, int start, int end) {{
            for (int i = start; i < end; i++) {{ int at = i * {size}; {loop} }} }}"""
        for number, loop in enumerate(loops)
    )
    points = """p = new Coordinate[rows.length / 2];
        for (int i = 0; i < p.length; i++) p[i] = new Coordinate(rows[2 * i], rows[2 * i + 1]);"""
    return f"""import java.nio.*; import java.nio.file.*; import java.util.Arrays;
{"import org.locationtech.jts.algorithm.*; import org.locationtech.jts.geom.Coordinate;" * with_jts}
class Timed {{
    static int up, down;
    {"static Coordinate[] p;" * with_jts}
    {methods}
    public static void main(String[] given) throws Exception {{
        var bytes = ByteBuffer.wrap(Files.readAllBytes(Path.of(given[0]))).order(ByteOrder.nativeOrder());
        double[] rows = new double[bytes.capacity() / 8];
        bytes.asDoubleBuffer().get(rows);
        {points * with_jts}
        int count = rows.length / {size};
        double[][] o = new double[{len(loops)}][2 * count], best = new double[o.length][count / {SLICE_ROWS}];
        for (double[] each : best) Arrays.fill(each, 1e300);
        long deadline = System.nanoTime() + (long) (1e9 * Double.parseDouble(given[2]));
        for (int round = 0; round < {LEAST_ROUNDS} || System.nanoTime() < deadline; round++) {{
            for (int who = 0; who < o.length; who++) for (int slice = 0; slice < best[who].length; slice++) {{
                int first = slice * {SLICE_ROWS}, end = first + {SLICE_ROWS};
                long start = System.nanoTime();
                {" ".join(f"if (who == {n}) loop{n}(rows, o[who], first, end);" for n in range(len(loops)))}
                best[who][slice] = Math.min(best[who][slice], System.nanoTime() - start);
            }}
        }}
        var answers = ByteBuffer.allocate(16 * count * o.length).order(ByteOrder.nativeOrder());
        for (double[] each : o) for (double x : each) answers.putDouble(x);
        Files.write(Path.of(given[1]), answers.array());
        for (double[] each : best) System.out.println(Arrays.stream(each).sum() / count);
    }}
}}"""


def csharp(loop, size):
    return f"""using System; using System.Diagnostics; using System.IO; using System.Linq;
static class Timed {{
    static int up, down;
    static void Loop(double[] rows, double[] o, int start, int end) {{
        for (int i = start; i < end; i++) {{ int at = i * {size}; {loop} }}
    }}
    static void Main(string[] given) {{
        byte[] bytes = File.ReadAllBytes(given[0]);
        int count = bytes.Length / 8 / {size};
        double[] rows = new double[count * {size}], o = new double[2 * count];
        Buffer.BlockCopy(bytes, 0, rows, 0, bytes.Length);
        double[] best = Enumerable.Repeat(1e300, count / {SLICE_ROWS}).ToArray();
        var clock = Stopwatch.StartNew();
        var plain = System.Globalization.CultureInfo.InvariantCulture;
        double seconds = double.Parse(given[2], plain);
        for (int round = 0; round < {LEAST_ROUNDS} || clock.Elapsed.TotalSeconds < seconds; round++) {{
            for (int slice = 0; slice < best.Length; slice++) {{
                long start = clock.ElapsedTicks;
                Loop(rows, o, slice * {SLICE_ROWS}, (slice + 1) * {SLICE_ROWS});
                best[slice] = Math.Min(best[slice], clock.ElapsedTicks - start);
            }}
        }}
        File.WriteAllBytes(given[1], o.SelectMany(x => BitConverter.GetBytes(x)).ToArray());
        Console.WriteLine((best.Sum() * 1e9 / Stopwatch.Frequency / count).ToString(plain));
    }}
}}"""


def go(function, points, axes, is_flat):
    kind, size = f"[{points}][{axes}]float64", points * axes
    passed = [f"row[{at}]" for at in range(points)]
    passed = [f"{each}[{axis}]" for each in passed for axis in range(axes)] if is_flat else passed
    call = f"{function}{'Flat' * is_flat}({', '.join(passed)})"
    return f"""package main
import ("fmt"; "os"; "strconv"; "time"; "unsafe")
var up, down int
func loop(rows []{kind}, o [][2]float64) {{
    for i := range rows {{
        row := &rows[i]
        if s, _ := {call}; s > 0 {{ o[i][0] = 1; up++ }} else if s < 0 {{ o[i][0] = -1; down++ }}
    }}
}}
func main() {{
    bytes, _ := os.ReadFile(os.Args[1])
    rows := unsafe.Slice((*{kind})(unsafe.Pointer(&bytes[0])), len(bytes)/8/{size})
    o, best := make([][2]float64, len(rows)), make([]time.Duration, len(rows)/{SLICE_ROWS})
    seconds, _ := strconv.ParseFloat(os.Args[3], 64)
    began := time.Now()
    for round := 0; round < {LEAST_ROUNDS} || time.Since(began).Seconds() < seconds; round++ {{
        for slice := range best {{
            first, start := slice*{SLICE_ROWS}, time.Now()
            loop(rows[first:first+{SLICE_ROWS}], o[first:])
            if took := time.Since(start); round == 0 || took < best[slice] {{ best[slice] = took }}
        }}
    }}
    os.WriteFile(os.Args[2], unsafe.Slice((*byte)(unsafe.Pointer(&o[0])), 16*len(o)), 0o644)
    var total time.Duration
    for _, each := range best {{ total += each }}
    fmt.Println(float64(total) / float64(len(rows)))
}}"""
