(* Errors as multiples of a scale, through quotients and roots as well.

   Whether a quotient overflows depends on the error of its divisor, so these rules cannot wait for
   Range.v. Each shows for itself that its node stays finite. *)

From Coq Require Import Reals ZArith Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Range.
Open Scope R_scope.

Record span := Span { low : dyadic; high : dyadic }.

Definition spans (r : span) (S : R) := 0 < low r /\ low r <= S <= high r.

Definition outward (r : span) : option span :=
  require is_positive (down (low r)) in Some (Span (down (low r)) (up (high r))).

Lemma outward_sound l h r S : outward (Span l h) = Some r -> l <= S <= h -> spans r S.
Proof.
  unfold outward, spans. intros R B. succeeded R. booleans. simpl in *.
  pose proof (down_le l). pose proof (up_ge h). lra.
Qed.

Definition half := pow2 (-1).

Lemma real_half : real half = / 2.
Proof. unfold half. rewrite real_pow2. simpl. lra. Qed.

#[export] Hint Rewrite real_half : real.

Section Rules.
  Context (c : context) (r : span).

  Definition with_rounding (before : dyadic) : option dyadic :=
    require (high r * (one + before) <=? domega)%D in
    Some (up (before + dmax (u c * (one + before)) (deta * inverse_up (low r)))).

  Definition sum_error (x y : dyadic) := with_rounding (dmax x y).
  Definition product_error (x y : dyadic) := with_rounding (x + y + x * y).

  (* [relative] bounds the error of the divisor or radicand, as a share of its own exact value. *)
  Definition quotient_error (x y relative : dyadic) :=
    require (relative <=? half)%D in with_rounding ((x + y) * (one + relative + relative)).

  Definition root_error (x relative : dyadic) :=
    require (relative <=? half)%D in with_rounding (half * x * (one + relative)).
End Rules.

Lemma abs_product p q P Q : Rabs p <= P -> Rabs q <= Q -> Rabs (p * q) <= P * Q.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma abs_quotient p q B : q <> 0 -> Rabs p <= B * Rabs q -> Rabs (p / q) <= B.
Proof.
  intros N H. apply Rmult_le_reg_r with (Rabs q); [now apply Rabs_pos_lt|].
  rewrite <- Rabs_mult. now replace (p / q * q) with p by now field.
Qed.

Lemma quotient_moves x y x' y' Sx Sy ex ey k : y <> 0 -> 0 <= k <= / 2 -> Rabs x <= Sx -> Rabs y <= Sy ->
  Rabs (x' - x) <= ex * Sx -> Rabs (y' - y) <= ey * Sy -> ey * Sy <= k * Rabs y ->
  y' <> 0 /\ Rabs (x' / y' - x / y) <= (ex + ey) * (1 + k + k) * (Sx * Sy / (y * y)).
