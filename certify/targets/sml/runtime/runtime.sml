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

val neg = outOfLine Real.~

val max = outOfLine Real.max

val min = outOfLine Real.min

val sqrt = outOfLine Math.sqrt

val finite = outOfLine (List.all Real.isFinite)

val notFinite = outOfLine (not o Real.isFinite)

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

val givenInt32 = outOfLine (Real.fromLargeInt o Int32.toLarge)

fun requireInt64 (x : LargeInt.int) =
  if x < ~9223372036854775808 orelse x > 9223372036854775807 then raise Overflow else ()

val givenHigh = outOfLine (fn x => Real.fromLargeInt (LargeInt.quot (x, 4294967296)) * 4294967296.0)

(* The remainder of an int64 by 2^32, with its sign. *)
val givenLow = outOfLine (fn x => Real.fromLargeInt (LargeInt.rem (x, 4294967296)))

val hidden : IntInf.int = 4503599627370496

(* The bits of a double that is not negative, which count such doubles in order. *)
fun rank x =
  if notFinite x then 2047 * hidden
  else
    let val (m, e) = decode x
    in if m = 0 then m else if e >= ~1021 then IntInf.fromInt (e + 1021) * hidden + m else m div IntInf.pow (2, ~1021 - e)
    end

val fromRank = outOfLine (fn bits =>
  if bits >= 2047 * hidden then Real.posInf
  else
    let val field = IntInf.max (bits div hidden, 1) - 1
    in Real.fromManExp {man = Real.fromLargeInt (bits - field * hidden), exp = IntInf.toInt field - 1074}
    end)

fun next x = fromRank (rank x + 1)

fun even x = fromRank (rank x + rank x mod 2)

fun middle (x, y) = fromRank ((rank x + rank y) div 2)

val gap = outOfLine (fn x => Real.fromManExp {man = 1.0, exp = Int.max (IntInf.toInt (rank x div hidden), 1) - 1075})

(* The double nearest to x / y, with ties to even. *)
fun bigNearest (x : IntInf.int, y : IntInf.int) =
  if x = 0 then 0.0
  else
    let
      fun rounded e =
        let
          val above = IntInf.abs x * IntInf.pow (2, Int.max (~e, 0))
          val below = IntInf.abs y * IntInf.pow (2, Int.max (e, 0))
          val (whole, rest) = IntInf.divMod (above, below)
          val up = 2 * rest > below orelse (2 * rest = below andalso whole mod 2 = 1)
        in
          if whole >= 2 * hidden then rounded (e + 1)
          else fromRank (IntInf.fromInt (e + 1074) * hidden + whole + (if up then 1 else 0))
        end
      val size = rounded (Int.max (IntInf.log2 (IntInf.abs x) - IntInf.log2 (IntInf.abs y) - 53, ~1074))
    in
      if (x < 0) = (y < 0) then size else neg size
    end
