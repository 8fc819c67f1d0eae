(* The error of a filter's value, for any way of choosing scales; and the final comparison. *)

From Coq Require Import Reals ZArith Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Range Bounds Magnitudes.
Open Scope R_scope.

Record scaling (scale : Type) := {
  (* Where the analysis starts: atoms and constants. *)
  leaf : node -> operation -> option (scale * bounds);
  times : scale -> scale -> option scale;
  plus : scale -> scale -> option scale;
  (* Whether [plus] gives the total of two scales, and not just the larger. *)
  totals : bool;
  (* Whether this multiple of the scale is at most the exact value of the node. *)
  covered : dyadic -> scale -> node -> bool }.

Arguments leaf {scale}.
Arguments times {scale}.
Arguments plus {scale}.
Arguments totals {scale}.
Arguments covered {scale}.

Section Errors.
  Context {scale : Type} (c : context) (k : scaling scale).

  Definition error_rule (t : table (scale * bounds)) (n : node) (o : operation) :=
    leaf k n o <|>
    match o with
    | Neg a => t a
    | Add a b | Sub a b =>
        let? (p, x) := t a in let? (q, y) := t b in let? s := plus k p q in
        let? z := (if totals k then total_bounds else largest_bounds) c x y in Some (s, z)
    | Mul a b =>
        let? (p, x) := t a in let? (q, y) := t b in let? s := times k p q in
        let? z := product_bounds c x y in Some (s, z)
    | _ => None
    end.

  (* The margin pays for the roundings in the threshold and for the last one in the value. *)
  Definition outweighs (m : table magnitude) (e : dyadic) (s : scale) (value threshold : node) : bool :=
    match (let? x := m threshold in unpadded x) with
    | Some y =>
        (pow2 (-982) <=? least y)%D && (error y <=? pow2 (-34))%D && is_some (code c value)
        && is_some (code c threshold) && covered k (e * (one + pow2 (-32))) s threshold
    | None => false
    end.

  Definition threshold_suffices (m : table magnitude) (value threshold : node) : bool :=
    match tabulate error_rule (lines c) value with
    | Some (s, x) => outweighs m (before x) s value threshold
    | None => false
    end.

  Context (w : execution c) (T : tame w).

  Record sound_scaling (S : scale -> R) : Prop := {
    leaf_ok : forall n o s x, code c n = Some o -> leaf k n o = Some (s, x) -> bounded w n (S s) x;
    times_ok : forall p q s, times k p q = Some s -> S p * S q <= S s;
    plus_ok : forall p q s, plus k p q = Some s -> (if totals k then S p + S q else Rmax (S p) (S q)) <= S s;
    covered_ok : forall (e : dyadic) s n, 0 <= e -> covered k e s n = true -> e * S s <= exact w n }.

  Lemma errors_sound S : sound_scaling S ->
    all (fun n z => bounded w n (S (fst z)) (snd z)) (tabulate error_rule (lines c)).
  Proof.
    intros [L M P _]. apply (analysis_sound w). intros t n o [s z] A C R. unfold error_rule in R. simpl.
    destruct (leaf k n o) eqn:E; [injection R as ->; eauto|].
    destruct o; try easy; [exact (negation_sound w T _ _ _ _ C (A _ _ R))|..];
      succeeded R; apply A in Heqo, Heqo0; (eapply bounded_le; [|eauto]).
    3: eapply product_sound; eauto.
    all: destruct (totals k); [eapply total_sound|eapply largest_sound]; unfold is_sum; eauto.
  Qed.

  Definition gives_sign (value threshold : node) (truth : R) :=
    forall v t, sees w value v -> sees w threshold t -> less t (absolute v) ->
      sign_of v = sign truth /\ sign_of v <> 0%Z.

  Definition decides (value threshold : node) := gives_sign value threshold (exact w value).

  Lemma outweighs_sound S m (far : dyadic) s value threshold truth : sound_scaling S -> all (is_magnitude w) m ->
    outweighs m far s value threshold = true -> 0 <= far ->
    (forall v, seen w value v -> exists r, near (u c) r v /\ Rabs (r - truth) <= far * S s) ->
    gives_sign value threshold truth.
  Proof.
    unfold outweighs. intros K M H N P v t V Vt Less. destruct (m threshold) as [y|] eqn:Y; [|easy].
    destruct (unpadded y) as [b|] eqn:B; [|easy]. booleans.
    destruct (code c value) eqn:Cv; [|easy]. destruct (code c threshold) eqn:Ct; [|easy].
    destruct (T _ _ _ Cv V) as (rv & -> & _), (T _ _ _ Ct Vt) as (rt & -> & _).
    simpl in Less. destruct (P _ V) as (r & Near & Error).
    destruct (unpadded_sound w _ _ _ B (M _ _ Y)) as [_ [L _ _ Et _]]. apply Et in Vt.
    assert (P32 : bpow radix2 (-32) = / 2 ^ 32) by (simpl; lra).
    apply (covered_ok S K) in H0; autorewrite with real in *; rewrite P32 in *; [|lra].
    replace (bpow radix2 (-34)) with (/ 2 ^ 34) in * by (simpl; lra).
    change (-982)%Z with (40 + -1022)%Z in H. rewrite bpow_plus in H. fold eta in H.
    replace (bpow radix2 40) with (2 ^ 40) in H by (simpl; lra). pose proof eta_pos.
    assert (error b * exact w threshold <= / 2 ^ 34 * exact w threshold) by nra.
    assert (u c * Rabs r <= / 2 ^ 51 * Rabs r) by (apply Rmult_le_compat_r; [apply Rabs_pos|apply (u_small w)]).
    unfold near in Near. set (e := u c * Rabs r) in *. clearbody e. apply Rabs_le_inv in Vt, Error, Near.
    simpl. unfold sign. destruct (Rcompare_spec rv 0), (Rcompare_spec truth 0); (easy || (exfalso; by_cases)).
  Qed.

  Lemma threshold_suffices_sound S m value threshold : sound_scaling S -> all (is_magnitude w) m ->
    threshold_suffices m value threshold = true -> decides value threshold.
  Proof.
    unfold threshold_suffices. intros K M H. destruct tabulate as [[s x]|] eqn:E; [|easy].
    apply (errors_sound S K) in E as [_ N _ _ P]. now apply (outweighs_sound S m _ _ _ _ _ K M H).
  Qed.
End Errors.