Proof.
  intros N K Bx By Ex Ey Firm. pose proof (Rabs_pos_lt _ N) as P.
  assert (L : (1 - k) * Rabs y <= Rabs y').
  { pose proof (Rabs_triang_inv y y'). rewrite Rabs_minus_sym in Ey. lra. }
  assert (N' : y' <> 0) by (intros ->; rewrite Rabs_R0 in L; nra). split; [easy|].
  replace (x' / y' - x / y) with (((x' - x) * y - x * (y' - y)) / (y * y')) by now field.
  apply abs_quotient; [nra|].
  assert (Top : Rabs ((x' - x) * y - x * (y' - y)) <= (ex + ey) * (Sx * Sy)).
  { pose proof (abs_product _ _ _ _ Ex By) as A. pose proof (abs_product _ _ _ _ Bx Ey) as B. clear - A B. by_cases. }
  rewrite Rabs_mult. replace (y * y) with (Rabs y * Rabs y) by (unfold Rabs; destruct Rcase_abs; ring).
  replace (_ * (Rabs y * Rabs y')) with ((ex + ey) * (Sx * Sy) * ((1 + k + k) * Rabs y' / Rabs y)) by (field; lra).
  assert (One : 1 <= (1 + k + k) * Rabs y' / Rabs y).
  { apply Rmult_le_reg_r with (Rabs y); [easy|]. unfold Rdiv. rewrite (Rmult_assoc _ (/ _)), Rinv_l by lra.
    assert (1 <= (1 + k + k) * (1 - k)) by (clear - K; nra). clear - K P L H. nra. }
  pose proof (Rabs_pos ((x' - x) * y - x * (y' - y))) as Z. clear - Top One Z. nra.
Qed.

Lemma root_moves x x' S e k : 0 < x -> 0 <= k <= / 2 -> Rabs (x' - x) <= e * S -> e * S <= k * x ->
  0 <= x' /\ Rabs (sqrt x' - sqrt x) <= / 2 * e * (1 + k) * (S / sqrt x).
Proof.
  intros P K E Firm. assert (L : (1 - k) * x <= x') by (apply Rabs_le_inv in E; lra).
  assert (N : 0 <= x') by nra. split; [easy|].
  pose proof (sqrt_lt_R0 x P) as Pr. pose proof (sqrt_pos x') as Pr'.
  rewrite <- (sqrt_sqrt x), <- (sqrt_sqrt x') in E, L by lra.
  set (r := sqrt x) in *. set (r' := sqrt x') in *. clearbody r r'. clear Firm P N.
  assert (Lr : (1 - k) * r <= r') by (destruct (Rle_dec r r'); nra).
  replace (r' - r) with ((r' * r' - r * r) / (r' + r)) by (field; lra).
  apply abs_quotient; [lra|]. rewrite (Rabs_pos_eq (r' + r)) by lra.
  replace (_ * (r' + r)) with (e * S * ((1 + k) * (r' + r) / (2 * r))) by (field; lra).
  assert (One : 1 <= (1 + k) * (r' + r) / (2 * r)).
  { apply Rmult_le_reg_r with (2 * r); [lra|]. unfold Rdiv. rewrite (Rmult_assoc _ (/ _)), Rinv_l by lra.
    assert (2 <= (1 + k) * (2 - k)) by (clear - K; nra). clear - K Pr Lr H. nra. }
  pose proof (Rabs_pos (r' * r' - r * r)) as Z. clear - E One Z. nra.
Qed.

Section Tracking.
  Context {c} (w : execution c).

  Definition close n e := forall v, sees w n v -> exists r, v = Real r /\ Rabs (r - exact w n) <= e.

  Record tracked (n : node) (S : R) (e : dyadic) : Prop := {
    error_nonneg : 0 <= e;
    exact_within : Rabs (exact w n) <= S;
    is_close : close n (e * S) }.

  Lemma eta_share r S : spans r S -> 0 <= eta * inverse_up (low r) /\ eta <= eta * inverse_up (low r) * S.
  Proof.
    intros [P L]. destruct (inverse_up_spec _ P). pose proof eta_pos.
    assert (1 <= inverse_up (low r) * S) by nra. split; nra.
  Qed.

  Lemma with_rounding_sound n r S p e : with_rounding c r p = Some e -> spans r S -> 0 <= p -> Rabs (exact w n) <= S ->
    (forall v, sees w n v -> exists x, rounds (u c) (Real x) v /\ Rabs (x - exact w n) <= p * S) -> tracked n S e.
  Proof.
    unfold with_rounding. intros R Sp Np B P. succeeded R. booleans.
    destruct (eta_share _ _ Sp) as [N0 N1], Sp as [L0 L].
    match goal with |- context [up ?e] => pose proof (up_ge e) as E; set (e' := up e) in *; clearbody e' end.
    autorewrite with real in E, Heqb.
    assert (E1 : p + u c * (1 + p) <= e') by (clear - E; by_cases).
    assert (E2 : p + eta * inverse_up (low r) <= e') by (clear - E; by_cases). clear E.
    split; [lra|easy|]. intros v (x & V & D)%P.
    assert (X : Rabs x <= (1 + p) * S) by (clear - B D; by_cases).
    assert (O : Rabs x <= omega) by nra.
    destruct V as [(s & -> & N)|[[V _]|[V _]]]; [|clear - O V; by_cases..]. exists s. split; [easy|].
    assert (u c * Rabs x <= u c * ((1 + p) * S)) by (apply Rmult_le_compat_l; [apply (u_small w)|easy]).
    apply (Rmult_le_compat_r S) in E1, E2; try lra.
    replace (s - exact w n) with ((s - x) + (x - exact w n)) by ring.
    eapply Rle_trans; [apply Rabs_triang|]. unfold near, Rmax in N. destruct Rle_dec; lra.
  Qed.

  Lemma negation_tracked n a S e : code c n = Some (Neg a) -> tracked a S e -> tracked n S e.
  Proof.
    intros C [N B E]. split; unfold close; rewrite ?(exact_line w C); simpl; [easy|now rewrite Rabs_Ropp|].
    intros v (y & (x & -> & X)%E & ->)%(sees_line w C). eexists. split; [easy|clear - X; by_cases].
  Qed.

  Lemma absolute_tracked n a S e : code c n = Some (Abs a) -> tracked a S e -> tracked n S e.
  Proof.
    intros C [N B E]. split; unfold close; rewrite ?(exact_line w C); simpl; [easy|now rewrite Rabs_Rabsolu|].
    intros v (y & (x & -> & X)%E & ->)%(sees_line w C). eexists. split; [easy|clear - X; by_cases].
  Qed.

  Lemma sum_tracked n a b Sa Sb x y r e :
    (code c n = Some (Add a b) \/ code c n = Some (Add b a)) \/ code c n = Some (Sub a b) ->
    sum_error c r x y = Some e -> spans r (Sa + Sb) -> tracked a Sa x -> tracked b Sb y -> tracked n (Sa + Sb) e.
  Proof.
    intros C R Sp [Na Ba Ea] [Nb Bb Eb].
    assert (M : x * Sa + y * Sb <= Rmax x y * (Sa + Sb)).
    { pose proof (Rmax_l x y). pose proof (Rmax_r x y).
      pose proof (Rabs_pos (exact w a)). pose proof (Rabs_pos (exact w b)). nra. }
    apply (with_rounding_sound _ _ _ _ _ R Sp); rewrite ?real_max; [clear - Na; by_cases|..];
      destruct C as [[C|C]|C]; rewrite (exact_line w C); simpl.
    1-3: clear - Ba Bb; by_cases.
    all: intros v (i & j & I & J & N)%(sees_line w C);
      first [apply Ea in I as (p & -> & I); apply Eb in J as (q & -> & J)
            |apply Eb in I as (p & -> & I); apply Ea in J as (q & -> & J)];
      eexists; (split; [exact N|]);
      (eapply Rle_trans; [|exact M]); clear - I J; by_cases.
  Qed.

  Lemma product_tracked n a b Sa Sb x y r e : code c n = Some (Mul a b) \/ code c n = Some (Mul b a) ->
    product_error c r x y = Some e -> spans r (Sa * Sb) -> tracked a Sa x -> tracked b Sb y -> tracked n (Sa * Sb) e.
  Proof.
    intros C R Sp [Na Ba Ea] [Nb Bb Eb].
    assert (X : exact w n = exact w a * exact w b) by (destruct C as [C|C]; rewrite (exact_line w C); simpl; ring).
    apply (with_rounding_sound _ _ _ _ _ R Sp); autorewrite with real; rewrite ?X; [nra|now apply abs_product|].
    intros v V. assert (exists i j, sees w a i /\ sees w b j /\ rounds (u c) (product i j) v)
      as (i & j & (p & -> & P)%Ea & (q & -> & Q)%Eb & N).
    { destruct C as [C|C]; apply (sees_line w C) in V; [easy|]. destruct V as (i & j & I & J & N). exists j, i.
      destruct (Eb _ I) as (p & -> & _), (Ea _ J) as (q & -> & _). simpl product. now rewrite Rmult_comm. }
    eexists. split; [exact N|].
    pose proof (abs_product _ _ _ _ Ba Q) as A1. pose proof (abs_product _ _ _ _ P Bb) as A2.
    pose proof (abs_product _ _ _ _ P Q) as A3. clear - A1 A2 A3. by_cases.
  Qed.

  Lemma quotient_tracked n a b Sa Sb x y k r e : code c n = Some (Div a b) -> quotient_error c r x y k = Some e ->
    let S := Sa * Sb / (exact w b * exact w b) in
    spans r S -> tracked a Sa x -> tracked b Sb y -> exact w b <> 0 -> y * Sb <= k * Rabs (exact w b) -> tracked n S e.
  Proof.
    unfold quotient_error. intros C R Sp [Na Ba Ea] [Nb Bb Eb] Z Firm.
    destruct (k <=? half)%D eqn:K; [booleans; rewrite real_half in K|easy]. pose proof (Rabs_pos_lt _ Z).
    assert (K0 : 0 <= k) by (assert (0 <= y * Sb) by nra; nra).
    apply (with_rounding_sound _ _ _ _ _ R Sp); autorewrite with real; rewrite ?(exact_line w C); simpl; [nra|..].
    - replace (exact w a / exact w b) with (exact w a * exact w b / (exact w b * exact w b)) by now field.
      apply abs_quotient; [nra|]. rewrite (Rabs_pos_eq (exact w b * _)) by nra.
      replace (_ / _ * _) with (Sa * Sb) by now field. now apply abs_product.
    - intros v (i & j & (p & -> & P)%Ea & (q & -> & Q)%Eb & t & D & N)%(sees_line w C).
      destruct (quotient_moves _ _ _ _ _ _ _ _ k Z (conj K0 K) Ba Bb P Q Firm) as [Z' M].
      simpl in D. rewrite Req_bool_false in D by easy. subst t. eauto.
  Qed.

  Lemma root_tracked n a S x k r e : code c n = Some (Sqrt a) -> root_error c r x k = Some e ->
    spans r (S / sqrt (exact w a)) -> tracked a S x -> 0 < exact w a -> x * S <= k * exact w a ->
    tracked n (S / sqrt (exact w a)) e.
  Proof.
    unfold root_error. intros C R Sp [Na Ba Ea] Z Firm.
    destruct (k <=? half)%D eqn:K; [booleans; rewrite real_half in K|easy]. rewrite Rabs_pos_eq in Ba by lra.
    assert (K0 : 0 <= k) by (assert (0 <= x * S) by nra; nra). pose proof (sqrt_lt_R0 _ Z) as P.
    apply (with_rounding_sound _ _ _ _ _ R Sp); autorewrite with real; rewrite ?(exact_line w C); simpl; [nra|..].
    - rewrite Rabs_pos_eq by lra. apply Rmult_le_reg_r with (sqrt (exact w a)); [easy|].
      rewrite sqrt_sqrt by lra. now replace (_ / _ * _) with S by (field; lra).
    - intros v (i & (p & -> & X)%Ea & N)%(sees_line w C).
      destruct (root_moves _ _ _ _ k Z (conj K0 K) X Firm) as [Z' M].
      simpl in N. rewrite Rlt_bool_false in N by easy. eauto.
  Qed.
End Tracking.
