(* What a filter is, and what a machine may do with it.

   The theorem in a bundle is stated with the definitions of this file and of no other file of the
   library, so this is the one to read in order to believe it. *)

From Coq Require Import Reals List.
From Flocq Require Import Core.
Open Scope R_scope.

(** * Programs *)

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
Definition naming (x : R) (rest : R -> R) : R := rest x.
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
