(* Bounds on a node and on its error, as multiples of a scale S; and how operations carry them. *)

From Coq Require Import Reals ZArith Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Range.
Open Scope R_scope.

Record bounds := {
  least : dyadic;  (* S is at least this, which is what keeps underflow small beside it *)
  size : dyadic;   (* of the exact value *)
  before : dyadic; (* the error before the node's own rounding *)
  error : dyadic }.

Definition unrounded (least size error : dyadic) := Build_bounds least size error error.

Definition rounded c (least size before : dyadic) : option bounds :=
  let size := up size in
  let before := up before in
  require is_positive least in
  Some (Build_bounds (down least) size before
          (up (before + dmax (u c * (size + before)) (deta * inverse_up least)))).

Definition constant_bounds (k : dyadic) := unrounded (dabs k) one zero.

Definition atom_bounds c (n : node) (least : dyadic) : option bounds :=
  let noise := (deta * inverse_up least)%D in
  require is_atom c n && is_positive least in
  if is_input c n then Some (unrounded least one noise) else rounded c least one (noise + noise).

Definition product_bounds c (x y : bounds) :=
  rounded c (least x * least y) (size x * size y) (size x * error y + error x * (size y + error y)).

(* For a sum whose scale is the larger of its operands' scales. *)
Definition largest_bounds c (x y : bounds) :=
  rounded c (dmax (least x) (least y)) (size x + size y) (error x + error y).

(* For a sum whose scale is the total of its operands' scales. *)
Definition total_bounds c (x y : bounds) :=
  rounded c (least x + least y) (dmax (size x) (size y)) (dmax (error x) (error y)).

Section Bounds.
  Context {c} (w : execution c).

  Record bounded (n : node) (S : R) (b : bounds) : Prop := {
    least_ok : 0 <= least b <= S;
    signs_ok : 0 <= size b /\ 0 <= before b /\ 0 <= error b;
    size_ok : Rabs (exact w n) <= size b * S;
    error_ok : forall v, seen w n v -> Rabs (v - exact w n) <= error b * S;
    before_ok : forall v, seen w n v -> exists r, near (u c) r v /\ Rabs (r - exact w n) <= before b * S }.

  Lemma bounded_le n S S' b : bounded n S b -> S <= S' -> bounded n S' b.
  Proof.
    intros [L N B E P] H. split; [lra|easy|nra|intros v V%E; nra|].
    intros v (r & ? & ?)%P. exists r. split; [easy|nra].
  Qed.

  Lemma unrounded_sound n S (l s e : dyadic) : 0 <= l <= S -> 0 <= s -> 0 <= e -> Rabs (exact w n) <= s * S ->
    (forall v, seen w n v -> Rabs (v - exact w n) <= e * S) -> bounded n S (unrounded l s e).
  Proof. intros. split; simpl; eauto using near_refl. Qed.

  Lemma noise_sound (l : dyadic) S : 0 < l <= S -> 0 <= eta * inverse_up l /\ eta <= eta * inverse_up l * S.
  Proof.
    intros [P L]. destruct (inverse_up_spec l P). pose proof eta_pos.
    assert (1 <= inverse_up l * S) by nra. split; nra.
  Qed.

  Lemma rounded_sound n S l s p b : rounded c l s p = Some b ->
    l <= S -> 0 <= s -> 0 <= p -> Rabs (exact w n) <= s * S ->
    (forall v, seen w n v -> exists r, near (u c) r v /\ Rabs (r - exact w n) <= p * S) -> bounded n S b.
  Proof.
    unfold rounded. intros R L Ns Np B P. succeeded R. booleans.
    pose proof (up_ge s). pose proof (up_ge p). set (s' := up s) in *. set (p' := up p) in *. clearbody s' p'.
    destruct (noise_sound l S) as [N0 N1]; [easy|].
    match goal with |- context [up ?e] => pose proof (up_ge e) as E; set (e' := up e) in *; clearbody e' end.
    autorewrite with real in E.
    assert (E1 : p' + u c * (s' + p') <= e') by by_cases.
    assert (E2 : p' + eta * inverse_up l <= e') by by_cases. clear E.
    assert (B' : Rabs (exact w n) <= s' * S) by nra.
    assert (P' : forall v, seen w n v -> exists r, near (u c) r v /\ Rabs (r - exact w n) <= p' * S).
    { intros v (r & ? & ?)%P. exists r. split; [easy|nra]. }
    split; simpl; try easy; [pose proof (down_le l); pose proof (down_nonneg l); lra|lra|].
    intros v (r & N & D)%P'. unfold near in N.
    assert (Rabs r <= (s' + p') * S) by (clear - B' D; by_cases).
    assert (u c * Rabs r <= u c * ((s' + p') * S)) by (apply Rmult_le_compat_l; [apply (u_small w)|easy]).
    apply (Rmult_le_compat_r S) in E1, E2; try lra.
    replace (v - exact w n) with ((v - r) + (r - exact w n)) by ring.
    eapply Rle_trans; [apply Rabs_triang|]. unfold Rmax in N. destruct Rle_dec; lra.
  Qed.

  Context (T : tame w).

  Lemma constant_sound n m e : code c n = Some (Const m e) ->
    bounded n (Rabs (Dyadic m e)) (constant_bounds (Dyadic m e)).
  Proof.
    intros C. pose proof (Rabs_pos (Dyadic m e)).
    apply unrounded_sound; autorewrite with real; rewrite ?(exact_line w C); simpl; try lra.
    intros v ->%(tame_step w T C). by_cases.
  Qed.

  Lemma input_error n v : is_input c n = true -> seen w n v -> Rabs (v - exact w n) <= eta.
  Proof. intros I S. now destruct (input_seen w n _ I S) as (? & [= ->] & ?). Qed.

  Lemma atom_sound n S l b : atom_bounds c n l = Some b -> l <= S -> Rabs (exact w n) <= S -> bounded n S b.
  Proof.
    unfold atom_bounds. intros R L B. destruct (_ && _) eqn:A; [booleans|easy].
    destruct (noise_sound l S) as [N0 N1]; [easy|]. destruct (is_input c n) eqn:I.
    - injection R as <-. apply unrounded_sound; autorewrite with real; try lra.
      intros v V%input_error; (easy || lra).
    - apply (rounded_sound _ _ _ _ _ _ R); autorewrite with real; try lra.
      unfold is_atom in H. unfold is_input in I. destruct (code c n) as [[]|] eqn:C; try easy; booleans;
        intros v (x & y & X%input_error & Y%input_error & N)%(tame_step w T C); try easy;
        eexists; (split; [exact N|]); rewrite (exact_line w C); simpl; clear - X Y N1; by_cases.
  Qed.

  Lemma negation_sound n a S x : code c n = Some (Neg a) -> bounded a S x -> bounded n S x.
  Proof.
    intros C [L N B E P]. assert (O : forall p q, Rabs (- p - - q) = Rabs (p - q)) by (intros; by_cases).
    split; rewrite ?(exact_line w C); simpl; rewrite ?Rabs_Ropp; try easy;
      intros v (y & Y & ->)%(tame_step w T C); [rewrite O; auto|].
    destruct (P y Y) as (r & ? & ?). exists (- r). unfold near. now rewrite !O, Rabs_Ropp.
  Qed.

  Lemma product_sound n a b Sa Sb x y z : code c n = Some (Mul a b) -> product_bounds c x y = Some z ->
    bounded a Sa x -> bounded b Sb y -> bounded n (Sa * Sb) z.
  Proof.
    intros C R [La Na Ba Ea _] [Lb Nb Bb Eb _].
    assert (M : forall p q P Q, Rabs p <= P -> Rabs q <= Q -> Rabs (p * q) <= P * Q).
    { intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. }
    apply (rounded_sound _ _ _ _ _ _ R); autorewrite with real; rewrite ?(exact_line w C); simpl.
    1-3: clear - La Lb Na Nb; nra.
    - specialize (M _ _ _ _ Ba Bb). lra.
    - intros v (p & q & P%Ea & Q%Eb & N)%(tame_step w T C). eexists. split; [exact N|].
      pose proof (M _ _ _ _ Ba Q) as A1. pose proof (M _ _ _ _ P Bb) as A2. pose proof (M _ _ _ _ P Q) as A3.
      clear - A1 A2 A3. by_cases.
  Qed.

  Definition is_sum n a b := code c n = Some (Add a b) \/ code c n = Some (Sub a b).

  Lemma sum_sound n a b Sa Sb S x y l s p z : is_sum n a b -> rounded c l s p = Some z ->
    bounded a Sa x -> bounded b Sb y -> l <= S -> 0 <= s -> 0 <= p ->
    size x * Sa + size y * Sb <= s * S -> error x * Sa + error y * Sb <= p * S -> bounded n S z.
  Proof.
    intros C R [_ _ Ba Ea _] [_ _ Bb Eb _] L Ns Np B E.
    apply (rounded_sound _ _ _ _ _ _ R); try easy; destruct C as [C|C]; rewrite (exact_line w C); simpl.
    1,2: clear - Ba Bb B; by_cases.
    all: intros v (i & j & I%Ea & J%Eb & N)%(tame_step w T C); eexists; (split; [exact N|]);
      clear - I J E; by_cases.
  Qed.

  Lemma largest_sound n a b Sa Sb x y z : is_sum n a b -> largest_bounds c x y = Some z ->
    bounded a Sa x -> bounded b Sb y -> bounded n (Rmax Sa Sb) z.
  Proof.
    intros C R A B. pose proof (Rmax_l Sa Sb). pose proof (Rmax_r Sa Sb).
    apply (sum_sound _ _ _ _ _ _ _ _ _ _ _ _ C R A B); autorewrite with real;
      destruct A as [? ? _ _ _], B as [? ? _ _ _]; [apply Rmax_lub|..]; nra.
  Qed.

  Lemma total_sound n a b Sa Sb x y z : is_sum n a b -> total_bounds c x y = Some z ->
    bounded a Sa x -> bounded b Sb y -> bounded n (Sa + Sb) z.
  Proof.
    intros C R A B. apply (sum_sound _ _ _ _ _ _ _ _ _ _ _ _ C R A B); autorewrite with real;
      destruct A as [? ? _ _ _], B as [? ? _ _ _]; unfold Rmax; try destruct Rle_dec; nra.
  Qed.
End Bounds.
