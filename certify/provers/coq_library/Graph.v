(* One graph holds every real expression that the proof of a program speaks of. It is a hint. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Checker Algebra.
Import ListNotations.
Open Scope R_scope.

Record graph := { nodes : list line; operation_at : table operation; filed : table (list node) }.

Definition value_at (g : graph) (xs : list R) : node -> R := evaluate 0 (meaning xs) (nodes g).

Definition consistent (code : table operation) (xs : list R) (x : node -> R) :=
  all (fun n o => x n = meaning xs x o) code.

Definition valid (g : graph) := forall xs, consistent (operation_at g) xs (value_at g xs).

Definition hash (o : operation) : positive :=
  match o with
  | Input k => Pos.of_succ_nat k
  | Const _ e => Z.to_pos (Z.abs e)
  | _ => fold_left (fun h a => a + h~0~0~0~0~0)%positive (operands o) 1%positive
  end.

Definition graph_of (p : list line) : graph :=
  let add '(Line n o) t := PositiveMap.add (hash o) (n :: total [] (lookup t) (hash o)) t in
  Build_graph p (code_of p) (lookup (fold_right add (PositiveMap.empty _) p)).

Lemma ordered_consistent p xs : ordered 1 p = true -> consistent (code_of p) xs (evaluate 0 (meaning xs) p).
Proof. intros O n o C%code_of_spec; [|easy]. now apply evaluate_line; [apply meaning_local|..]. Qed.

Lemma graph_of_valid p : ordered 1 p = true -> valid (graph_of p).
Proof. intros O xs. now apply ordered_consistent. Qed.

Definition alike (o p : operation) : bool :=
  match o, p with
  | Input j, Input k => Nat.eqb j k
  | Const m e, Const n f => (m =? n)%Z && (e =? f)%Z
  | Neg a, Neg b | Abs a, Abs b | Sqrt a, Sqrt b => a =? b
  | Add a b, Add c d | Sub a b, Sub c d | Mul a b, Mul c d | Div a b, Div c d => (a =? c) && (b =? d)
  | _, _ => false
  end%positive.

Lemma alike_eq o p : alike o p = true -> o = p.
Proof. destruct o, p; try easy; simpl; intros H; booleans; try easy. apply Nat.eqb_eq in H. now subst. Qed.

Section Finding.
  Context (g : graph).

  Definition node_for (o : operation) : option node :=
    find (fun n => match operation_at g n with Some p => alike o p | None => false end) (total [] (filed g) (hash o)).

  Definition operand_node (a : operand) : option node :=
    match a with
    | Argument k => node_for (Input k)
    | Negated k => let? n := node_for (Input k) in node_for (Neg n)
    | Literal (Dyadic m e) => node_for (Const m e)
    end.

  Definition operands_node (op : node -> node -> operation) (a b : operand) : option node :=
    let? m := operand_node a in let? n := operand_node b in node_for (op m n).

  (* The node that computes what [root] does in other code, whose inputs are the nodes [argument]. *)
  Definition embedded (code : table operation) (argument : nat -> option node) (root : node) : option node :=
    let needs n := match code n with Some o => operands o | None => [] end in
    let rule (t : table node) n :=
      let unary op a := let? a := t a in node_for (op a) in
      let binary op a b := let? a := t a in let? b := t b in node_for (op a b) in
      let? o := code n in
      match o with
      | Input k => argument k
      | Const _ _ => node_for o
      | Neg a => unary Neg a
      | Abs a => unary Abs a
      | Sqrt a => unary Sqrt a
      | Add a b => binary Add a b
      | Sub a b => binary Sub a b
      | Mul a b => binary Mul a b
      | Div a b => binary Div a b
      | Max _ _ => None
      end in
    explore needs rule [root] root.

  Definition substituted (arguments : list node) := embedded (operation_at g) (nth_error arguments).

  Context (V : valid g) (xs : list R).
  Notation x := (value_at g xs).

  Lemma node_for_sound o n : node_for o = Some n -> x n = meaning xs x o.
  Proof. intros [_ F]%find_some. succeeded F. apply alike_eq in F as ->. now apply V. Qed.

  Lemma operand_node_sound a n : operand_node a = Some n -> x n = passed xs a.
  Proof.
    destruct a as [k|k|[m e]]; simpl; intros H; succeeded H; rewrite (node_for_sound _ _ H); try easy.
    simpl. now rewrite (node_for_sound _ _ Heqo).
  Qed.

  Lemma operands_node_sound op a b n : operands_node op a b = Some n ->
    exists i j, x n = meaning xs x (op i j) /\ x i = passed xs a /\ x j = passed xs b.
  Proof. unfold operands_node. intros H. succeeded H. exists p, p0. auto using node_for_sound, operand_node_sound. Qed.

  Lemma embedded_sound code argument ys y root n : embedded code argument root = Some n -> consistent code ys y ->
    (forall k a, argument k = Some a -> x a = nth k ys 0) -> x n = y root.
  Proof.
    intros E C A. revert E. apply (explore_sound _ _ (fun r n => x n = y r)). clear n. intros t r n T R.
    cbv beta zeta in R. destruct (code r) as [o|] eqn:O; [rewrite (C _ _ O)|easy].
    destruct o; [now apply A|..]; succeeded R; try easy; rewrite (node_for_sound _ _ R); simpl;
      now rewrite ?(T _ _ Heqo), ?(T _ _ Heqo0).
  Qed.

  Lemma substituted_sound arguments root n :
    substituted arguments root = Some n -> x n = value_at g (map x arguments) root.
  Proof.
    intros E. apply (embedded_sound _ _ _ _ _ _ E (V _)). intros k a N. symmetry.
    now apply nth_error_nth, map_nth_error.
  Qed.
End Finding.

(** * Nodes that are equal, but for a constant factor *)

(* Each node has four atoms: its value, its inverse, its square root and that of its opposite. *)
Definition Value (n : node) := Atom n~0.

Definition atom_value (x : node -> R) (a : positive) : R :=
  match a with
  | xO n => x n
  | xI (xO n) => / x n
  | xI (xI (xO n)) => sqrt (x n)
  | xI (xI (xI n)) => sqrt (- x n)
  | _ => 0
  end.

Definition stands_for (g : graph) (equal : table (Z * node)) (a : positive) : option term :=
  match a with
  | n~0 =>
      (let? (c, m) := equal n in Some (Product (Num c) (Value m))) <|>
      match operation_at g n with
      | Some (Const m e) => require (0 <=? e)%Z in Some (Num (Z.shiftl m e))
      | Some (Neg a) => Some (Difference (Num 0) (Value a))
      | Some (Sqrt a) => Some (Atom a~0~1~1)
      | Some (Add a b) => Some (Sum (Value a) (Value b))
      | Some (Sub a b) => Some (Difference (Value a) (Value b))
      | Some (Mul a b) => Some (Product (Value a) (Value b))
      | Some (Div a b) => Some (Product (Value a) (Atom b~0~1))
      | _ => None
      end
  | n~0~1 =>
      let? (c, m) := equal n in require (Z.abs c =? 1)%Z in Some (Product (Num c) (Atom m~0~1))
  | n~0~1~1 =>
      let? (c, m) := equal n in
      if (c =? 1)%Z then Some (Atom m~0~1~1) else require (c =? -1)%Z in Some (Atom m~1~1~1)
  | _ => None
  end%positive.

Definition are_equal (x : node -> R) := all (fun n (e : Z * node) => x n = IZR (fst e) * x (snd e)).

Lemma whole_dyadic m e : (0 <= e)%Z -> real (Dyadic m e) = IZR (Z.shiftl m e).
Proof. intros E. unfold real. now rewrite Z.shiftl_mul_pow2, mult_IZR, (IZR_Zpower radix2). Qed.

Lemma identity_sound g equal xs cut a b : valid g -> are_equal (value_at g xs) equal ->
  identical (stands_for g equal) cut a b = true ->
  worth (atom_value (value_at g xs)) a = worth (atom_value (value_at g xs)) b.
Proof.
  intros V E. apply identical_sound. intros [[[n|n|]|n|]|n|] e H; try easy; cbn [stands_for] in H;
    (destruct (equal n) as [[c m]|] eqn:Q; [apply E in Q; simpl in Q|]); try easy; succeeded H; simpl.
  1-3: booleans; rewrite Q.
  - now rewrite Rmult_1_l.
  - f_equal. ring.
  - rewrite Rinv_mult. f_equal. assert (c = 1 \/ c = -1)%Z as [-> | ->] by lia; field.
  - easy.
  - rewrite (V _ _ _ Heqo). now apply whole_dyadic, Z.leb_le.
  - rewrite (V _ _ _ Heqo). simpl. ring.
  - now rewrite (V _ _ _ Heqo).
  - now rewrite (V _ _ _ Heqo).
  - now rewrite (V _ _ _ Heqo).
  - now rewrite (V _ _ _ Heqo).
  - now rewrite (V _ _ _ Heqo).
Qed.

Inductive equality := Same (n : node) (factor : Z) (earlier : node) (cut : list positive).

Definition equalities (g : graph) : list equality -> option (table (Z * node)) :=
  grow (fun equal '(Same n c m cut) =>
    require identical (stands_for g equal) cut (Value n) (Product (Num c) (Value m)) in Some (n, (c, m))).

Lemma equalities_sound g hints equal xs : valid g -> equalities g hints = Some equal -> are_equal (value_at g xs) equal.
Proof.
  intros V G. apply (grow_sound _ _ _ _ G). intros t [n c m cut] k e T R. succeeded R.
  exact (identity_sound _ _ xs _ _ _ V T Heqb).
Qed.

(** * Nodes that cannot be negative *)

Definition never_negative (g : graph) : table unit :=
  tabulate (fun (t : table unit) n _ =>
    match operation_at g n with
    | Some (Const m _) => require (0 <=? m)%Z in Some tt
    | Some (Sqrt _) => Some tt
    | Some (Mul a b) => if (a =? b)%positive then Some tt else let? _ := t a in t b
    | Some (Add a b | Div a b) => let? _ := t a in t b
    | _ => None
    end) (nodes g).

Lemma never_negative_sound g xs : valid g -> all (fun n _ => 0 <= value_at g xs n) (never_negative g).
Proof.
  intros V. apply tabulate_all. intros t n _ r T _ R. destruct (operation_at g n) as [o|] eqn:O; [|easy].
  rewrite (V _ _ _ O). succeeded R; booleans; simpl;
    repeat match goal with H : t _ = Some _ |- _ => apply T in H end.
  - apply Rmult_le_pos; [now apply IZR_le, Z.leb_le|apply bpow_ge_0].
  - apply sqrt_pos.
  - lra.
  - nra.
  - nra.
  - apply Rmult_le_pos; [easy|]. destruct R as [R|<-]; [now apply Rlt_le, Rinv_0_lt_compat|rewrite Rinv_0; lra].
Qed.
