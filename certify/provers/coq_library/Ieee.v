(* A filter run in IEEE 754 binary64, as Flocq defines it. This can be computed, and it is one of the
   machines that [may_return] admits, so theorems about [may_return] are not vacuous. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core Relative BinarySingleNaN.
From Certify Require Import Machine Dyadic Program.
Open Scope R_scope.

Definition binary64 := binary_float 53 1024.

#[local] Instance has_digits : Prec_gt_0 53 := eq_refl.
#[local] Instance has_range : Prec_lt_emax 53 1024 := eq_refl.

Definition double (d : dyadic) : binary64 := let (m, e) := d in binary_normalize 53 1024 _ _ mode_NE m e false.

Definition ieee_step (direction : mode) (inputs : list binary64) (x : node -> binary64) (o : operation) :=
  match o with
  | Input k => nth k inputs (B754_zero false)
  | Const m e => double (Dyadic m e)
  | Neg a => Bopp (x a)
  | Abs a => Babs (x a)
  | Sqrt a => Bsqrt direction (x a)
  | Add a b => Bplus direction (x a) (x b)
  | Sub a b => Bminus direction (x a) (x b)
  | Mul a b => Bmult direction (x a) (x b)
  | Div a b => Bdiv direction (x a) (x b)
  | Max a b => if Bltb (x b) (x a) then x a else x b
  end.

Definition ieee_sign (x : binary64) : Z :=
  match x with B754_zero _ | B754_nan => 0 | _ => if Bsign x then -1 else 1 end%Z.

(* The sign that the filter returns, if it returns one. *)
Definition run (direction : mode) (f : filter) (inputs : list binary64) : option Z :=
  let x := evaluate B754_nan (ieee_step direction inputs) (program f) in
  require forallb (fun '(Below n limit) => Bltb (x n) (double limit)) (guards f) in
  require Bltb (x (threshold f)) (Babs (x (value f))) in Some (ieee_sign (x (value f))).

Definition unit_of (direction : mode) := match direction with mode_NE | mode_NA => nearest | _ => any_direction end.

(** * Flocq's operations round as the model allows *)

Definition number_of (x : binary64) : number :=
  match x with
  | B754_infinity s => if s then MinusInf else PlusInf
  | B754_nan => NaN
  | _ => Real (B2R x)
  end.

Notation round64 direction := (round radix2 (SpecFloat.fexp 53 1024) (round_mode direction)).

Lemma number_of_finite x : is_finite x = true -> number_of x = Real (B2R x).
Proof. now destruct x. Qed.

Lemma sign_of_number x : sign_of (number_of x) = ieee_sign x.
Proof.
  destruct x as [s|[]| |[] m e B]; try easy; simpl; unfold sign.
  - now rewrite Rcompare_Eq.
  - now rewrite Rcompare_Lt by now apply F2R_lt_0.
  - now rewrite Rcompare_Gt by now apply F2R_gt_0.
Qed.

Lemma B2R_sign (x : binary64) : if Bsign x then B2R x <= 0 else 0 <= B2R x.
Proof. destruct x as [[]|[]| |[] m e B]; simpl; try lra; [now apply F2R_le_0|now apply F2R_ge_0]. Qed.

Lemma omega_largest : omega = F2R (Float radix2 (2 ^ 53 - 1) 971).
Proof.
  unfold omega, F2R, Fnum, Fexp. change 1024%Z with (53 + 971)%Z.
  rewrite minus_IZR, (IZR_Zpower radix2), bpow_plus by easy. ring.
Qed.

Lemma round_near direction (u : R) r : unit_of direction <= u -> near u r (round64 direction r).
Proof.
  intros U. unfold near. change (SpecFloat.fexp 53 1024) with (FLT_exp (-1074) 53).
  destruct (Rle_or_lt eta (Rabs r)) as [Normal|Small].
  - eapply Rle_trans; [|apply Rmax_l]. pose proof (Rabs_pos r).
    assert (N : real nearest = 2049 / 2 ^ 64) by (unfold real; simpl; lra).
    assert (A : real any_direction = 2049 / 2 ^ 63) by (unfold real; simpl; lra).
    assert (P : bpow radix2 (- (53) + 1) = / 2 ^ 52) by (simpl; lra).
    destruct direction; cbn [unit_of round_mode] in *.
    1,5: eapply Rle_trans; [now apply relative_error_N_FLT|rewrite P; apply Rmult_le_compat_r; lra].
    all: eapply Rle_trans; [apply Rlt_le, relative_error_FLT; now auto with typeclass_instances|];
      rewrite P; apply Rmult_le_compat_r; lra.
  - eapply Rle_trans; [|apply Rmax_r]. eapply Rle_trans; [apply error_le_ulp; auto with typeclass_instances|].
    rewrite ulp_FLT_small; [now apply bpow_le|easy|]. eapply Rlt_le_trans; [exact Small|now apply bpow_le].
Qed.

Section Operations.
  Context (direction : mode) (u : R) (U : unit_of direction <= u).

  Lemma rounds_exactly r s : r = s -> rounds u (Real r) (Real s).
  Proof. intros <-. left. eauto using near_refl. Qed.

  Lemma rounds_finite r z : is_finite z = true -> B2R z = round64 direction r -> rounds u (Real r) (number_of z).
  Proof. intros ->%number_of_finite ->. left. eauto using round_near. Qed.

  Lemma rounds_overflow r (z : binary64) (s : bool) : bpow radix2 1024 <= Rabs (round64 direction r) ->
    B2SF z = binary_overflow 53 1024 direction s -> (if s then r <= 0 else 0 <= r) ->
    rounds u (Real r) (number_of z).
  Proof.
    intros Big Z S. assert (O : omega < Rabs r).
    { apply Rnot_le_lt. intros B. apply (abs_round_le_generic radix2 (FLT_exp (-1074) 53) (round_mode direction)) in B.
      - unfold omega in B. pose proof (bpow_gt_0 radix2 971).
        change (SpecFloat.fexp 53 1024) with (FLT_exp (-1074) 53) in Big. lra.
      - apply generic_format_FLT. now apply (FLT_spec _ _ _ _ _ omega_largest). }
    assert (V : number_of z = (if s then MinusInf else PlusInf) \/ number_of z = Real (if s then - omega else omega)).
    { unfold binary_overflow in Z. destruct overflow_to_inf, z; try easy; injection Z; intros; subst; [now left|right].
      rewrite omega_largest, <- F2R_Zopp. now destruct s. }
    right. destruct s; [right|left]; (split; [by_cases|easy]).
  Qed.

  Ltac infinite_cases x y :=
    destruct x as [[]|[]| |[] ? ? ?], y as [[]|[]| |[] ? ? ?]; try discriminate; try reflexivity.

  Lemma opp_ok x : number_of (Bopp x) = opposite (number_of x).
  Proof.
    destruct (is_finite x) eqn:F; [|now destruct x as [|[]| |]].
    now rewrite !number_of_finite, B2R_Bopp by now rewrite ?is_finite_Bopp.
  Qed.

  Lemma abs_ok x : number_of (Babs x) = absolute (number_of x).
  Proof.
    destruct (is_finite x) eqn:F; [|now destruct x as [|[]| |]].
    now rewrite !number_of_finite, B2R_Babs by now rewrite ?is_finite_Babs.
  Qed.

  Lemma less_ok x y : Bltb x y = true <-> less (number_of x) (number_of y).
  Proof.
    destruct (is_finite x && is_finite y) eqn:F; [booleans|infinite_cases x y; easy].
    rewrite Bltb_correct, !number_of_finite by easy. simpl. destruct (Rlt_bool_spec (B2R x) (B2R y)); split; (easy || lra).
  Qed.

  Lemma plus_ok x y : rounds u (sum (number_of x) (number_of y)) (number_of (Bplus direction x y)).
  Proof.
    destruct (is_finite x && is_finite y) eqn:F; [booleans|infinite_cases x y].
    rewrite (number_of_finite x), (number_of_finite y) by easy.
    generalize (Bplus_correct 53 1024 _ _ direction x y H H0). case Rlt_bool_spec; intros B C.
    - now apply rounds_finite.
    - destruct C as [C S]. apply (rounds_overflow _ _ _ B C).
      pose proof (B2R_sign x). pose proof (B2R_sign y). rewrite S in *. destruct (Bsign y); lra.
  Qed.

  Lemma minus_ok x y : rounds u (sum (number_of x) (opposite (number_of y))) (number_of (Bminus direction x y)).
  Proof.
    rewrite <- opp_ok. replace (Bminus direction x y) with (Bplus direction x (Bopp y)); [apply plus_ok|].
    now destruct x, y.
  Qed.

  Lemma mult_ok x y : rounds u (product (number_of x) (number_of y)) (number_of (Bmult direction x y)).
  Proof.
    destruct (is_finite x && is_finite y) eqn:F.
    - generalize (Bmult_correct 53 1024 _ _ direction x y). rewrite F. booleans.
      rewrite (number_of_finite x), (number_of_finite y) by easy. case Rlt_bool_spec; intros B C.
      + now apply rounds_finite.
      + apply (rounds_overflow _ _ _ B C).
        pose proof (B2R_sign x). pose proof (B2R_sign y). destruct (Bsign x), (Bsign y); simpl; nra.
    - replace (product _ _) with (infinity (ieee_sign x * ieee_sign y)); [infinite_cases x y|].
      rewrite <- !sign_of_number. infinite_cases x y.
  Qed.

  Lemma div_ok x y : exists q, quotient (number_of x) (number_of y) q /\ rounds u q (number_of (Bdiv direction x y)).
  Proof.
    destruct (is_finite x && is_finite_strict y) eqn:F.
    - booleans. assert (Y : B2R y <> 0).
      { destruct y as [| | |[]]; try easy; now intros ?%eq_0_F2R. }
      rewrite (number_of_finite x), (number_of_finite y) by (easy || now destruct y).
      exists (Real (B2R x / B2R y)). split; [simpl; now rewrite Req_bool_false|].
      generalize (Bdiv_correct 53 1024 _ _ direction x y Y). rewrite H. case Rlt_bool_spec; intros B C.
      + now apply rounds_finite.
      + apply (rounds_overflow _ _ _ B C). assert (0 < / B2R y * B2R y) by (rewrite Rinv_l; lra).
        pose proof (B2R_sign x). pose proof (B2R_sign y). unfold Rdiv.
        destruct (Bsign y); [assert (/ B2R y < 0) by nra|assert (0 < / B2R y) by nra]; destruct (Bsign x); simpl; nra.
    - exists (number_of (Bdiv direction x y)).
      infinite_cases x y; simpl; rewrite ?Req_bool_true by easy; split; try easy; now apply rounds_exactly.
  Qed.

  Lemma sqrt_ok x : rounds u (square_root (number_of x)) (number_of (Bsqrt direction x)).
  Proof.
    destruct (Bsqrt_correct 53 1024 _ _ direction x) as (V & F & _).
    destruct x as [s|[]| |[] m e B]; try reflexivity; cbn [number_of square_root].
    - rewrite Rlt_bool_false by (simpl; lra). now apply rounds_finite.
    - now rewrite Rlt_bool_true by now apply F2R_lt_0.
    - rewrite Rlt_bool_false by now apply F2R_ge_0. now apply rounds_finite.
  Qed.
End Operations.

Lemma double_ok d : is_double d = true -> number_of (double d) = Real d.
Proof.
  destruct d as [m e]. unfold is_double, double. destruct (Z.eqb_spec m 0) as [->|M].
  { intros _. unfold real; simpl. now rewrite Rmult_0_l. }
  cbn [orb]. rewrite !andb_true_iff, !Z.leb_le. intros [[Digits Low] High].
  destruct (Z.log2_spec (Z.abs m)) as [_ L]; [lia|]. pose proof (Z.log2_nonneg (Z.abs m)).
  generalize (binary_normalize_correct 53 1024 _ _ mode_NE m e false). cbv zeta.
  rewrite round_generic, Rlt_bool_true; auto with typeclass_instances.
  - intros (V & F & _). now rewrite number_of_finite, V.
  - apply F2R_lt_bpow. eapply Z.lt_le_trans; [exact L|]. apply (Zpower_le radix2). cbn [Fexp]. lia.
  - apply (generic_format_FLT radix2 (-1074) 53). eexists; [reflexivity| |cbn [Fexp]; lia].
    eapply Z.lt_le_trans; [exact L|]. apply (Zpower_le radix2). lia.
Qed.

(** * So a run is one that the model admits *)

Lemma ieee_step_local direction inputs x y o :
  (forall a, In a (operands o) -> x a = y a) -> ieee_step direction inputs x o = ieee_step direction inputs y o.
Proof. destruct o; simpl; intros E; rewrite ?(E a), ?(E b); auto. Qed.

Theorem ieee_is_admitted direction (u : dyadic) f inputs s :
  well_formed f = true -> unit_of direction <= u -> Forall (fun x => is_finite x = true) inputs ->
  run direction f inputs = Some s -> may_return u f (map (@B2R 53 1024) inputs) s.
Proof.
  unfold well_formed, run. intros W U Finite R. set (x := evaluate _ _ _) in R. succeeded R. booleans.
  rewrite forallb_forall in *. exists (fun n v => v = number_of (x n)). repeat split.
  - intros n o v I ->. replace (x n) with (ieee_step direction inputs x o)
      by (symmetry; now apply evaluate_line; [apply ieee_step_local|..]).
    destruct o; cbn [ieee_step may_give]; eauto 8 using opp_ok, abs_ok, sqrt_ok, plus_ok, minus_ok, mult_ok, div_ok.
    + exists (B2R (nth position inputs (B754_zero false))). split.
      * apply number_of_finite. rewrite Forall_forall in Finite.
        destruct (nth_in_or_default position inputs (B754_zero false)) as [J| ->]; auto.
      * left. symmetry. exact (map_nth (@B2R 53 1024) inputs (B754_zero false) position).
    + apply double_ok, (H1 _ I).
    + do 2 eexists. do 2 (split; [reflexivity|]). pose proof (less_ok (x b) (x a)) as L.
      destruct (Bltb (x b) (x a)); [left|right]; (split; [reflexivity|]); [|intros K; now apply L in K].
      pose proof (proj1 L eq_refl) as K. destruct (number_of (x a)), (number_of (x b)); simpl in *; (easy || lra).
  - intros n limit I. eexists. split; [reflexivity|]. rewrite <- double_ok by apply (H0 _ I).
    apply less_ok, (Heqb _ I).
  - do 2 eexists. do 2 (split; [reflexivity|]). rewrite sign_of_number, <- abs_ok. split; [now apply less_ok|easy].
Qed.
