(* Nodes that cannot be negative, such as thresholds: each is computed with a small relative error.

   An absolute value or a square may be tiny, so the error is taken relative to the node plus a pad.
   The pad is absorbed once a maximum or a sum with a positive constant puts a floor under the node. *)

From Coq Require Import Reals ZArith Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Range Bounds.
Open Scope R_scope.

Record magnitude := { floor : dyadic; pad : dyadic; padded : bounds }.

Definition unpadded (x : magnitude) : option bounds :=
  require is_positive (floor x) in
  Some (unrounded (floor x) one (up (error (padded x) * (one + pad x * inverse_up (floor x))))).

Definition magnitude_rule c (clamp : dyadic) (t : table magnitude) (_ : node) (o : operation) :=
  match o with
  | Const m e =>
      let k := Dyadic m e in require (zero <=? k)%D in Some (Build_magnitude k zero (constant_bounds k))
  | Abs a =>
      let? x := atom_bounds c a clamp in Some (Build_magnitude zero clamp (unrounded clamp one (error x)))
  | Mul a b =>
      if (a =? b)%positive && is_atom c a then
        let? x := atom_bounds c a clamp in
        let? z := product_bounds c x x in Some (Build_magnitude zero (clamp * clamp) z)
      else
        let? x := t a in let? y := t b in let? x := unpadded x in let? y := unpadded y in
        let? z := product_bounds c x y in Some (Build_magnitude (least z) zero z)
  | Add a b =>
      let? x := t a in let? y := t b in let? z := total_bounds c (padded x) (padded y) in
      Some (Build_magnitude (down (floor x + floor y)) (pad x + pad y) z)
  | Max a b =>
      let? x := t a in let? y := t b in
      Some (Build_magnitude (dmax (floor x) (floor y)) (dmax (pad x) (pad y))
        (unrounded (dmax (least (padded x)) (least (padded y))) one (dmax (error (padded x)) (error (padded y)))))
  | Sqrt a =>
      let? x := t a in let? x := unpadded x in
      let? z := rounded c (sqrt_down (least x)) one (error x) in Some (Build_magnitude (least z) zero z)
  | _ => None
  end.

Definition magnitudes c clamp : table magnitude := tabulate (magnitude_rule c clamp) (lines c).

Lemma sqrt_relative v x e : 0 < x -> Rabs (v - x) <= e * x -> Rabs (sqrt v - sqrt x) <= e * sqrt x.
Proof.
  intros P H. pose proof (sqrt_lt_R0 x P). pose proof (sqrt_sqrt x ltac:(lra)) as Q.
  apply Rmult_le_reg_r with (sqrt x); [easy|]. rewrite Rmult_assoc, Q. eapply Rle_trans; [|exact H].
  destruct (Rle_dec 0 v) as [V|V].
  - pose proof (sqrt_sqrt v V). pose proof (sqrt_pos v). unfold Rabs. repeat destruct Rcase_abs; nra.
  - rewrite (sqrt_neg_0 v) by lra. unfold Rabs. repeat destruct Rcase_abs; nra.
Qed.

