(* A construction's coordinates: the quotients that the runtime rounds are the values of the definition. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Certify Require Import Machine Dyadic Program Algebra Graph Questions Rewriting Promises.
From Certify Require Words Longs.
Import ListNotations.
Open Scope R_scope.

Section Rounding.
  Context (s : setting).

  Notation g := (the_graph s).
  Notation same := (identical (stands_for g (equal s))).

  Definition fraction_for (h : coordinate_hint) := fraction_of (known_fractions s) (exact h).
  Definition needed (hints : list coordinate_hint) :=
    flat_map (fun h => map Not_zero (divisors (fraction_for h))) hints.

  Definition is_ratio (h : coordinate_hint) (above_line below_line : node) : bool :=
    same (cut h) (Value above_line) (Value (above (fraction_for h)))
      && same (cut h) (Value below_line) (denominator (fraction_for h)).

  Definition is_fixed (h : coordinate_hint) (d : dyadic) : bool :=
    let (m, e) := d in
    let f := fraction_for h in
    same (cut h) (Product (Value (above f)) (Num (2 ^ Z.max 0 (- e))))
      (Product (denominator f) (Num (m * 2 ^ Z.max 0 e))).

  Fixpoint pairwise {A} (test : A -> coordinate_hint -> bool) (items : list A) (hints : list coordinate_hint) : bool :=
    match items, hints with
    | [], [] => true
    | a :: rest, h :: others => test a h && pairwise test rest others
    | _, _ => false
    end.

  Definition from_words t known found (c : coordinate (list positive)) (h : coordinate_hint) : bool :=
    match c, limbs h with
    | Fixed d, _ => is_fixed h d
    | Ratio a b power, [first; second] =>
        match Words.limbs_node g t known found a first, Words.limbs_node g t known found b second with
        | Some (x, i), Some (y, j) => (power =? Z.of_nat i - Z.of_nat j)%Z && is_ratio h x y
        | _, _ => false
        end
    | _, _ => false
    end.

  Definition from_longs spare (held : list (long_step * Longs.estimate)) (c : coordinate positive)
    (h : coordinate_hint) : bool :=
    match c with
    | Fixed d => is_fixed h d
    | Ratio a b _ =>
        match held_as held a, held_as held b with
        | Some (i, x), Some (j, y) =>
            (count i + 2 * count j + 6 <=? spare)%Z && is_ratio h (Longs.node_of x) (Longs.node_of y)
        | _, _ => false
        end
    end.

  Context (predicates : nat -> list R -> answer) (S : sound_setting s predicates) (xs : list R).

  Notation x := (value_at g xs).
  Notation at_x := (worth (atom_value x)).
  Let Same cut a b := identity_sound g (equal s) xs cut a b (graph_ok _ _ S) (equal_ok _ _ S xs).

  Definition is_defined (h : coordinate_hint) :=
    x (above (fraction_for h)) = x (exact h) * at_x (denominator (fraction_for h))
      /\ at_x (denominator (fraction_for h)) <> 0.

  Lemma pairwise_sound {A} test (gives : A -> R -> Prop) items hints :
    pairwise test items hints = true -> met (answer_at s predicates xs) (needed hints) ->
    (forall a h, test a h = true -> is_defined h -> gives a (x (exact h))) ->
    Forall2 gives items (map x (map exact hints)).
  Proof.
    intros T M G. revert hints T M. induction items as [|a rest IH]; intros [|h others]; try solve [easy|constructor].
    cbn [pairwise needed flat_map map]. intros [T P]%andb_prop [M N]%Forall_app.
    constructor; [apply G|apply IH]; try easy.
    destruct (fraction_of_sound g xs _ (exact h) (fractions_ok _ _ S xs)) as (E & K & B);
      [|now split; [|apply times_all_not_zero]].
    rewrite Forall_map, Forall_forall in M. intros d I%M. simpl in I. rewrite answer_sign in I.
    destruct (sgn_spec (x d)); (lra || now intuition).
  Qed.

  Lemma is_ratio_sound h a b : is_ratio h a b = true -> is_defined h -> x b <> 0 /\ x (exact h) = x a / x b.
  Proof.
    intros [A%Same B%Same]%andb_prop [E N]. cbn [worth Value atom_value] in A, B. rewrite A, B, E.
    split; [easy|now field].
  Qed.

  Lemma is_fixed_sound h d : is_fixed h d = true -> is_defined h -> x (exact h) = d.
  Proof.
    destruct d as [m e]. intros I%Same [E N]. cbn [worth Value atom_value] in I. unfold real.
    rewrite E, mult_IZR, !(Flocq.Core.Raux.IZR_Zpower Zaux.radix2) in I by lia.
    replace e with (Z.max 0 e + - Z.max 0 (- e))%Z at 1 by lia. rewrite Raux.bpow_plus, Raux.bpow_opp.
    pose proof (Raux.bpow_gt_0 Zaux.radix2 (Z.max 0 (- e))) as P.
    apply (Rmult_eq_reg_r (at_x (denominator (fraction_for h)) * Raux.bpow Zaux.radix2 (Z.max 0 (- e)))); [|nra].
    rewrite <- Rmult_assoc, I. field. lra.
  Qed.

  Lemma from_words_sound t known found unit number c h : Words.reads_nodes g t known found xs unit number ->
    from_words t known found c h = true -> is_defined h -> words_give unit number c (x (exact h)).
  Proof.
    intros [U Reads] H D. destruct c as [d|a b power]; [now apply is_fixed_sound|]. cbn [from_words] in H. succeeded H.
    booleans.
    apply Reads in Heqo as (y & Y & Ey), Heqo0 as (z & Z & Ez). destruct (is_ratio_sound _ _ _ H0 D) as [N ->].
    exists y, z. rewrite Ey, Ez in *. apply Rmult_neq_0_reg in N as [N1 N2]. repeat split; try congruence.
    unfold Z.sub. rewrite powerRZ_add, powerRZ_neg', <- !pow_powerRZ by lra. now field.
  Qed.

  Lemma from_longs_sound spare held c h : from_longs spare held c h = true -> is_defined h ->
    longs_give spare (Longs.actual g xs held) c (x (exact h)).
  Proof.
    intros H D. destruct c as [d|a b power]; [now apply is_fixed_sound|]. cbn [from_longs] in H. succeeded H.
    apply andb_prop in H as [Room%Z.leb_le [N ->]%is_ratio_sound]; [|easy].
    do 4 eexists. split; [now apply Longs.held_actual, Heqo|]. split; [now apply Longs.held_actual, Heqo0|easy].
  Qed.
End Rounding.
