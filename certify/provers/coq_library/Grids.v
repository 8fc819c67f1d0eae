(* A filter's threshold bounds its error. On a grid, a value that small is a whole multiple of something larger. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Bounds Magnitudes Errors Checker Algebra Graph.
Import ListNotations.
Open Scope R_scope.

Definition stays_near {c} (w : execution c) (value threshold : node) :=
  forall v t, sees w value (Real v) -> sees w threshold (Real t) -> Rabs (exact w value) <= 2 * (Rabs v + t).

Lemma threshold_bounds {scale} c (k : scaling scale) (w : execution c) S m value threshold :
  tame w -> sound_scaling c k w S -> all (is_magnitude w) m -> threshold_suffices c k m value threshold = true ->
  stays_near w value threshold.
Proof.
  unfold threshold_suffices, outweighs. intros T K M H v t V Vt.
  destruct tabulate as [[s x]|] eqn:E; [|easy]. destruct (m threshold) as [y|] eqn:Y; [|easy].
  destruct (unpadded y) as [b|] eqn:B; [|easy]. booleans.
  apply (errors_sound c k w T S K) in E as [_ N _ _ P]. simpl in N, P. destruct (P _ V) as (r & Near & Error).
  destruct (unpadded_sound w _ _ _ B (M _ _ Y)) as [_ [L _ _ Et _]]. apply Et in Vt.
  assert (P32 : bpow radix2 (-32) = / 2 ^ 32) by (simpl; lra).
  apply (covered_ok c k w S K) in H0; autorewrite with real in *; rewrite P32 in *; [|lra].
  replace (bpow radix2 (-34)) with (/ 2 ^ 34) in * by (simpl; lra).
  change (-982)%Z with (40 + -1022)%Z in H. rewrite bpow_plus in H. fold eta in H.
  replace (bpow radix2 40) with (2 ^ 40) in H by (simpl; lra). pose proof eta_pos.
  assert (error b * exact w threshold <= / 2 ^ 34 * exact w threshold) by nra.
  assert (u c * Rabs r <= / 2 ^ 51 * Rabs r) by (apply Rmult_le_compat_r; [apply Rabs_pos|apply (u_small w)]).
  unfold near in Near. set (e := u c * Rabs r) in *. clearbody e. apply Rabs_le_inv in Vt, Error, Near.
  apply Rabs_le. by_cases.
Qed.

Definition bounds_error (h : hint) : bool := match h with Bfs _ => false | _ => true end.

Definition degree_in (g : graph) (on : grid) (root : node) : option nat :=
  let needs n := match operation_at g n with Some o => operands o | None => [] end in
  let rule (t : table nat) n :=
    let? o := operation_at g n in
    match o with
    | Input k => option_map snd (find (fun p => fst p =? k)%nat (grid_powers on))
    | Const _ e => require (0 <=? e)%Z in Some O
    | Neg a => t a
    | Add a b | Sub a b => let? d := t a in let? e :=
      t b in require (d =? e)%nat || grid_has_one on in Some (Nat.max d e)
    | Mul a b => let? d := t a in let? e := t b in Some (d + e)%nat
    | _ => None
    end in
  explore needs rule [root] root.

Definition has_degree g on root : bool :=
  match degree_in g on root with Some d => (d =? grid_degree on)%nat | None => false end.

Lemma multiple_raised unit d e r :
  (d <= e)%nat -> d = e \/ is_multiple unit 1 -> is_multiple (unit ^ d) r -> is_multiple (unit ^ e) r.
Proof.
  intros L [<-|[one O]]; [easy|]. induction L as [|e L IH]; [easy|]. intros [z ->]%IH. exists (z * one)%Z.
  rewrite mult_IZR, <- (Rmult_1_r (IZR z * _)), O. simpl. ring.
Qed.

Lemma degree_in_sound g on xs unit root d : valid g -> degree_in g on root = Some d ->
  (forall k power, In (k, power) (grid_powers on) -> is_multiple (unit ^ power) (nth k xs 0)) ->
  (grid_has_one on = true -> is_multiple unit 1) -> is_multiple (unit ^ d) (value_at g xs root).
Proof.
  intros V H Inputs One. revert H. apply (explore_sound _ _ (fun n d => is_multiple (unit ^ d) (value_at g xs n))).
  clear d. intros t n d T R. destruct (operation_at g n) as [o|] eqn:O; [rewrite (V xs _ _ O)|easy].
  assert (Both : forall a b i j, t a = Some i -> t b = Some j -> (i =? j)%nat || grid_has_one on = true ->
    is_multiple (unit ^ Nat.max i j) (value_at g xs a) /\ is_multiple (unit ^ Nat.max i j) (value_at g xs b)).
  { intros a b i j A%T B%T [<-%Nat.eqb_eq|W%One]%orb_prop; [now rewrite Nat.max_id|].
    split; (eapply multiple_raised; [|now right|eassumption]); lia. }
  destruct o; try easy; cbn [meaning].
  - destruct find as [[k power]|] eqn:F; [injection R as <-|easy]. apply find_some in F as [I <-%Nat.eqb_eq].
    now apply Inputs.
  - succeeded R. rewrite whole_dyadic by now apply Z.leb_le. eexists. now rewrite Rmult_1_r.
  - destruct (T _ _ R) as [z ->]. exists (- z)%Z. rewrite opp_IZR. ring.
  - succeeded R. destruct (Both _ _ _ _ Heqo Heqo0 Heqb0) as [[y ->] [z ->]]. exists (y + z)%Z. rewrite plus_IZR. ring.
  - succeeded R. destruct (Both _ _ _ _ Heqo Heqo0 Heqb0) as [[y ->] [z ->]]. exists (y - z)%Z. rewrite minus_IZR. ring.
  - succeeded R. destruct (T _ _ Heqo) as [y ->], (T _ _ Heqo0) as [z ->]. exists (y * z)%Z. rewrite mult_IZR, pow_add.
    ring.
Qed.

Lemma small_multiple step r : Rabs r < step -> is_multiple step r -> r = 0.
Proof.
  intros L [z ->]. assert (0 < step) by (eapply Rle_lt_trans; [apply Rabs_pos|exact L]).
  rewrite Rabs_mult, <- abs_IZR, (Rabs_pos_eq step) in L by lra. assert (IZR (Z.abs z) < 1) as Z%lt_IZR by nra.
  replace z with 0%Z by lia. ring.
Qed.

Theorem zero_sound u h f g on xs n : valid g -> check u h f = Accepted -> bounds_error h && has_degree g on n = true ->
  value_at g xs n = exact_value f xs -> may_find_zero u f on xs -> value_at g xs n = 0.
Proof.
  unfold check, has_degree. intros Valid A [B D]%andb_prop Same
    (sees & Steps & Guards & v & t & unit & V & Vt & U & Less & Inputs & One).
  destruct degree_in as [d|] eqn:Degree; [apply Nat.eqb_eq in D; subst d|easy].
  apply (small_multiple (unit ^ grid_degree on)); [|now apply (degree_in_sound g on)].
  apply Rle_lt_trans with (2 := Less). rewrite Same.
  destruct (is_runnable u f) eqn:W; [|easy]. pose proof (exact_step u f xs W) as Exact.
  unfold well_formed in W. booleans. autorewrite with real in *.
  pose proof (fun n o => code_of_spec _ n o H) as Code.
  unshelve epose (w := Build_execution (context_of u f) xs _ sees _ Code Exact _).
  { replace (/ 2 ^ 51) with (bpow radix2 (-51)) by (simpl; lra). now split. }
  { intros k o x I%Code. now apply Steps. }
  enough (N : stays_near w (value f) (threshold f)) by exact (N v t V Vt).
  pose proof (limits_sound w _ Guards) as L. clearbody w. destruct h; [..|easy].
  all: destruct never_overflows eqn:T; [apply (never_overflows_sound w _ L) in T|easy];
    pose proof (magnitudes_sound w T) as M; (destruct threshold_suffices eqn:E; [|easy]).
  - edestruct SemiStatic.semi_static_sound as [S K]; [exact T|apply gauges_sound|apply M|].
    exact (threshold_bounds _ _ w S _ _ _ T K (M _) E).
  - edestruct Permanent.permanent_sound as [S K]; [exact T|apply M|].
    exact (threshold_bounds _ _ w S _ _ _ T K (M _) E).
  - destruct (Static.static_sound w _ T L) as [S K]. exact (threshold_bounds _ _ w S _ _ _ T K (M _) E).
Qed.
