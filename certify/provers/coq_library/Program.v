(* Walking a program once, keeping one result per node; and the setting that all analyses share. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic.
Import ListNotations.
Open Scope R_scope.

Notation "'require' a 'in' b" := (if a then b else None) (at level 200, a at level 200, b at level 200).
Notation "a <|> b" := (match a with Some x => Some x | None => b end)
  (at level 199, right associativity, only parsing).

Definition is_some {A} (a : option A) := if a then true else false.

(* Takes apart a hypothesis that says that a chain of [let?] and [require] succeeded. *)
Ltac succeeded H :=
  cbv zeta in H;
  repeat match type of H with
  | match ?a with _ => _ end = _ => destruct a eqn:?; try discriminate H
  end;
  try (injection H as H; try subst).

Ltac booleans :=
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : dleb _ _ = true |- _ => apply dleb_true in H
  | H : is_positive _ = true |- _ => apply is_positive_true in H
  | H : Pos.leb _ _ = true |- _ => apply Pos.leb_le in H
  | H : Pos.eqb _ _ = true |- _ => apply Pos.eqb_eq in H; try subst
  | H : Z.eqb _ _ = true |- _ => apply Z.eqb_eq in H; try subst
  end.

(* Linear arithmetic, by cases on absolute values and maxima. *)
Ltac by_cases :=
  unfold Rmax, Rmin, Rabs in *;
  repeat match goal with
  | |- context [Rcase_abs ?x] => destruct (Rcase_abs x)
  | H : context [Rcase_abs ?x] |- _ => destruct (Rcase_abs x)
  | |- context [Rle_dec ?x ?y] => destruct (Rle_dec x y)
  | H : context [Rle_dec ?x ?y] |- _ => destruct (Rle_dec x y)
  end; lra.

(** * Tables *)

Definition table (A : Type) := node -> option A.

Definition record {A} (rule : table A -> node -> operation -> option A) (t : PositiveMap.t A) (l : line) :=
  let (n, o) := l in
  match rule (fun k => PositiveMap.find k t) n o with Some a => PositiveMap.add n a t | None => t end.

Definition tabulate {A} (rule : table A -> node -> operation -> option A) (p : list line) : table A :=
  let t := fold_left (record rule) p (PositiveMap.empty A) in fun n => PositiveMap.find n t.

Definition all {A} (P : node -> A -> Prop) (t : table A) := forall n a, t n = Some a -> P n a.

Lemma tabulate_all {A} (P : node -> A -> Prop) rule p :
  (forall t n o a, all P t -> In (Line n o) p -> rule t n o = Some a -> P n a) -> all P (tabulate rule p).
Proof.
  unfold tabulate. assert (E : all P (fun n => PositiveMap.find n (PositiveMap.empty A))).
  { intros n a. now rewrite PositiveMap.gempty. }
  revert E. generalize (PositiveMap.empty A). induction p as [|[n o] p IH]; intros t T S; [easy|].
  apply IH; [|intros; eapply S; simpl; eauto]. simpl. destruct rule eqn:R; [|easy].
  intros k b. destruct (Pos.eq_dec k n) as [->|D].
  - rewrite PositiveMap.gss. intros [= <-]. eapply S; simpl; eauto.
  - rewrite PositiveMap.gso by easy. apply T.
Qed.

Definition operands (o : operation) : list node :=
  match o with
  | Input _ | Const _ _ => []
  | Neg a | Abs a | Sqrt a => [a]
  | Add a b | Sub a b | Mul a b | Div a b | Max a b => [a; b]
  end.

(* Names increase, and each operand has a smaller name than its user. *)
Fixpoint ordered (first : node) (p : list line) : bool :=
  match p with
  | [] => true
  | Line n o :: rest =>
      (first <=? n)%positive && forallb (fun a => (a <? n)%positive) (operands o) && ordered (Pos.succ n) rest
  end.

(* Zero, or a normal double: no machine can read it as anything else. *)
Definition is_double (d : dyadic) : bool :=
  let (m, e) := d in
  let k := Z.log2 (Z.abs m) in
  ((m =? 0) || (k <=? 52) && (-1022 <=? k + e) && (k + e <=? 1023))%Z.

Definition well_formed (f : filter) : bool :=
  ordered 1 (program f)
  && forallb (fun l => match l with Line _ (Const m e) => is_double (Dyadic m e) | _ => true end) (program f)
  && forallb (fun '(Below _ limit) => is_double limit) (guards f).

Section Evaluate.
  Context {A : Type} (default : A) (apply : (node -> A) -> operation -> A).

  Definition total (t : table A) n := match t n with Some a => a | None => default end.
  Let rule (t : table A) (_ : node) o := Some (apply (total t) o).
  Definition evaluate (p : list line) : node -> A := total (tabulate rule p).

  Hypothesis local : forall f g o, (forall a, In a (operands o) -> f a = g a) -> apply f o = apply g o.

  Lemma fold_keeps p : forall first t k, ordered first p = true -> (k < first)%positive ->
    PositiveMap.find k (fold_left (record rule) p t) = PositiveMap.find k t.
  Proof.
    induction p as [|[n o] p IH]; simpl; intros first t k O K; [easy|]. booleans.
    rewrite (IH (Pos.succ n)), PositiveMap.gso by (easy || lia). easy.
  Qed.

  Lemma evaluate_line p n o : ordered 1 p = true -> In (Line n o) p -> evaluate p n = apply (evaluate p) o.
  Proof.
    unfold evaluate, tabulate. generalize (PositiveMap.empty A), 1%positive.
    induction p as [|[k q] p IH]; simpl; intros t first O I; [easy|]. booleans.
    destruct I as [[= -> ->]|I]; [|eapply IH; eauto].
    unfold total at 1. rewrite (fold_keeps p (Pos.succ n)), PositiveMap.gss by (easy || lia).
    apply local. intros a Ha. rewrite forallb_forall in H1. apply H1, Pos.ltb_lt in Ha. unfold total.
    now rewrite (fold_keeps p (Pos.succ n)), PositiveMap.gso by (easy || lia).
  Qed.
End Evaluate.

Definition code_of (p : list line) : table operation := evaluate None (fun _ => Some) p.

Lemma code_of_spec p n o : ordered 1 p = true -> In (Line n o) p <-> code_of p n = Some o.
Proof.
  intros O. split; [now apply (evaluate_line None (fun _ => Some))|].
  unfold code_of, evaluate, total at 1. destruct tabulate eqn:T; [|easy]. revert o. pattern n, o0.
  eapply tabulate_all; [|exact T]. intros ? ? ? ? _ I [= <-] ? [= <-]. exact I.
Qed.

(** * The program over the reals *)

Definition meaning (inputs : list R) (x : node -> R) (o : operation) : R :=
  match o with
  | Input k => nth k inputs 0
  | Const m e => Dyadic m e
  | Neg a => - x a
  | Abs a => Rabs (x a)
  | Sqrt a => sqrt (x a)
  | Add a b => x a + x b
  | Sub a b => x a - x b
  | Mul a b => x a * x b
  | Div a b => x a / x b
  | Max a b => Rmax (x a) (x b)
  end.

(** * What an analysis computes with, and what its proof may assume *)

Record context := { u : dyadic; lines : list line; code : table operation }.

Record execution (c : context) := {
  inputs : list R;
  exact : node -> R;
  sees : node -> number -> Prop;
  u_small : 0 <= u c <= / 2 ^ 51;
  listed : forall n o, In (Line n o) (lines c) <-> code c n = Some o;
  exact_line : forall n o, code c n = Some o -> exact n = meaning inputs exact o;
  sees_line : forall n o v, code c n = Some o -> sees n v -> may_give (u c) inputs sees o v }.

Arguments inputs {c}.
Arguments exact {c}.
Arguments sees {c}.
Arguments u_small {c}.
Arguments listed {c}.
Arguments exact_line {c} _ {n o}.
Arguments sees_line {c} _ {n o v}.

Lemma analysis_sound {A c} (w : execution c) (P : node -> A -> Prop) rule :
  (forall t n o a, all P t -> code c n = Some o -> rule t n o = Some a -> P n a) ->
  all P (tabulate rule (lines c)).
Proof. intros S. apply tabulate_all. intros t n o a T I. apply S; [easy|now apply (listed w)]. Qed.

(** * Atoms: an input, or a sum or difference of two *)

Definition is_input c n := match code c n with Some (Input _) => true | _ => false end.

Definition is_atom c n :=
  match code c n with
  | Some (Input _) => true
  | Some (Add a b | Sub a b) => is_input c a && is_input c b
  | _ => false
  end.

Lemma eta_pos : 0 < eta.
Proof. apply bpow_gt_0. Qed.

Lemma near_refl u r : near u r r.
Proof. unfold near. pose proof eta_pos. rewrite Rminus_diag_eq, Rabs_R0 by easy. by_cases. Qed.

Lemma input_seen {c} (w : execution c) n v :
  is_input c n = true -> sees w n v -> exists r, v = Real r /\ Rabs (r - exact w n) <= eta.
Proof.
  unfold is_input. intros I S. succeeded I. rewrite (exact_line w Heqo).
  destruct (sees_line w Heqo S) as (r & -> & R). exists r. split; [easy|]. simpl.
  pose proof eta_pos. destruct R as [->|[? ->]]; by_cases.
Qed.

Lemma atom_seen {c} (w : execution c) n v : is_atom c n = true -> sees w n v ->
  exists r, Rabs (r - exact w n) <= 2 * eta /\ rounds (u c) (Real r) v.
Proof.
  unfold is_atom. intros A S. pose proof eta_pos. destruct (code c n) as [[]|] eqn:C; try easy.
  1: { destruct (input_seen w n v) as (r & -> & R); [unfold is_input; now rewrite C|easy|].
       exists r. split; [lra|]. left. eauto using near_refl. }
  all: booleans; rewrite (exact_line w C); destruct (sees_line w C S) as (x & y & X & Y & R);
    apply input_seen in X as (r & -> & X), Y as (s & -> & Y); try easy;
    eexists; (split; [|exact R]); simpl; by_cases.
Qed.