Section Magnitudes.
  Context {c} (w : execution c) (T : tame w).

  Definition is_magnitude n (x : magnitude) :=
    0 <= floor x <= exact w n /\ 0 <= pad x /\ bounded w n (exact w n + pad x) (padded x).

  Lemma unpadded_sound n x b : unpadded x = Some b -> is_magnitude n x -> 0 < least b /\ bounded w n (exact w n) b.
  Proof.
    unfold unpadded. intros R (F & P & [_ N _ E _]). succeeded R. booleans. split; [easy|].
    destruct (inverse_up_spec _ Heqb0) as [I0 I1].
    match goal with |- context [up ?e] => pose proof (up_ge e) as U; set (e' := up e) in *; clearbody e' end.
    autorewrite with real in U. set (i := inverse_up (floor x)) in *. clearbody i.
    assert (0 <= pad x * i) by nra. assert (1 <= i * exact w n) by nra.
    apply unrounded_sound; rewrite ?real_one; [easy|lra|nra|by_cases|]. intros v V%E.
    assert (0 <= error (padded x) * pad x) by nra. apply (Rmult_le_compat_r (exact w n)) in U; nra.
  Qed.

  Lemma unpadded_magnitude n b : bounded w n (exact w n) b -> is_magnitude n (Build_magnitude (least b) zero b).
  Proof. intros B. unfold is_magnitude; simpl. rewrite real_zero, Rplus_0_r. split; [apply B|split; [lra|easy]]. Qed.

  Lemma clamped_atom a clamp x : atom_bounds c a clamp = Some x ->
    0 < clamp /\ bounded w a (Rmax (Rabs (exact w a)) clamp) x.
  Proof.
    intros R. split; [|apply (atom_sound w T _ _ _ _ R); [apply Rmax_r|apply Rmax_l]].
    unfold atom_bounds in R. destruct (_ && _) eqn:A; now booleans.
  Qed.

  Lemma magnitudes_sound clamp : all is_magnitude (magnitudes c clamp).
  Proof.
    apply (analysis_sound w). intros t n o z A C R. pose proof (exact_line w C) as X.
    destruct o; try easy; unfold magnitude_rule in R; succeeded R; cbn [meaning] in X;
      repeat match goal with
      | H : t _ = Some _ |- _ => apply A in H
      | H : atom_bounds _ _ _ = Some _ |- _ => apply clamped_atom in H as [? ?]
      | H : unpadded ?x = Some _, M : is_magnitude _ ?x |- _ => destruct (unpadded_sound _ _ _ H M); clear H
      end; try apply unpadded_magnitude; unfold is_magnitude; cbn [floor pad padded]; autorewrite with real.
    - booleans. rewrite real_zero in *. do 2 (split; [lra|]).
      eapply bounded_le; [now apply constant_sound|by_cases].
    - pose proof (Rabs_pos (exact w a)). do 2 (split; [lra|]).
      eapply bounded_le with (S' := Rabs (exact w a) + clamp) in H0 as [_ N _ E _]; [|by_cases].
      apply unrounded_sound; rewrite ?real_one, ?X, ?Rabs_Rabsolu; try lra.
      intros v (x & V%E & ->)%(tame_step w T C). eapply Rle_trans; [apply Rabs_triang_inv2|easy].
    - destruct H0 as [L N _ E _]. destruct (root_spec (least b)) as [[_ Q] _]; [lra|].
      apply (rounded_sound w _ _ _ _ _ _ Heqo1); rewrite ?real_one, ?X; try lra.
      + eapply Rle_trans; [exact Q|now apply sqrt_le_1_alt].
      + rewrite Rabs_pos_eq by apply sqrt_pos. lra.
      + intros v (x & V%E & ?)%(tame_step w T C). exists (sqrt x). split; [easy|apply sqrt_relative; lra].
    - destruct Heqo as (Fa & Pa & Ba), Heqo0 as (Fb & Pb & Bb).
      pose proof (down_le (floor m + floor m0)) as D1. pose proof (down_nonneg (floor m + floor m0)) as D2.
      rewrite real_add in D1, D2. do 2 (split; [lra|]).
      eapply bounded_le; [exact (total_sound w T _ _ _ _ _ _ _ _ (or_introl C) Heqo1 Ba Bb)|lra].
    - booleans. do 2 (split; [nra|]).
      eapply bounded_le; [exact (product_sound w T _ _ _ _ _ _ _ _ C Heqo0 H0 H0)|].
      rewrite X. unfold Rmax, Rabs. destruct Rcase_abs, Rle_dec; nra.
    - rewrite X. eapply product_sound; eauto.
    - destruct Heqo as (Fa & Pa & Ba), Heqo0 as (Fb & Pb & Bb). rewrite X.
      do 2 (split; [by_cases|]). set (S := Rmax (exact w a) _ + _).
      destruct (bounded_le w _ _ S _ Ba) as [La Na _ Ea _]; [unfold S; by_cases|].
      destruct (bounded_le w _ _ S _ Bb) as [Lb Nb _ Eb _]; [unfold S; by_cases|].
      apply unrounded_sound; autorewrite with real; rewrite ?X; try (unfold S in *; by_cases).
      intros v (x & y & Vx%Ea & Vy%Eb & ->)%(tame_step w T C).
      rewrite Rmult_comm, <- RmaxRmult by lra. clearbody S. clear - Vx Vy.
      apply Rabs_le_inv in Vx, Vy. apply Rabs_le. by_cases.
  Qed.
End Magnitudes.
