(* Arithmetic on dyadic numbers: exact operations, and outward rounding that keeps mantissas short. *)

From Coq Require Import Reals ZArith Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine.
Open Scope R_scope.

Declare Scope dyadic_scope.
Delimit Scope dyadic_scope with D.
Bind Scope dyadic_scope with dyadic.
Coercion real : dyadic >-> R.

Definition zero := Dyadic 0 0.
Definition pow2 (e : Z) := Dyadic 1 e.
Definition one := pow2 0.

Definition dmul (a b : dyadic) := let (m, e) := a in let (n, f) := b in Dyadic (m * n) (e + f).
Definition dopp (a : dyadic) := let (m, e) := a in Dyadic (- m) e.
Definition dabs (a : dyadic) := let (m, e) := a in Dyadic (Z.abs m) e.

Definition dadd (a b : dyadic) :=
  let (m, e) := a in
  let (n, f) := b in
  if (m =? 0)%Z then b
  else if (n =? 0)%Z then a
  else if (e <=? f)%Z then Dyadic (m + Z.shiftl n (f - e)) e
  else Dyadic (Z.shiftl m (e - f) + n) f.

Definition is_positive (a : dyadic) := let (m, _) := a in (0 <? m)%Z.
Definition dleb (a b : dyadic) := negb (is_positive (dadd a (dopp b))).
Definition dmax (a b : dyadic) := if dleb a b then b else a.

Infix "+" := dadd : dyadic_scope.
Infix "*" := dmul : dyadic_scope.
Notation "a - b" := (dadd a (dopp b)) : dyadic_scope.
Infix "<=?" := dleb : dyadic_scope.

Lemma real_zero : real zero = 0.
Proof. simpl; ring. Qed.

Lemma real_pow2 e : real (pow2 e) = bpow radix2 e.
Proof. simpl; ring. Qed.

Lemma real_one : real one = 1.
Proof. simpl; ring. Qed.

Lemma real_mul a b : real (a * b) = a * b.
Proof. destruct a, b; simpl. rewrite mult_IZR, bpow_plus; ring. Qed.

Lemma real_opp a : real (dopp a) = - a.
Proof. destruct a; simpl. rewrite opp_IZR; ring. Qed.

Lemma real_abs a : real (dabs a) = Rabs a.
Proof.
  destruct a; simpl. now rewrite abs_IZR, Rabs_mult, (Rabs_pos_eq (bpow _ _)) by apply bpow_ge_0.
Qed.

Lemma real_shift m e k : (0 <= k)%Z -> IZR (m * 2 ^ k) * bpow radix2 e = IZR m * bpow radix2 (e + k).
Proof. intros. rewrite mult_IZR, (IZR_Zpower radix2), bpow_plus by easy. ring. Qed.

Lemma real_add a b : real (a + b) = a + b.
Proof.
  destruct a as [m e], b as [n f]; unfold dadd.
  destruct (Z.eqb_spec m 0) as [->|_]; [simpl; ring|].
  destruct (Z.eqb_spec n 0) as [->|_]; [simpl; ring|].
  destruct (Z.leb_spec e f); simpl;
    rewrite plus_IZR, Rmult_plus_distr_r, Z.shiftl_mul_pow2, real_shift, Zplus_minus by lia; easy.
Qed.

Lemma is_positive_spec a : BoolSpec (0 < real a) (real a <= 0) (is_positive a).
Proof.
  destruct a as [m e]; simpl. pose proof (bpow_gt_0 radix2 e).
  destruct (Z.ltb_spec 0 m) as [M|M]; constructor; [apply IZR_lt in M|apply IZR_le in M]; nra.
Qed.

Lemma dleb_spec (a b : dyadic) : BoolSpec (real a <= b) (real b < a) (a <=? b)%D.
Proof.
  unfold dleb. destruct (is_positive_spec (a - b)) as [H|H]; constructor;
    rewrite real_add, real_opp in H; lra.
Qed.

Lemma is_positive_true a : is_positive a = true -> 0 < a.
Proof. now destruct (is_positive_spec a). Qed.

Lemma dleb_true a b : (a <=? b)%D = true -> real a <= b.
Proof. now destruct (dleb_spec a b). Qed.

Lemma real_max a b : real (dmax a b) = Rmax a b.
Proof. unfold dmax, Rmax. destruct (dleb_spec a b), Rle_dec; lra. Qed.

#[export] Hint Rewrite real_zero real_one real_pow2 real_mul real_opp real_abs real_add real_max : real.

(** * Rounding outward *)

(* Far more than the relative 2^-30 by which the compiler inflates its constants. *)
Definition precision := 46%Z.

