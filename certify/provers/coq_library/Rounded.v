(* Filters that run on the rounded coordinates of constructed points, and give the sign at the exact ones. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Bounds Magnitudes Errors Checker Spelling.
From Certify Require SemiStatic.
Import ListNotations.
Open Scope R_scope.

(* Each exact input is within 2^-31 radii of the one that the filter reads. The radius is the last of those. *)
Definition reach : dyadic := Dyadic 1 (-31).

Definition stands_for (read exact : list R) : Prop :=
  Forall2 (fun r x => Rabs (x - r) <= reach * Rabs (last read 0)) read exact.

Lemma last_is_nth (xs : list R) : last xs 0 = nth (List.length xs - 1) xs 0.
Proof. induction xs as [|x [|y xs] IH]; [easy..|]. simpl in *. now rewrite IH, Nat.sub_0_r. Qed.

Lemma each_within d read exact : 0 <= d -> Forall2 (fun r x => Rabs (x - r) <= d) read exact ->
  forall k, Rabs (nth k exact 0 - nth k read 0) <= d.
Proof. intros D. induction 1; intros [|k]; simpl; auto; by_cases. Qed.

Section Drift.
  Context {scale : Type} (c : context) (k : scaling scale) (radius : node) (position : nat).

  (* In units of a scale: a node's size at the inputs that are read, and how far the exact ones move it. *)
  Definition drift := (scale * dyadic * dyadic)%type.

  Definition moved_input (n : node) (x : drift) : option drift :=
    let '(s, large, far) := x in
    match code c n, code c radius with
    | Some (Input _), Some (Input j) =>
        require (j =? position)%nat in let? (t, b) := leaf k radius (Input j) in let? s := plus k s t in
        Some (s, large, (far + reach * size b)%D)
    | _, _ => None
    end.

  Definition drift_rule (t : table drift) (n : node) (o : operation) : option drift :=
    match leaf k n o, o with
    | Some (s, b), Const _ _ => Some (s, size b, zero)
    | Some (s, b), Input _ => moved_input n (s, size b, zero)
    | Some (s, b), (Add p q | Sub p q) => let? x := moved_input p (s, size b, zero) in moved_input q x
    | None, (Add a b | Sub a b) =>
        let? (p, x, d) := t a in let? (q, y, e) := t b in let? s := plus k p q in
        Some (s, up (x + y), up (d + e))
    | None, Mul a b =>
        let? (p, x, d) := t a in let? (q, y, e) := t b in let? s := times k p q in
        Some (s, up (x * y), up (x * e + d * (y + e)))
    | _, _ => None
    end.

  Definition threshold_allows (m : table magnitude) (value threshold : node) : bool :=
    is_some (
      let? (p, x) := tabulate (error_rule c k) (lines c) value in
      let? (q, _, far) := tabulate drift_rule (lines c) value in
      let? s := plus k p q in
      require outweighs c k m (before x + far) s value threshold in Some tt).

  Context (w : execution c) (T : tame w) (S : scale -> R) (K : sound_scaling c k w S) (L : totals k = false)
    (truth : list R) (true_at : node -> R)
    (Near : forall i, Rabs (nth i truth 0 - nth i (inputs w) 0) <= reach * Rabs (nth position (inputs w) 0))
    (Step : forall n o, code c n = Some o -> true_at n = meaning truth true_at o).

  Definition within (value distance : R) (x : drift) :=
    let '(s, large, far) := x in
    0 <= S s /\ 0 <= large /\ 0 <= far /\ Rabs value <= large * S s /\ distance <= far * S s.

  Let moved n := Rabs (true_at n - exact w n).

  Lemma larger p q s : plus k p q = Some s -> S p <= S s /\ S q <= S s.
  Proof. intros H%(plus_ok _ _ _ _ K). rewrite L in H. by_cases. Qed.

  Lemma moved_input_sound n x y value distance : moved_input n x = Some y -> within value distance x ->
    within value (distance + moved n) y.
  Proof.
    destruct x as [[s large] far]. unfold moved_input, moved. intros H (A & B & C & D & E).
    destruct (code c n) as [[i| | | | | | | | |]|] eqn:Cn; try easy.
    rewrite (Step _ _ Cn), (exact_line w Cn). cbn [meaning]. pose proof (Near i).
    destruct (code c radius) as [[j| | | | | | | | |]|] eqn:Cr; try easy.
    destruct (Nat.eqb_spec j position) as [->|]; [|easy].
    destruct (leaf k radius (Input position)) as [[t b]|] eqn:F; [|easy].
    destruct (plus k s t) as [s'|] eqn:P; [apply larger in P|easy]. injection H as <-.
    destruct (leaf_ok _ _ _ _ K _ _ _ _ Cr F) as [_ [N _] Size _ _].
    rewrite (exact_line w Cr) in Size. cbn [meaning] in Size.
    assert (0 < reach) by now apply is_positive_true. unfold within. rewrite real_add, real_mul.
    assert (Rabs (nth position (inputs w) 0) <= size b * S s') by nra. repeat split; nra.
  Qed.

  Lemma within_le value d e x : within value d x -> e <= d -> within value e x.
  Proof. destruct x as [[? ?] ?]. simpl. lra. Qed.

  Lemma within_up value d s (x y : dyadic) : within value d (s, x, y) -> within value d (s, up x, up y).
  Proof. pose proof (up_ge x). pose proof (up_ge y). simpl. intros (? & ? & ? & ? & ?). repeat split; nra. Qed.

  Lemma drift_sound : all (fun n => within (exact w n) (moved n)) (tabulate drift_rule (lines c)).
  Proof.
    apply (analysis_sound w). intros t n o z A C R. unfold drift_rule in R.
    destruct (leaf k n o) as [[s b]|] eqn:F.
    - assert (W : within (exact w n) 0 (s, size b, zero)).
      { destruct (leaf_ok _ _ _ _ K _ _ _ _ C F) as [? [? _] ? _ _]. unfold within. rewrite real_zero. lra. }
      destruct o; try easy.
      1: { eapply within_le; [eapply moved_input_sound; eauto|lra]. }
      1: { injection R as <-. eapply within_le; [exact W|]. unfold moved.
           rewrite (Step _ _ C), (exact_line w C). cbn [meaning]. by_cases. }
      all: destruct (moved_input a) eqn:M; [|easy];
        (eapply within_le; [eapply moved_input_sound; [exact R|eapply moved_input_sound; eauto]|]);
        unfold moved; rewrite (Step _ _ C), (exact_line w C); cbn [meaning]; by_cases.
    - destruct o; try easy; destruct (t a) as [[[p x] d]|] eqn:X; try easy;
        destruct (t b) as [[[q y] e]|] eqn:Y; try easy; apply A in X as (? & ? & ? & X & DX), Y as (? & ? & ? & Y & DY).
      1-2: destruct (plus k p q) eqn:P; [apply larger in P as [? ?]|easy].
      3: destruct (times k p q) eqn:P; [apply (times_ok _ _ _ _ K) in P|easy].
      all: injection R as <-; apply within_up; unfold within, moved in *; autorewrite with real;
        rewrite (Step _ _ C), (exact_line w C); cbn [meaning].
      1-2: assert (x * S p <= x * S s /\ y * S q <= y * S s /\ d * S p <= d * S s /\ e * S q <= e * S s)
        by (repeat split; nra); rewrite !Rmult_plus_distr_r; repeat split; by_cases.
      set (u := exact w a) in *. set (v := exact w b) in *.
      replace (true_at a * true_at b - u * v)
        with (u * (true_at b - v) + (true_at a - u) * v + (true_at a - u) * (true_at b - v)) by ring.
      assert (M : forall f g (i j : R), 0 <= i -> 0 <= j -> Rabs f <= i * S p -> Rabs g <= j * S q ->
        Rabs (f * g) <= i * j * S s).
      { intros f g i j I J Hf Hg. rewrite Rabs_mult. apply Rle_trans with (i * S p * (j * S q)).
        - apply Rmult_le_compat; auto using Rabs_pos.
        - assert (0 <= i * j) by nra. nra. }
      repeat split; [nra|nra|nra|now apply M|].
      eapply Rle_trans; [apply Rabs_triang|]. eapply Rle_trans; [apply Rplus_le_compat_r, Rabs_triang|].
      pose proof (M _ _ x e ltac:(easy) ltac:(easy) X DY). pose proof (M _ _ d y ltac:(easy) ltac:(easy) DX Y).
      pose proof (M _ _ d e ltac:(easy) ltac:(easy) DX DY). lra.
  Qed.

  Lemma threshold_allows_sound m value threshold : all (is_magnitude w) m ->
    threshold_allows m value threshold = true -> gives_sign c w value threshold (true_at value).
  Proof.
    unfold threshold_allows. intros M H.
    destruct (tabulate (error_rule c k) (lines c) value) as [[p x]|] eqn:E; [|easy].
    destruct (tabulate drift_rule (lines c) value) as [[[q large] far]|] eqn:D; [|easy].
    destruct (plus k p q) as [s|] eqn:P; [apply larger in P|easy]. destruct outweighs eqn:O; [|easy].
    apply (errors_sound c k w T S K) in E as [_ N _ _ B]. apply drift_sound in D as (? & ? & ? & _ & D).
    cbn [fst snd] in *. apply (outweighs_sound c k w T S m _ _ _ _ _ K M O); rewrite real_add; [lra|].
    intros v (r & ? & Error)%B. exists r. split; [easy|]. unfold moved in D.
    assert (before x * S p <= before x * S s /\ far * S q <= far * S s) by (split; nra).
    rewrite Rmult_plus_distr_r. by_cases.
  Qed.
End Drift.

Definition check_rounded (u clamp : dyadic) (groups : list node) (radius : node) (position : nat) (f : filter) :=
  let c := context_of u f in
  let m := magnitudes c clamp in
  is_runnable u f && never_overflows c (limits (gauges c) (guards f))
  && threshold_allows c (SemiStatic.semi_static c (gauges c) m groups) radius position m (value f) (threshold f).

Theorem check_rounded_sound u clamp groups radius f read exact s :
  check_rounded u clamp groups radius (List.length read - 1) f = true ->
  stands_for read exact -> may_return u f read s -> s = sign (exact_value f exact).
Proof.
  unfold check_rounded, stands_for. rewrite last_is_nth. intros [[W T]%andb_prop A]%andb_prop Near R.
  assert (P : 0 < reach) by now apply is_positive_true.
  pose proof (each_within _ _ _ (Rmult_le_pos _ _ (Rlt_le _ _ P) (Rabs_pos _)) Near) as Each.
  destruct (execution_of _ _ _ _ W R) as (w & <- & _ & G & v & t & V & Vt & Less & ->).
  apply (never_overflows_sound w _ (limits_sound w _ G)) in T. pose proof (magnitudes_sound w T) as M.
  edestruct SemiStatic.semi_static_sound as [S K]; [exact T|apply gauges_sound|apply M|].
  eapply (threshold_allows_sound _ _ _ _ w T S K eq_refl exact _ Each (exact_step u f exact W) _ _ _ (M _) A); eauto.
Qed.

Lemma rounded_theorem u clamp groups radius parts f read exact s x :
  stands_for read exact -> may_return u f read s ->
  check_rounded u clamp groups radius (List.length read - 1) f = true ->
  spelled (program f) (code_of (program f)) exact (PositiveMap.empty R) parts (value f) = x -> s = sign x.
Proof.
  intros N R A <-. rewrite spelled_spec; [exact (check_rounded_sound _ _ _ _ _ _ _ _ A N R)|].
  apply andb_prop in A as [[W _]%andb_prop _]. exact (exact_step u f exact W).
Qed.

(* As [run_checker] of Filters.v. *)
Ltac run_rounded_checker clamp groups radius parts :=
  intros *;
  let near := fresh in
  let returned := fresh in
  intros near returned; apply (rounded_theorem _ clamp groups radius parts _ _ _ _ _ near returned);
  clear near returned;
  [ cbn [List.length Nat.sub]; clear;
    tryif abstract (vm_cast_no_check (eq_refl true)) then idtac else fail "The checker refuses the filter"
  | ].
