(* What a guard that holds says about the atoms in it, even if computing the guard overflowed. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program.
Import ListNotations.
Open Scope R_scope.

(** * Lower bounds that survive overflow *)

Definition at_least (m : R) (v : number) := match v with Real r => m <= r | PlusInf => True | _ => False end.

(* Lower bounds are capped at some h, so that a fixed share of h pays for each rounding. *)
Definition cap (h : R) := 2 ^ 60 * eta <= h <= omega.

Lemma at_least_le m m' v : at_least m v -> m' <= m -> at_least m' v.
Proof. destruct v; simpl; lra. Qed.

Lemma rounds_opposite u x v : rounds u x v -> rounds u (opposite x) (opposite v).
Proof.
  destruct x; simpl; try now intros ->.
  intros [(s & -> & N)|[(O & V)|(O & V)]].
  - left. exists (- s). split; [easy|]. unfold near in *.
    replace (- s - - r) with (- (s - r)) by ring. now rewrite !Rabs_Ropp.
  - right; right. split; [lra|]. destruct V as [-> | ->]; auto.
  - right; left. split; [lra|]. destruct V as [-> | ->]; simpl; rewrite ?Ropp_involutive; auto.
Qed.

Lemma rounds_at_least u h m x v : 0 <= u <= / 2 ^ 51 -> cap h -> - h <= m <= h ->
  at_least m x -> rounds u x v -> at_least (m - h / 2 ^ 50) v.
Proof.
  unfold cap. intros U H M X R. pose proof eta_pos. destruct x; simpl in *; try now subst.
  destruct R as [(s & -> & N)|[(O & [-> | ->])|(O & _)]]; simpl; try lra.
  assert (u * Rabs r <= / 2 ^ 51 * Rabs r) by (apply Rmult_le_compat_r; [apply Rabs_pos|lra]).
  unfold near in N. set (e := u * Rabs r) in *. clearbody e. by_cases.
Qed.

Lemma product_at_least m x y : 0 < m -> at_least m x -> at_least m y -> at_least (m * m) (product x y).
Proof.
  destruct x, y; simpl; try easy; intros; unfold sign; rewrite ?Rcompare_Gt by lra; simpl; (easy || nra).
Qed.

Lemma product_opposite x y : product (opposite x) (opposite y) = product x y.
Proof.
  assert (S : forall r, sign (- r) = (- sign r)%Z).
  { intros r. unfold sign. destruct (Rcompare_spec r 0), (Rcompare_spec (- r) 0); (easy || lra). }
  destruct x, y; cbn [opposite product sign_of]; rewrite ?S; f_equal; (ring || lia).
Qed.

Lemma eta_small : 2 ^ 60 * eta <= 1 <= omega.
Proof.
  unfold eta, omega. change 1024%Z with (1 + 1023)%Z. rewrite bpow_plus.
  pose proof (bpow_le radix2 (-1022) (-60)). pose proof (bpow_le radix2 971 1023).
  pose proof (bpow_le radix2 0 1023). change (bpow radix2 1) with 2. change (bpow radix2 0) with 1 in *.
  assert (bpow radix2 (-60) = / 2 ^ 60) by (simpl; lra).
  specialize (H ltac:(easy)). specialize (H0 ltac:(easy)). specialize (H1 ltac:(easy)). lra.
Qed.

Lemma cap_sqrt h : cap h -> cap (sqrt h) /\ sqrt h * sqrt h = h.
Proof.
  unfold cap. intros H. pose proof eta_pos. pose proof eta_small. pose proof (sqrt_pos h).
  assert (E : sqrt h * sqrt h = h) by (apply sqrt_sqrt; lra).
  split; [|easy]. destruct (Rle_dec (sqrt h) 1); split; nra.
Qed.

Section Atoms.
  Context {c} (w : execution c) (a : node) (A : is_atom c a = true).

  Lemma atom_at_least h v : cap h -> sees w a v ->
    (- h / 2 <= exact w a -> at_least (Rmin (exact w a) h - h / 2 ^ 49) v) /\
    (exact w a <= h / 2 -> at_least (Rmin (- exact w a) h - h / 2 ^ 49) (opposite v)).
  Proof.
    intros H S. destruct (atom_seen w a v A S) as (r & E & R). pose proof eta_pos. pose proof (proj1 H).
    split; intros D; [|apply rounds_opposite in R].
    - eapply at_least_le; [eapply (rounds_at_least _ h (Rmin (exact w a) h - 2 * eta) _ _ (u_small w) H)|];
        try exact R; simpl at_least; by_cases.
    - eapply at_least_le; [eapply (rounds_at_least _ h (Rmin (- exact w a) h - 2 * eta) _ _ (u_small w) H)|];
        try exact R; simpl at_least; by_cases.
  Qed.

  Lemma absolute_at_least h v : cap h -> sees w a v ->
    at_least (Rmin (Rabs (exact w a)) h - h / 2 ^ 49) (absolute v).
  Proof.
    intros H S. destruct (atom_at_least h v H S) as [P N]. pose proof eta_pos. destruct H.
    destruct (Rle_dec 0 (exact w a)); [specialize (P ltac:(lra)); clear N|specialize (N ltac:(lra)); clear P];
      destruct v; cbn [at_least absolute opposite] in *; (easy || by_cases).
  Qed.

  Lemma square_at_least h x y : cap h -> sees w a x -> sees w a y ->
    at_least (Rmin (exact w a * exact w a) h - h / 2 ^ 48) (product x y).
  Proof.
    intros H X Y. destruct (cap_sqrt h H) as [K <-]. clear H. set (k := sqrt h) in *. clearbody k.
    destruct (atom_at_least k x K X) as [PX NX], (atom_at_least k y K Y) as [PY NY].
    assert (0 < k) by (pose proof eta_pos; destruct K; lra). set (d := exact w a) in *. clearbody d.
    assert (large : forall d x y, k / 2 ^ 48 <= d -> at_least (Rmin d k - k / 2 ^ 49) x ->
      at_least (Rmin d k - k / 2 ^ 49) y -> at_least (Rmin (d * d) (k * k) - k * k / 2 ^ 48) (product x y)).
    { clear - H. intros d x y D X Y.
      eapply at_least_le; [apply product_at_least; [|exact X|exact Y]; by_cases|].
      unfold Rmin. repeat destruct Rle_dec; nra. }
    destruct (Rle_dec (k / 2 ^ 48) d); [apply large; [easy|apply PX; lra|apply PY; lra]|].
    destruct (Rle_dec (k / 2 ^ 48) (- d)).
    { rewrite <- product_opposite. replace (d * d) with (- d * - d) by ring.
      apply large; [easy|apply NX; lra|apply NY; lra]. }
    clear large. specialize (PX ltac:(lra)). specialize (NX ltac:(lra)).
    specialize (PY ltac:(lra)). specialize (NY ltac:(lra)). rewrite Rmin_left in PX, NX, PY, NY by lra.
    destruct x as [x| | |], y as [y| | |]; try easy. cbn [at_least opposite product] in *.
    pose proof (Rmin_l (d * d) (k * k)).
    assert (d * d <= k * k / 2 ^ 96) by (clear - n n0; nra).
    assert (B : - k / 2 ^ 46 <= x + y /\ - k / 2 ^ 46 <= x - y <= k / 2 ^ 46) by lra.
    assert ((x - y) * (x - y) <= k * k / 2 ^ 92) by (clear - B; nra).
    pose proof (Rle_0_sqr (x + y)). pose proof (Rle_0_sqr k). unfold Rsqr in *. lra.
  Qed.
End Atoms.

(** * Gauges: maxima and sums of constants, absolute values of atoms and squares of atoms *)

Inductive member := Plain (atom : node) | Squared (atom : node).

Record gauge := { length : Z; members : list member }.

Definition gauge_rule c (t : table gauge) (_ : node) (o : operation) : option gauge :=
  match o with
  | Const m e => require (zero <=? Dyadic m e)%D in Some (Build_gauge 0 [])
  | Abs a => require is_atom c a in Some (Build_gauge 1 [Plain a])
  | Mul a b => require (a =? b)%positive && is_atom c a in Some (Build_gauge 1 [Squared a])
  | Add a b | Max a b =>
      let? g := t a in
      let? h := t b in
      let k := (length g + length h + 1)%Z in
      require (k <=? 16384)%Z in Some (Build_gauge k (members g ++ members h))
  | _ => None
  end.

Definition gauges c : table gauge := tabulate (gauge_rule c) (lines c).

Section Gauges.
  Context {c} (w : execution c).

  Definition measure (m : member) :=
    match m with Plain a => Rabs (exact w a) | Squared a => exact w a * exact w a end.

  Record is_gauge (n : node) (g : gauge) : Prop := {
    gauge_nonneg : 0 <= exact w n;
    gauge_length : 0 <= IZR (length g) <= 16384;
    gauge_members : forall m, In m (members g) -> measure m <= exact w n;
    gauge_seen : forall h v, cap h -> sees w n v ->
      at_least (Rmin (exact w n) h - IZR (length g) * h / 2 ^ 47) v }.

  Lemma gauges_sound : all is_gauge (gauges c).
  Proof.
    apply (analysis_sound w). intros t n o g T C R. pose proof (exact_line w C) as X.
    pose proof (fun v => @sees_line _ w _ _ v C) as S. pose proof eta_pos as Eta.
    destruct o; try easy; unfold gauge_rule in R; succeeded R; booleans; cbn [meaning may_give] in X, S.
    - rewrite real_zero in *. split; cbn [length members]; rewrite ?X; try (easy || lra).
      intros h v _ ->%S. simpl at_least. by_cases.
    - split; cbn [length members]; rewrite ?X; [apply Rabs_pos|lra|intros m [<-|[]]; apply Rle_refl|].
      intros h v H (x & V & ->)%S. eapply at_least_le; [now apply (absolute_at_least w a Heqb h)|].
      destruct H; lra.
    - destruct (T _ _ Heqo) as [Na La Ma Sa], (T _ _ Heqo0) as [Nb Lb Mb Sb].
      apply Z.leb_le, IZR_le in Heqb0. rewrite !plus_IZR in Heqb0.
      split; cbn [length members]; rewrite ?X, ?plus_IZR; try lra.
      + intros m [I%Ma|I%Mb]%in_app_or; lra.
      + intros h v H (x & y & Vx & Vy & V)%S. apply (Sa h _ H) in Vx. apply (Sb h _ H) in Vy.
        set (k := IZR (length g0) + IZR (length g1)). pose proof (proj1 H).
        assert (0 <= k * h <= 16384 * h) by (unfold k; nra).
        eapply at_least_le;
          [eapply (rounds_at_least _ h (Rmin (exact w a + exact w b) h - k * h / 2 ^ 47) _ _ (u_small w) H)|];
          try exact V; [by_cases| |lra].
        unfold k. destruct x, y; cbn [at_least sum] in *; (easy || by_cases).
    - pose proof (Rle_0_sqr (exact w b)) as Q. unfold Rsqr in Q.
      split; cbn [length members]; rewrite ?X; [easy|lra|intros m [<-|[]]; apply Rle_refl|].
      intros h v H' (x & y & Vx & Vy & V)%S. pose proof (proj1 H').
      eapply at_least_le;
        [eapply (rounds_at_least _ h _ _ _ (u_small w) H'); [|apply (square_at_least w b H0 h x y)|]|];
        (easy || by_cases).
    - destruct (T _ _ Heqo) as [Na La Ma Sa], (T _ _ Heqo0) as [Nb Lb Mb Sb].
      apply Z.leb_le, IZR_le in Heqb0. rewrite !plus_IZR in Heqb0.
      split; cbn [length members]; rewrite ?X, ?plus_IZR; [by_cases|lra| |].
      + intros m [I%Ma|I%Mb]%in_app_or; by_cases.
      + intros h v H (x & y & Vx & Vy & V)%S. apply (Sa h _ H) in Vx. apply (Sb h _ H) in Vy. destruct H.
        assert (0 <= IZR (length g0) * h /\ 0 <= IZR (length g1) * h) by (split; nra).
        destruct V as [[-> V]|[-> V]], x, y; cbn [at_least less] in *; (easy || by_cases).
  Qed.
End Gauges.

(** * Bounds on atoms, from the guards *)

Definition limits_of (t : table gauge) (g : guard) : list (node * dyadic) :=
  let (n, limit) := g in
  match t n with
  | Some g =>
      if (pow2 (-963) <=? limit)%D && (limit <=? pow2 1022)%D then
        let b := up (limit * (one + Dyadic (length g) (-46))) in
        let root := sqrt_up b in
        map (fun m => match m with Plain a => (a, b) | Squared a => (a, root) end) (members g)
      else []
  | None => []
  end.

Definition limits (t : table gauge) (gs : list guard) : table dyadic :=
  let found := flat_map (limits_of t) gs in
  fun n => option_map snd (find (fun entry => (fst entry =? n)%positive) found).

Definition guards_hold {c} (w : execution c) (gs : list guard) :=
  forall n limit, In (Below n limit) gs -> exists g, sees w n g /\ less g (Real limit).

Lemma cap_double (x : R) : bpow radix2 (-963) <= x <= bpow radix2 1022 -> cap (2 * x).
Proof.
  unfold cap, eta, omega. change (-963)%Z with (59 + -1022)%Z. change 1024%Z with (2 + 1022)%Z.
  rewrite !bpow_plus. replace (bpow radix2 59) with (2 ^ 59) by (simpl; lra). change (bpow radix2 2) with 4.
  pose proof (bpow_le radix2 971 1022 ltac:(easy)). pose proof (bpow_gt_0 radix2 971). lra.
Qed.

Lemma limits_sound {c} (w : execution c) gs : guards_hold w gs ->
  all (fun n (b : dyadic) => Rabs (exact w n) <= b) (limits (gauges c) gs).
Proof.
  intros G a b. unfold limits. destruct find as [[a' b']|] eqn:F; [intros [= ->]|easy].
  apply find_some in F as [([n limit] & (v & S & V)%G & I)%in_flat_map E]. simpl in E. booleans.
  unfold limits_of in I. destruct (gauges c n) as [g|] eqn:Hg; [|easy].
  destruct (_ && _) eqn:B; [|easy]. booleans. rewrite real_pow2 in *.
  destruct (gauges_sound w _ _ Hg) as [N L M Sg]. pose proof (bpow_gt_0 radix2 (-963)).
  apply (Sg (2 * limit)) in S; [|now apply cap_double].
  set (top := up _) in I. assert (T : exact w n <= top).
  { eapply Rle_trans; [|apply up_ge]. autorewrite with real.
    replace (real (Dyadic (length g) (-46))) with (IZR (length g) / 2 ^ 46) by (unfold real; simpl; lra).
    assert (IZR (length g) * limit <= 16384 * limit) by nra.
    destruct v; cbn [at_least less] in *; (easy || by_cases). }
  apply in_map_iff in I as ([m|m] & [= -> <-] & I%M); cbn [measure] in I; [lra|].
  eapply Rle_trans; [|apply root_spec; lra]. rewrite <- sqrt_Rsqr_abs. apply sqrt_le_1_alt. unfold Rsqr; lra.
Qed.
