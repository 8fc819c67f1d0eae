(* Questions have answers: the sign of a node, what a predicate says of some nodes, or where a step of a
   decision diagram leads. Question 2n asks the sign of node n, and question 2j + 1 is entry j of a table. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Algebra Graph.
Import ListNotations.
Open Scope R_scope.

Notation question := positive (only parsing).

Inductive choice :=
  | Answer (a : answer)
  | Ask (q : question)
  | Multiply (a b : choice)
  | Choose (test if_negative if_zero if_positive : choice).

Inductive entry :=
  | Called (predicate : nat) (arguments : list node)
  | Branch (test if_negative if_zero if_positive : question)
  | Outcome (a : answer) (factors : list question).

Definition Sign (n : node) := Ask n~0.

Definition product_of (a : answer) (factors : list question) : choice :=
  match a, factors with
  | Positive, q :: rest => fold_left Multiply (map Ask rest) (Ask q)
  | _, _ => fold_left Multiply (map Ask factors) (Answer a)
  end.

Definition choice_of (e : entry) : choice :=
  match e with
  | Called _ _ => Answer No_sign
  | Branch t a b c => Choose (Ask t) (Ask a) (Ask b) (Ask c)
  | Outcome a factors => product_of a factors
  end.

Fixpoint chosen (ask : question -> answer) (c : choice) : answer :=
  match c with
  | Answer a => a
  | Ask q => ask q
  | Multiply a b => sign_times (chosen ask a) (chosen ask b)
  | Choose t a b c => by_sign (chosen ask t) (chosen ask a) (chosen ask b) (chosen ask c)
  end.

Fixpoint asks_before (j : positive) (c : choice) : bool :=
  match c with
  | Ask i~1 => (i <? j)%positive
  | Multiply a b => asks_before j a && asks_before j b
  | Choose t a b c => asks_before j t && asks_before j a && asks_before j b && asks_before j c
  | _ => true
  end%positive.

Definition entry_at (entries : table entry) (j : positive) : option entry :=
  let? e := entries j in require asks_before j (choice_of e) in Some e.

Section Truth.
  Context (entries : table entry) (predicates : nat -> list R -> answer) (x : node -> R).

  Definition entry_answer (ask : question -> answer) (e : entry) : answer :=
    match e with Called k arguments => predicates k (map x arguments) | _ => chosen ask (choice_of e) end.

  Fixpoint truth_within (fuel : nat) (q : question) : answer :=
    match q, fuel with
    | n~0, _ => sgn (x n)
    | j~1, S less => match entry_at entries j with Some e => entry_answer (truth_within less) e | None => No_sign end
    | _, _ => No_sign
    end%positive.

  Definition rank (q : question) : nat := match q with j~1 => Pos.to_nat j | _ => O end%positive.
  Definition truth (q : question) : answer := truth_within (rank q) q.

  Lemma entry_answer_local j e f g : entry_at entries j = Some e ->
    (forall q, (rank q < Pos.to_nat j)%nat -> f q = g q) -> entry_answer f e = entry_answer g e.
  Proof.
    unfold entry_at. intros H E. succeeded H.
    enough (chosen f (choice_of e) = chosen g (choice_of e)) by now destruct e.
    revert Heqb. generalize (choice_of e). induction c; simpl; intros B; booleans; try (f_equal; now auto).
    apply E. destruct q; simpl; lia || (apply Pos.ltb_lt in B; lia).
  Qed.

  Lemma enough_fuel m : forall n q, (rank q <= m)%nat -> (rank q <= n)%nat -> truth_within m q = truth_within n q.
  Proof.
    induction m as [|m IH]; intros [|n] [j| |]; simpl; intros M N; try easy; try lia.
    destruct (entry_at entries j) eqn:E; [|easy]. apply (entry_answer_local _ _ _ _ E). intros. apply IH; lia.
  Qed.

  Lemma truth_entry j e : entry_at entries j = Some e -> truth j~1 = entry_answer truth e.
  Proof.
    intros E. unfold truth at 1. rewrite (enough_fuel _ (S (Pos.to_nat j))) by (simpl; lia). simpl. rewrite E.
    apply (entry_answer_local _ _ _ _ E). intros. apply enough_fuel; lia.
  Qed.

  Lemma truth_sign n : truth n~0 = sgn (x n).
  Proof. reflexivity. Qed.
End Truth.

#[global] Opaque truth.

(** * Signs *)

Inductive sgn_case (r : R) : answer -> Prop :=
  | is_negative : r < 0 -> sgn_case r Negative
  | is_zero : r = 0 -> sgn_case r Zero
  | is_above_zero : 0 < r -> sgn_case r Positive.

Lemma sgn_spec r : sgn_case r (sgn r).
Proof. unfold sgn. destruct (Rcompare_spec r 0); now constructor. Qed.

Lemma sgn_mult a b : sgn (a * b) = sign_times (sgn a) (sgn b).
Proof. destruct (sgn_spec a), (sgn_spec b), (sgn_spec (a * b)); (easy || nra). Qed.

Lemma sgn_scaled k r : 0 < k -> sgn (k * r) = sgn r.
Proof. intros K. rewrite sgn_mult. destruct (sgn_spec k); (easy || lra). Qed.

Definition sgn_Z (z : Z) : answer := match z with Zneg _ => Negative | Z0 => Zero | Zpos _ => Positive end.

Lemma sgn_IZR z : sgn (IZR z) = sgn_Z z.
Proof. unfold sgn. rewrite Rcompare_IZR. now destruct z. Qed.

Lemma sign_sgn r : sign r = as_integer (sgn r).
Proof. unfold sign, sgn. now destruct Rcompare. Qed.

Lemma product_of_spec ask a factors : chosen ask (product_of a factors) = fold_left sign_times (map ask factors) a.
Proof.
  assert (F : forall l c, chosen ask (fold_left Multiply (map Ask l) c) = fold_left sign_times (map ask l)
    (chosen ask c)).
  { induction l; simpl; intros; now rewrite ?IHl. }
  destruct a, factors; apply F.
Qed.

Definition among (allowed : list answer) (a : answer) : bool :=
  existsb (fun b => as_integer a =? as_integer b)%Z allowed.

Lemma among_spec allowed a : among allowed a = true <-> In a allowed.
Proof.
  unfold among. rewrite existsb_exists. split; [intros (b & I & E); now destruct a, b|].
  exists a. now rewrite Z.eqb_refl.
Qed.

(* That the answer to a question is one of these. *)
Definition condition := (question * list answer)%type.
Definition met (ask : question -> answer) : list condition -> Prop := Forall (fun c => In (ask (fst c)) (snd c)).

Definition Not_zero (n : node) : condition := (n~0%positive, [Negative; Positive]).
Definition Not_negative (n : node) : condition := (n~0%positive, [Zero; Positive]).
