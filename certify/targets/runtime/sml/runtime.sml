(* An emitted structure holds the blocks that it uses. They need only the Basis Library, with IntInf. *)

val unknown = 2

exception Return of int

fun answer sign = if sign = unknown then raise Domain else sign

fun ifSure sign = if sign = unknown then NONE else SOME sign

(* Poly/ML 5.7.1 often stops with an internal error on a long function that has operations on reals inlined. *)
(* Reading a function from a reference keeps it out of line. *)
fun outOfLine operation = ! (ref operation)

structure Operators = struct
  val op + = outOfLine Real.+
  val op - = outOfLine Real.-
  val op * = outOfLine Real.*
  val op / = outOfLine Real./
  val op < = outOfLine Real.<
  val op > = outOfLine Real.>
end

val abs = outOfLine Real.abs

val negate = outOfLine Real.~

val max = outOfLine Real.max

val min = outOfLine Real.min

val sqrt = outOfLine Math.sqrt

val finite = outOfLine (List.all Real.isFinite)

fun product signs = List.foldl Int.* 1 signs

(* Each conversion is of at most 27 bits, so it is exact whatever the size of an int. *)
fun decode x =
  let
    val {man, exp} = Real.toManExp x
    val upper = Real.trunc (man * 67108864.0)
    val lower = Real.trunc ((man * 67108864.0 - Real.fromInt upper) * 134217728.0)
  in
    (IntInf.fromInt upper * 134217728 + IntInf.fromInt lower, exp)
  end

(* The values times one power of two. Empty if one is not finite. *)
fun integers values =
  if finite values then
    let
      val parts = List.map decode values
      fun lower ((m, e), least) = if m = 0 then least else Int.min (e, least)
      val least = List.foldl lower 1024 parts
    in
      List.map (fn (m, e) => if m = 0 then m else m * IntInf.pow (2, e - least)) parts
    end
  else []

val order = outOfLine (fn (x : real, y) => if x < y then ~1 else if x > y then 1 else 0)

val fromInt32 = outOfLine (Real.fromLargeInt o Int32.toLarge)

(* Two doubles with the sum x. The second is its remainder by 2^32, with its sign. *)
val split = outOfLine (fn x : LargeInt.int =>
  if x < ~9223372036854775808 orelse x > 9223372036854775807 then raise Overflow
  else
    ( Real.fromLargeInt (LargeInt.quot (x, 4294967296)) * 4294967296.0
    , Real.fromLargeInt (LargeInt.rem (x, 4294967296))
    ))

(* Calls `next` with the points sorted. Each has `width` inputs, from one of `starts`. *)
fun sorting (inputs, starts, width, alternating, next) =
  let
    val values = Vector.fromList inputs
    val arranged = Array.fromList inputs
    fun point start = List.tabulate (width, fn axis => Vector.sub (values, start + axis))
    fun compare (first, second) = List.collate Real.compare (point first, point second)
    fun count relation (start, others) =
      List.length (List.filter (fn other => compare (other, start) = relation) others)
    fun place start =
      Array.copyVec
        { src = Vector.fromList (point start)
        , dst = arranged
        , di = List.nth (starts, count LESS (start, starts))
        }
    fun swaps [] = 0
      | swaps (start :: later) = count LESS (start, later) + swaps later
  in
    if not (finite inputs) then unknown
    else if List.exists (fn start => count EQUAL (start, starts) > 1) starts then 0
    else
      let
        val () = List.app place starts
        val sign = next (Array.foldr op:: [] arranged)
      in
        if alternating andalso swaps starts mod 2 = 1 andalso sign <> unknown then ~sign else sign
      end
  end
