(* What a program is, and what a machine may do with it.

   The theorem in a bundle is stated with the definitions of this file and of no other file of the
   library, so this is the one to read in order to believe it. It has filters, the terms of a definition, the
   stated meaning of the runtime's operations, and then programs. A theorem says [always_answers], at the end. *)

From Coq Require Import Reals List.
From Flocq Require Import Core.
Import ListNotations.
Open Scope R_scope.

(** * Filters *)

(* [Dyadic m e] is m * 2^e. *)
Inductive dyadic := Dyadic (mantissa exponent : Z).

Definition real (d : dyadic) : R := let (m, e) := d in IZR m * bpow radix2 e.

Notation node := positive (only parsing).

Inductive operation :=
  | Input (position : nat)
  | Const (mantissa exponent : Z)
  | Neg (a : node)
  | Abs (a : node)
  | Sqrt (a : node)
  | Add (a b : node)
  | Sub (a b : node)
  | Mul (a b : node)
  | Div (a b : node)
  | Max (a b : node).

Definition Constant (d : dyadic) : operation := let (m, e) := d in Const m e.

Inductive line := Line (name : node) (definition : operation).
Inductive guard := Below (guarded : node) (limit : dyadic).

Record filter := { program : list line; value : node; threshold : node; guards : list guard }.

(* A statement names the parts of its expression with this. It means what [let] means, but Coq can
   compare two of them without writing out a shared part again at each use. *)
Definition naming {A B : Type} (x : A) (rest : A -> B) : B := rest x.
Notation "'define' x := a 'in' b" := (naming a (fun x => b)) (at level 200, x name, right associativity).

(** * Exact operations on reals, infinities and NaN, as in IEEE 754 *)

Inductive number := Real (r : R) | PlusInf | MinusInf | NaN.

Definition opposite (a : number) : number :=
  match a with Real r => Real (- r) | PlusInf => MinusInf | MinusInf => PlusInf | NaN => NaN end.

Definition absolute (a : number) : number :=
  match a with Real r => Real (Rabs r) | NaN => NaN | _ => PlusInf end.

Definition sign (r : R) : Z := match Rcompare r 0 with Lt => -1 | Eq => 0 | Gt => 1 end%Z.

Definition sign_of (a : number) : Z :=
  match a with Real r => sign r | PlusInf => 1 | MinusInf => -1 | NaN => 0 end%Z.

Definition infinity (s : Z) : number :=
  match s with Zpos _ => PlusInf | Zneg _ => MinusInf | Z0 => NaN end.

Definition sum (a b : number) : number :=
  match a, b with
  | Real r, Real s => Real (r + s)
  | Real _, c | c, Real _ => c
  | PlusInf, PlusInf => PlusInf
  | MinusInf, MinusInf => MinusInf
  | _, _ => NaN
  end.

Definition product (a b : number) : number :=
  match a, b with
  | Real r, Real s => Real (r * s)
  | _, _ => infinity (sign_of a * sign_of b)
  end.

Definition square_root (a : number) : number :=
  match a with
  | Real r => if Rlt_bool r 0 then NaN else Real (sqrt r)
  | PlusInf => PlusInf
  | _ => NaN
  end.

(* A zero has no sign here, so a division by zero may give either infinity, or NaN. *)
Definition quotient (a b q : number) : Prop :=
  match a, b with
  | Real r, Real s => if Req_bool s 0 then forall t, q <> Real t else q = Real (r / s)
  | Real _, (PlusInf | MinusInf) => q = Real 0
  | _, _ => forall t, q <> Real t
  end.

Definition less (a b : number) : Prop :=
  match a, b with
  | Real r, Real s => r < s
  | Real _, PlusInf | MinusInf, Real _ | MinusInf, PlusInf => True
  | _, _ => False
  end.

(* Where one operand is NaN, either operand may come out. *)
Definition maximum (a b m : number) : Prop := (m = a /\ ~ less a b) \/ (m = b /\ ~ less b a).

(** * Rounding *)

(* The smallest normal double and the largest double. *)
Definition eta : R := bpow radix2 (-1022).
Definition omega : R := bpow radix2 1024 - bpow radix2 971.

(* Units of rounding. The first is 2^-53 + 2^-64, for rounding to nearest, perhaps through the x87's
   64 bits. The second is twice that, for any rounding direction. *)
Definition nearest : dyadic := Dyadic 2049 (-64).
Definition any_direction : dyadic := Dyadic 2049 (-63).

(* This admits v = r, as in a fused operation, and v = 0 for a subnormal r, as under flush-to-zero. *)
Definition near (u r v : R) : Prop := Rabs (v - r) <= Rmax (u * Rabs r) eta.

(* Past the largest double, a result may stay in a wider format, become infinite, or saturate. *)
Definition rounds (u : R) (exact v : number) : Prop :=
  match exact with
  | Real r =>
      (exists s, v = Real s /\ near u r s)
      \/ (omega < r /\ (v = PlusInf \/ v = Real omega))
      \/ (r < - omega /\ (v = MinusInf \/ v = Real (- omega)))
  | _ => v = exact
  end.

(* A subnormal input may be read as zero. *)
Definition reads (x r : R) : Prop := r = x \/ (Rabs x < eta /\ r = 0).

(** * Running a filter *)

(* [sees n v] says that some use of the node n sees the number v. Uses need not agree: a compiler may
   fuse, spill or recompute a node at one use and not at another. *)
Definition may_give (u : R) (inputs : list R) (sees : node -> number -> Prop) (o : operation)
    (v : number) : Prop :=
  match o with
  | Input k => exists r, v = Real r /\ reads (nth k inputs 0) r
  | Const m e => v = Real (real (Dyadic m e))
  | Neg a => exists x, sees a x /\ v = opposite x
  | Abs a => exists x, sees a x /\ v = absolute x
  | Sqrt a => exists x, sees a x /\ rounds u (square_root x) v
  | Add a b => exists x y, sees a x /\ sees b y /\ rounds u (sum x y) v
  | Sub a b => exists x y, sees a x /\ sees b y /\ rounds u (sum x (opposite y)) v
  | Mul a b => exists x y, sees a x /\ sees b y /\ rounds u (product x y) v
  | Div a b => exists x y, sees a x /\ sees b y /\ exists q, quotient x y q /\ rounds u q v
  | Max a b => exists x y, sees a x /\ sees b y /\ maximum x y v
  end.

(* Some machine with the unit of rounding u, running f on these inputs, returns the sign s. *)
Definition may_return (u : dyadic) (f : filter) (inputs : list R) (s : Z) : Prop :=
  exists sees : node -> number -> Prop,
    (forall n o v, In (Line n o) (program f) -> sees n v -> may_give (real u) inputs sees o v)
    /\ (forall n limit, In (Below n limit) (guards f) -> exists g, sees n g /\ less g (Real (real limit)))
    /\ exists v t, sees (value f) v /\ sees (threshold f) t /\ less t (absolute v) /\ s = sign_of v.

(* Where f is unsure, the runtime may find a unit whose power [grid_degree] is more than twice the value and the
   threshold together. It then tests that each input which is listed is a multiple of the unit to the power that is
   listed with it, and perhaps that 1 is a multiple of the unit. *)
Record grid := Grid { grid_degree : nat; grid_powers : list (nat * nat); grid_has_one : bool }.

Definition is_multiple (step r : R) : Prop := exists z, r = IZR z * step.

Definition may_find_zero (u : dyadic) (f : filter) (on : grid) (inputs : list R) : Prop :=
  exists sees : node -> number -> Prop,
    (forall n o v, In (Line n o) (program f) -> sees n v -> may_give (real u) inputs sees o v)
    /\ (forall n limit, In (Below n limit) (guards f) -> exists g, sees n g /\ less g (Real (real limit)))
    /\ exists v t unit, sees (value f) (Real v) /\ sees (threshold f) (Real t)
      /\ 0 < unit /\ 2 * (Rabs v + t) < unit ^ grid_degree on
      /\ (forall k power, In (k, power) (grid_powers on) -> is_multiple (unit ^ power) (nth k inputs 0))
      /\ (grid_has_one on = true -> is_multiple unit 1).

(** * The terms in which a predicate is defined *)

Inductive answer := Negative | Zero | Positive | No_sign.

Definition sgn (r : R) : answer := match Rcompare r 0 with Lt => Negative | Eq => Zero | Gt => Positive end.

Definition by_sign (test if_negative if_zero if_positive : answer) : answer :=
  match test with Negative => if_negative | Zero => if_zero | Positive => if_positive | No_sign => No_sign end.

Definition sign_times (a b : answer) : answer :=
  by_sign a (by_sign b Positive Zero Negative) (by_sign b Zero Zero Zero) b.
Infix "**" := sign_times (at level 40, left associativity).

(* The integer by which a program gives an answer. A stage that is unsure gives [unknown] too. *)
Definition unknown : Z := 2.
Definition as_integer (a : answer) : Z :=
  match a with Negative => -1 | Zero => 0 | Positive => 1 | No_sign => unknown end%Z.

(** * Doubles that are passed on without arithmetic *)

(* This holds of every finite double. *)
Definition finite (x : R) : Prop := Rabs x <= omega.

Inductive operand := Argument (position : nat) | Negated (position : nat) | Literal (d : dyadic).

Definition passed (inputs : list R) (a : operand) : R :=
  match a with Argument k => nth k inputs 0 | Negated k => - nth k inputs 0 | Literal d => real d end.

Definition variables := positive -> option Z.
Definition assign (v : variables) (name : positive) (z : Z) : variables :=
  fun other => if (other =? name)%positive then Some z else v other.

Notation "'let?' x := a 'in' b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 200, b at level 200).

(** * Integers of a fixed width. [None] is a fault: an overflow, or a variable that was never set *)

Inductive word_operation :=
  | Scaled (position : nat)  (* an input, as an integer *)
  | Whole (z : Z)
  | Copy (a : positive)      (* to the other width *)
  | Plus (a b : positive)
  | Minus (a b : positive)
  | Times (a b : positive)
  | Carry (a : positive)
  | Low (a : positive).

(* The result must fit a signed integer of this many bits, 64 or 128. *)
Inductive word_step := Word (name : positive) (bits : Z) (definition : word_operation).

Definition radix : Z := 2 ^ 62.

Definition word_result (integers : list Z) (v : variables) (o : word_operation) : option Z :=
  match o with
  | Scaled k => nth_error integers k
  | Whole z => Some z
  | Copy a => v a
  | Plus a b => let? x := v a in let? y := v b in Some (x + y)
  | Minus a b => let? x := v a in let? y := v b in Some (x - y)
  | Times a b => let? x := v a in let? y := v b in Some (x * y)
  | Carry a => let? x := v a in Some (x / radix)
  | Low a => let? x := v a in Some (x mod radix)
  end%Z.

Definition fits (bits z : Z) : bool := let limit := Z.shiftl 1 (bits - 1) in ((- limit <=? z) && (z <? limit))%Z%bool.

Fixpoint run_words (integers : list Z) (steps : list word_step) (v : variables) : option variables :=
  match steps with
  | [] => Some v
  | Word name bits o :: rest =>
      let? z := word_result integers v o in if fits bits z then run_words integers rest (assign v name z) else None
  end.

(* The runtime reads a number from its limbs, the highest first. Each but that one must be a digit. *)
Fixpoint limbs_value (v : variables) (is_highest : bool) (limbs : list positive) : option Z :=
  match limbs with
  | [] => Some 0
  | limb :: lower =>
      let? z := v limb in let? rest := limbs_value v false lower in
      if is_highest || (0 <=? z) && (z <? radix) then Some (radix ^ Z.of_nat (length lower) * z + rest) else None
  end%Z%bool.

(* Code for integers below 2^width in magnitude. Each input has a degree, which is usually 1. One of degree 2
   is as long as a product of two such integers, and the runtime gives it as one. *)
Record tier := { scaled : list (operand * nat); width : Z; words : list word_step }.

(* What the runtime has established when it says that the inputs fit. *)
Definition scales_to (inputs : list R) (t : tier) (unit : R) (integers : list Z) : Prop :=
  0 < unit /\
  Forall2
    (fun '(a, degree) z => passed inputs a = IZR z * unit ^ degree /\ (Z.abs z < 2 ^ (width t * Z.of_nat degree))%Z)
    (scaled t) integers.

Definition run_tier (inputs : list R) (t : tier) (finally : R -> (list positive -> option Z) -> Prop) : Prop :=
  forall unit integers, scales_to inputs t unit integers ->
    exists v, run_words integers (words t) (fun _ => None) = Some v /\ finally unit (limbs_value v true).

(** * Long numbers, which are exact, in a workspace of 64-bit cells *)

Inductive long_operation :=
  | Load (a : operand)
  | Load_sum (a b : operand)
  | Load_difference (a b : operand)
  | Long_add (a b : positive)
  | Long_sub (a b : positive)
  | Long_mul (a b : positive).

Record long_step := Long { long_name : positive; start : Z; count : Z; long_definition : long_operation }.

(* Limb i is worth 2^(64 i). The runtime keeps no limb below [lowest], and none of zero at the top. *)
Record long := { amount : R; lowest : Z }.

Definition ends_by (x : long) (top : Z) : Prop := (lowest x <= top)%Z /\ Rabs (amount x) < bpow radix2 (64 * top).

(* A whole number has no limb below 0, and no double has one below -17. *)
Definition lowest_of (a : operand) : Z :=
  match a with Literal (Dyadic _ e) => if 0 <=? e then 0 else -17 | _ => -17 end%Z.

(* The operation gives z, and writes at most [room] limbs. *)
Definition computes (inputs : list R) (read : positive -> option long) (o : long_operation) (z : long) (room : Z) :=
  let on_longs a b (result : long -> long -> Z -> Z -> Prop) :=
    exists x y i j, read a = Some x /\ read b = Some y /\ ends_by x i /\ ends_by y j /\ result x y i j in
  let adding op x y i j :=
    z = Build_long (op (amount x) (amount y)) (Z.min (lowest x) (lowest y)) /\ room = (Z.max i j - lowest z + 1)%Z in
  let loading op a b :=
    finite (passed inputs a) /\ finite (passed inputs b)
    /\ z = Build_long (op (passed inputs a) (passed inputs b)) (-17) /\ room = 34%Z in
  match o with
  | Load a => finite (passed inputs a) /\ z = Build_long (passed inputs a) (lowest_of a) /\ room = 2%Z
  | Load_sum a b => loading Rplus a b
  | Load_difference a b => loading Rminus a b
  | Long_add a b => on_longs a b (adding Rplus)
  | Long_sub a b => on_longs a b (adding Rminus)
  | Long_mul a b => on_longs a b (fun x y i j =>
      z = Build_long (amount x * amount y) (lowest x + lowest y) /\ room = (i + j - lowest z)%Z)
  end.

(* Writing to cells destroys every number that shares one, even if that is an operand. *)
Definition spared {A} (from cells : Z) (held : list (long_step * A)) :=
  List.filter (fun '(s, _) => (from + cells <=? start s) || (start s + count s <=? from))%Z%bool held.

Definition held_as {A} (held : list (long_step * A)) (name : positive) :=
  find (fun '(s, _) => long_name s =? name)%positive held.

Definition read {A} (held : list (long_step * A)) (name : positive) : option A := option_map snd (held_as held name).

(* Every step stays within its own cells, two of which are a header, and those lie in the workspace. *)
Fixpoint run_longs (inputs : list R) (cells : Z) (steps : list long_step) (held : list (long_step * long))
    (finally : list (long_step * long) -> Prop) : Prop :=
  match steps with
  | [] => finally held
  | s :: rest =>
      let others := spared (start s) (count s) held in
      exists z room,
        computes inputs (read others) (long_definition s) z room
        /\ (2 + room <= count s /\ 0 <= start s /\ start s + count s <= cells)%Z
        /\ run_longs inputs cells rest ((s, z) :: others) finally
  end.

(** * A construction's coordinates. The runtime stores the double nearest to each *)

(* The quotient of two numbers, times a power of the unit to which the inputs were scaled. *)
Inductive coordinate (A : Type) := Fixed (d : dyadic) | Ratio (above below : A) (power : Z).
Arguments Fixed {A}.
Arguments Ratio {A}.

Definition words_give (unit : R) (number : list positive -> option Z) (c : coordinate (list positive)) (r : R) :=
  match c with
  | Fixed d => r = real d
  | Ratio above below power =>
      exists x y, number above = Some x /\ number below = Some y /\ y <> 0%Z /\ r = IZR x / IZR y * powerRZ unit power
  end.

(* The division needs spare cells. *)
Definition longs_give (spare : Z) (held : list (long_step * long)) (c : coordinate positive) (r : R) :=
  match c with
  | Fixed d => r = real d
  | Ratio above below _ =>
      exists s x t y, held_as held above = Some (s, x) /\ held_as held below = Some (t, y)
        /\ (count s + 2 * count t + 6 <= spare)%Z /\ amount y <> 0 /\ r = amount x / amount y
  end.

(** * Programs *)

(* On small integers: signs, numbers of steps, and truths, which are 1 and 0. *)
Inductive operator := Multiplied | Less | At_most | Equal | Unequal | Both | Either.

Inductive expression := Int (z : Z) | Var (name : positive) | Apply (o : operator) (a b : expression).

Definition operate (o : operator) (x y : Z) : Z :=
  match o with
  | Multiplied => x * y
  | Less => Z.b2z (x <? y)
  | At_most => Z.b2z (x <=? y)
  | Equal => Z.b2z (x =? y)
  | Unequal => Z.b2z (negb (x =? y))
  | Both => Z.b2z (negb (x =? 0) && negb (y =? 0))
  | Either => Z.b2z (negb (x =? 0) || negb (y =? 0))
  end%Z.

Fixpoint result_of (v : variables) (e : expression) : option Z :=
  match e with
  | Int z => Some z
  | Var name => v name
  | Apply o a b => let? x := result_of v a in let? y := result_of v b in Some (operate o x y)
  end.

Inductive source :=
  | Just (e : expression)
  | Call (function : positive) (doubles : list operand) (flags : list expression)
  | Filter (f : filter)
  | On_grid (f : filter) (on : grid)
  | Integers (t : tier) (limbs : list positive)
  | Exactly (cells : Z) (steps : list long_step) (name : positive)
  | Round_integers (t : tier) (coordinates : list (coordinate (list positive)))
  | Round_exactly (cells : Z) (steps : list long_step) (from spare : Z) (coordinates : list (coordinate positive))
  | Order (a b : operand)
  | Not_finite (doubles : list operand)
  | Any_same (points : list (list (nat * nat)))  (* for each two points, the positions of their coordinates *)
  | Unproved (number : nat) (doubles : list operand).  (* code that is left out *)

Inductive statement :=
  | Skip
  | Reached (step : positive)  (* a remark *)
  | Assign (name : positive) (s : source)
  | If (condition : expression) (yes no : statement)
  | Return (e : expression)
  | Then (first second : statement).

Definition Block : list statement -> statement := fold_right Then Skip.

(* A function takes doubles, which are its inputs, and flags, which are its variables 1, 2, ... *)
Inductive function := Function (name : positive) (body : statement).

(** * Running a program

   Each definition below says that in every run nothing goes wrong, and that what comes out has the
   property P. So none of them holds of code that can overflow, leave its workspace, read what it has not
   written, call a function that is not there, or end without returning. *)

Section Runs.
  (* [unproved n inputs z] says that the code left out as number n may give z. *)
  Context (u : dyadic) (unproved : nat -> list R -> Z -> Prop).

  (* Where a construction stores its coordinates and returns 0, it is here taken to return what [result] says of
     their exact values. A theorem is about every such function, and so it pins those values down. *)
  Context (result : list R -> answer).

  Section Body.
    Context (call : positive -> list R -> list Z -> (Z -> Prop) -> Prop) (inputs : list R).

    (* A filter may always be unsure, inputs may always be found not to fit or a quotient to be near a tie, and
       equal points may be missed. *)
    Definition gives (v : variables) (s : source) (P : Z -> Prop) : Prop :=
      match s with
      | Just e => exists z, result_of v e = Some z /\ P z
      | Call f doubles flags =>
          exists zs, map (result_of v) flags = map Some zs /\ call f (map (passed inputs) doubles) zs P
      | Filter f => P unknown /\ forall s, may_return u f inputs s -> s <> 0%Z /\ P s
      | On_grid f on => P unknown /\ (may_find_zero u f on inputs -> P 0%Z)
      | Integers t limbs =>
          P unknown /\ run_tier inputs t (fun _ number => exists z, number limbs = Some z /\ P (Z.sgn z))
      | Exactly cells steps name =>
          run_longs inputs cells steps [] (fun held => exists x, read held name = Some x /\ P (sign (amount x)))
      | Round_integers t coordinates =>
          P unknown /\
          run_tier inputs t (fun unit number =>
            exists values, Forall2 (words_give unit number) coordinates values /\ P (as_integer (result values)))
      | Round_exactly cells steps from spare coordinates =>
          (0 <= from /\ from + spare <= cells)%Z /\
          run_longs inputs cells steps [] (fun held =>
            exists values, Forall2 (longs_give spare (spared from spare held)) coordinates values
              /\ P (as_integer (result values)))
      | Order a b => P (sign (passed inputs a - passed inputs b))
      | Not_finite doubles => Forall finite (map (passed inputs) doubles) /\ P 0%Z
      | Any_same points =>
          P 0%Z /\ (Exists (Forall (fun '(i, j) => nth i inputs 0 = nth j inputs 0)) points -> P 1%Z)
      | Unproved n doubles => forall z, unproved n (map (passed inputs) doubles) z -> P z
      end.

    (* The statement returns something with P, or ends with variables that have the property [next]. *)
    Fixpoint executes (s : statement) (v : variables) (next : variables -> Prop) (P : Z -> Prop) : Prop :=
      match s with
      | Skip | Reached _ => next v
      | Assign name s => gives v s (fun z => next (assign v name z))
      | If c yes no =>
          exists z, result_of v c = Some z /\ if (z =? 0)%Z then executes no v next P else executes yes v next P
      | Return e => exists z, result_of v e = Some z /\ P z
      | Then first second => executes first v (fun v => executes second v next P) P
      end.
  End Body.

  (* A function calls only those that are listed after it. *)
  Fixpoint calls (functions : list function) (f : positive) (inputs : list R) (flags : list Z) (P : Z -> Prop) :=
    match functions with
    | [] => False
    | Function name body :: others =>
        if (name =? f)%positive
        then executes (calls others) inputs body (fun k => nth_error flags (Pos.to_nat k - 1)) (fun _ => False) P
        else calls others f inputs flags P
    end.

  (* On every machine with the unit of rounding u, function 1 runs without a fault and gives this answer. *)
  Definition always_constructs (functions : list function) (inputs : list R) (a : answer) : Prop :=
    calls functions 1 inputs [] (fun z => z = as_integer a).
End Runs.

(* The same for a predicate, which stores nothing. *)
Definition always_answers u unproved := always_constructs u unproved (fun _ => No_sign).

(* For a program from which no code is left out. *)
Definition nothing_unproved (_ : nat) (_ : list R) (_ : Z) : Prop := True.

(* A hypothesis about code that is left out: it gives the answer of [predicate], or perhaps is unsure. *)
Definition computes_as (predicate : list R -> answer) (may_be_unsure : bool) (code : list R -> Z -> Prop) : Prop :=
  forall inputs z, code inputs z -> z = as_integer (predicate inputs) \/ if may_be_unsure then z = unknown else False.