Definition shorten (carry : Z) (a : dyadic) :=
  let (m, e) := a in
  let k := (Z.log2 m - precision)%Z in
  if (0 <? k)%Z then Dyadic (Z.shiftr m k + carry) (e + k) else a.

Definition down := shorten 0.
Definition up := shorten 1.

Lemma shorten_spec a : down a <= a <= up a /\ (0 <= a -> 0 <= down a).
Proof.
  destruct a as [m e]; unfold down, up, shorten. set (k := (Z.log2 m - precision)%Z).
  destruct (Z.ltb_spec 0 k); [|lra]. simpl.
  rewrite <- !real_shift, Z.shiftr_div_pow2 by lia.
  assert (P : (0 < 2 ^ k)%Z) by (apply Z.pow_pos_nonneg; lia).
  pose proof (Z.div_mod m (2 ^ k)). pose proof (Z.mod_pos_bound m _ P). pose proof (bpow_gt_0 radix2 e).
  split; [split; apply Rmult_le_compat_r; try lra; apply IZR_le; lia|].
  intros N. assert (0 <= m)%Z by (apply le_IZR; nra).
  pose proof (Z.div_pos m (2 ^ k)). apply Rmult_le_pos; [apply IZR_le; nia|lra].
Qed.

Lemma up_ge (a : dyadic) : a <= up a.
Proof. apply shorten_spec. Qed.

Lemma down_le (a : dyadic) : down a <= a.
Proof. apply shorten_spec. Qed.

Lemma down_nonneg (a : dyadic) : 0 <= a -> 0 <= down a.
Proof. apply shorten_spec. Qed.

(* A power of two that is at least 1 / a, and equal to it when a is a power of two. *)
Definition inverse_up (a : dyadic) := let (m, e) := a in pow2 (- (Z.log2 m + e)).

Lemma inverse_up_spec (a : dyadic) : 0 < a -> 0 < inverse_up a /\ 1 <= inverse_up a * a.
Proof.
  destruct a as [m e]; unfold inverse_up. rewrite real_pow2; simpl. intros P.
  split; [apply bpow_gt_0|]. pose proof (bpow_gt_0 radix2 e).
  assert (M : (0 < m)%Z) by (apply lt_IZR; nra).
  apply Z.log2_spec, proj1, IZR_le in M. rewrite (IZR_Zpower radix2) in M by apply Z.log2_nonneg.
  replace 1 with (bpow radix2 (- (Z.log2 m + e)) * (bpow radix2 (Z.log2 m) * bpow radix2 e))
    by now rewrite <- !bpow_plus, Z.add_opp_diag_l.
  apply Rmult_le_compat_l; [apply bpow_ge_0|nra].
Qed.

Definition root (carry : Z) (a : dyadic) :=
  let (m, e) := a in
  let half := (e / 2 - precision)%Z in
  Dyadic (Z.sqrt (Z.shiftl m (e - 2 * half)) + carry) half.

Definition sqrt_down := root 0.
Definition sqrt_up := root 1.

Lemma root_spec (a : dyadic) : 0 <= a -> 0 <= sqrt_down a <= sqrt a /\ sqrt a <= sqrt_up a.
Proof.
  destruct a as [m e]; unfold sqrt_down, sqrt_up, root. set (h := (e / 2 - precision)%Z).
  assert (K : (0 <= e - 2 * h)%Z) by (unfold h, precision; pose proof (Z.mul_div_le e 2); lia).
  rewrite Z.shiftl_mul_pow2 by easy. set (n := (m * 2 ^ (e - 2 * h))%Z).
  assert (E : real (Dyadic m e) = IZR n * (bpow radix2 h * bpow radix2 h)).
  { unfold n, real. rewrite <- bpow_plus, real_shift by easy. do 2 f_equal; lia. }
  rewrite E; clearbody n h; unfold real. pose proof (bpow_gt_0 radix2 h) as H. intros P.
  assert (N : 0 <= IZR n) by (assert (0 < bpow radix2 h * bpow radix2 h) by nra; nra).
  rewrite sqrt_mult_alt, sqrt_square, Z.add_0_r by lra.
  destruct (Z.sqrt_spec n (le_IZR _ _ N)) as [A B]. apply IZR_le in A. apply IZR_lt in B.
  unfold Z.succ in B. rewrite mult_IZR in A, B. rewrite plus_IZR in *.
  pose proof (IZR_le _ _ (Z.sqrt_nonneg n)). pose proof (sqrt_pos (IZR n)). pose proof (sqrt_sqrt _ N).
  repeat split; [nra|apply Rmult_le_compat_r; nra..].
Qed.

#[global] Arguments real : simpl never.
#[global] Opaque dadd dmul dmax dabs dopp dleb up down inverse_up sqrt_up sqrt_down is_positive.
