(* Real machines depart from plain IEEE arithmetic. Each departure below stays within [near]. *)

From Coq Require Import Reals Psatz.
From Flocq Require Import Core Relative.
From Certify Require Import Machine Dyadic Program.
Open Scope R_scope.

(* A product that is fused into a sum is not rounded at all. *)
Theorem fusing_is_near u r : near u r r.
Proof. apply near_refl. Qed.

Theorem flushing_is_near u r : Rabs r <= eta -> near u r 0.
Proof. unfold near. intros. by_cases. Qed.

Notation extended := (round radix2 (FLX_exp 64) ZnearestE).
Notation stored := (round radix2 (FLT_exp (-1074) 53) ZnearestE).

(* The x87 rounds to 64 bits in a register, and perhaps again to a double in memory. *)
Theorem double_rounding_is_near r : near nearest r (extended r) /\ near nearest r (stored (extended r)).
Proof.
  pose proof (relative_error_N_FLX radix2 64 eq_refl (fun n => negb (Z.even n)) r) as First.
  destruct (relative_error_N_FLT'_ex radix2 (-1074) 53 eq_refl (fun n => negb (Z.even n)) (extended r))
    as (e & t & E & T & Either & ->).
  replace (/ 2 * bpow radix2 (- (64) + 1)) with (/ 2 ^ 64) in First by (simpl; lra).
  replace (u_ro radix2 53 / (1 + u_ro radix2 53)) with (/ (2 ^ 53 + 1)) in E by (unfold u_ro; simpl; lra).
  assert (Tiny : bpow radix2 (-1074) <= eta) by now apply bpow_le.
  unfold near. replace (real nearest) with (2049 / 2 ^ 64) by (unfold real; simpl; lra).
  set (x := extended r) in *. clearbody x. split; [clear - First; by_cases|].
  apply Rmult_integral in Either as [-> | ->]; [clear E; by_cases|].
  assert (Second : Rabs (x * e) <= Rabs x * / (2 ^ 53 + 1)).
  { rewrite Rabs_mult. apply Rmult_le_compat_l; [apply Rabs_pos|easy]. }
  clear - First Second. by_cases.
Qed.
