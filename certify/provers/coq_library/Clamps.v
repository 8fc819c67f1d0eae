(* Maxima with a constant: the clamp under an atom's magnitude, and the one under a guarded divisor. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Tracking.
Open Scope R_scope.

Section Rules.
  Context (c : context).

  Definition constant_at n := match code c n with Some (Const m e) => Some (Dyadic m e) | _ => None end.

  (* The constant k, if n is the maximum of k and a. *)
  Definition clamp_of (n a : node) : option dyadic :=
    match code c n with
    | Some (Max x y) => if (x =? a)%positive then constant_at y else require (y =? a)%positive in constant_at x
    | _ => None
    end.

  (* A guard [ratio < limit], where ratio = magnitude / clamped and clamped = max(a, tiny). It says
     that a has not lost all of its digits to cancellation: its magnitude is at most [factor] times a. *)
  Record firmness := { ratio : node; clamped : node; tiny : dyadic; factor : dyadic }.

  Definition firmness_from (a magnitude : node) (r : span) (error drift : dyadic) (g : guard) :=
    let (q, limit) := g in
    match code c q with
    | Some (Div s d) =>
        require (s =? magnitude)%positive in
        let? t := clamp_of d a in
        require is_positive t && (one <=? limit)%D && (limit <=? pow2 60)%D && (drift <=? pow2 (-2))%D
          && (limit * error <=? pow2 (-4))%D && (pow2 2 * limit * t <=? low r)%D in
        Some (Build_firmness q d t (limit + limit))
    | _ => None
    end.

  Fixpoint firmness_of a magnitude r error drift (gs : list guard) : option firmness :=
    match gs with
    | nil => None
    | g :: rest => firmness_from a magnitude r error drift g <|> firmness_of a magnitude r error drift rest
    end.
End Rules.

Lemma rounds_below u x v k : 0 <= u <= / 2 ^ 51 -> 1 <= k <= 2 ^ 60 -> rounds u (Real x) v -> less v (Real k) ->
  x <= 17 / 16 * k.
Proof.
  intros U K R L. apply Rnot_lt_le. intros X. pose proof eta_small.
  assert (O : 2 ^ 61 <= omega).
  { unfold omega. change 1024%Z with (1 + 1023)%Z. rewrite bpow_plus. change (bpow radix2 1) with 2.
    pose proof (bpow_le radix2 971 1023 ltac:(easy)). pose proof (bpow_le radix2 61 1023 ltac:(easy)).
    replace (2 ^ 61) with (bpow radix2 61) by (simpl; lra). lra. }
  apply (rounds_at_least u (2 * k) (17 / 16 * k)) in R; unfold cap; simpl at_least; try lra.
  destruct v; cbn [at_least less] in *; (easy || lra).
Qed.

Section Clamps.
  Context {c} (w : execution c).

  Lemma constant_at_sound n k : constant_at c n = Some k -> exact w n = k /\ forall v, sees w n v -> v = Real k.
  Proof.
    unfold constant_at. intros H. succeeded H. split; [exact (exact_line w Heqo)|].
    intros v. exact (sees_line w Heqo).
  Qed.

  Lemma clamp_of_exact n a k : clamp_of c n a = Some k -> exact w n = Rmax (exact w a) k.
  Proof.
    unfold clamp_of. intros H. succeeded H; booleans; destruct (constant_at_sound _ _ H) as [<- _];
      rewrite (exact_line w Heqo); simpl; by_cases.
  Qed.

  Lemma clamp_of_sound n a k e : clamp_of c n a = Some k -> close w a e ->
    exact w n = Rmax (exact w a) k /\
    forall v, sees w n v -> exists r, v = Real (Rmax r k) /\ Rabs (r - exact w a) <= e.
  Proof.
    intros H E. split; [now apply clamp_of_exact|]. unfold clamp_of in H.
    succeeded H; booleans; destruct (constant_at_sound _ _ H) as [_ K];
      intros v (x & y & Vx & Vy & M)%(sees_line w Heqo);
      [apply E in Vx as (r & -> & R); apply K in Vy as ->|apply E in Vy as (r & -> & R); apply K in Vx as ->];
      exists r; (split; [|easy]); clear - M; destruct M as [[-> M]|[-> M]]; simpl in M; f_equal; by_cases.
  Qed.

  Lemma clamp_close n a k e : clamp_of c n a = Some k -> close w a e -> close w n e.
  Proof.
    intros H E. destruct (clamp_of_sound _ _ _ _ H E) as [X V]. intros v (r & -> & R)%V.
    eexists. split; [easy|]. rewrite X. clear - R. by_cases.
  Qed.

  Record is_firm (a s : node) (e : dyadic) (f : firmness) : Prop := {
    ratio_code : code c (ratio f) = Some (Div s (clamped f));
    clamp_idle : exact w (clamped f) = exact w a;
    firm_above : 0 < tiny f <= exact w a;
    firm_within : exact w a <= exact w s <= factor f * exact w a;
    clamped_tracked : tracked w (clamped f) (exact w a) (factor f * e) }.

  Lemma firmness_of_sound a s r e drift gs f : guards_hold w gs -> firmness_of c a s r e drift gs = Some f ->
    spans r (exact w s) -> tracked w a (exact w s) e -> tracked w s (exact w s) drift -> is_firm a s e f.
  Proof.
    intros G H [L0 L] [Ne B E] [Nd _ D]. induction gs as [|[q k] gs IH]; [easy|]. cbn [firmness_of] in H.
    destruct firmness_from eqn:F; [injection H as ->; clear IH|apply IH; [intros ? ? ?; apply G; now right|easy]].
    destruct (G q k (or_introl eq_refl)) as (v & V & Below). unfold firmness_from in F. succeeded F. booleans.
    rename d into t, b into d.
    match goal with H : clamp_of _ _ _ = _ |- _ => rename H into Clamp end. autorewrite with real in *.
    replace (bpow radix2 60) with (2 ^ 60) in * by (simpl; lra). change (bpow radix2 2) with 4 in *.
    change (bpow radix2 (-2)) with (/ 4) in *. change (bpow radix2 (-4)) with (/ 16) in *.
    destruct (clamp_of_sound _ _ _ _ Clamp E) as [X Seen]. set (S := exact w s) in *.
    apply (sees_line w Heqo) in V as (i & j & (m & -> & M)%D & (x & -> & Ex)%Seen & z & Q & R).
    pose proof (Rmax_r x t) as P. simpl in Q. rewrite Req_bool_false in Q by lra. subst z.
    apply (rounds_below _ _ _ k (u_small w)) in R; [|easy..]. apply Rabs_le_inv in M, Ex, B. fold S in M.
    apply (Rmult_le_compat_r (Rmax x t)) in R; [|lra]. replace (m / _ * _) with m in R by (field; lra).
    assert (drift * S <= / 4 * S) by (apply Rmult_le_compat_r; lra).
    assert (k * e * S <= / 16 * S) by (apply Rmult_le_compat_r; lra).
    assert (k * x <= k * (exact w a + e * S)) by (apply Rmult_le_compat_l; lra).
    assert (Firm : S <= (k + k) * exact w a) by (unfold Rmax in R; destruct Rle_dec; lra).
    assert (Above : t <= exact w a) by (apply Rmult_le_reg_l with k; lra).
    rewrite Rmax_left in X by easy.
    split; cbn [ratio clamped tiny factor]; autorewrite with real; try easy.
    split; autorewrite with real; [nra|rewrite X, Rabs_pos_eq; lra|].
    intros y (p & -> & Y)%(clamp_close _ _ _ _ Clamp E). exists p. split; [easy|]. clear - Y Firm Ne. nra.
  Qed.
End Clamps.
