(* Scales for permanent filters: the scale of a node is the node that computes its magnitude. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Range Bounds Magnitudes Errors Search.
Import ListNotations.
Open Scope R_scope.

Section Permanent.
  Context (c : context) (m : table magnitude) (clamp : dyadic) (index : table (list node)).

  Notation performing := (performing c index).
  Notation either_way := (either_way c index).
  Notation constant := (constant c index).

  Definition clamped_atom_leaf (n : node) :=
    let? x := atom_bounds c n clamp in let? a := performing (Abs n) in let? k := constant clamp in
    let? s := either_way Max a k in Some (s, x).

  (* A sum of squares of atoms is its own magnitude, but for the clamps. *)
  Definition lift_leaf (n : node) :=
    let? x := m n in require is_positive (pad x) in let? k := constant (pad x) in
    let? s := either_way Add n k in Some (s, padded x).

  Definition multiple_of (e : dyadic) (s k s' : node) :=
    match code c k with Some (Const m x) => (s =? s')%positive && (e <=? Dyadic m x)%D | _ => false end.

  Definition permanent : scaling node :=
    {| leaf n o :=
         match o with
         | Const m e => let? s := constant (dabs (Dyadic m e)) in Some (s, constant_bounds (Dyadic m e))
         | _ => if is_atom c n then clamped_atom_leaf n else lift_leaf n
         end;
       times := either_way Mul;
       plus := either_way Add;
       totals := true;
       covered e s n :=
         is_some (m s) &&
         match code c n with Some (Mul a b) => multiple_of e s a b || multiple_of e s b a | _ => false end |}.

  Context (w : execution c) (T : tame w) (M : all (is_magnitude w) m).

  Lemma clamped_atom_leaf_sound n s x : clamped_atom_leaf n = Some (s, x) -> bounded w n (exact w s) x.
  Proof.
    unfold clamped_atom_leaf. intros H. succeeded H. eapply bounded_le; [eapply clamped_atom; eauto|].
    apply (performing_sound w) in Heqo0. apply (constant_node_sound w) in Heqo1.
    apply (either_way_sound w) in Heqo2 as [-> | ->]; simpl in *; by_cases.
  Qed.

  Lemma lift_leaf_sound n s x : lift_leaf n = Some (s, x) -> bounded w n (exact w s) x.
  Proof.
    unfold lift_leaf. intros H. succeeded H. eapply bounded_le; [now apply M|].
    apply (constant_node_sound w) in Heqo0. apply (either_way_sound w) in Heqo1 as [-> | ->]; simpl; lra.
  Qed.

  Lemma multiple_of_sound e s k s' : 0 <= exact w s -> multiple_of e s k s' = true ->
    e * exact w s <= exact w k * exact w s'.
  Proof. unfold multiple_of. intros P H. succeeded H. booleans. rewrite (exact_line w Heqo). simpl. nra. Qed.

  Lemma permanent_sound : exists S, sound_scaling c permanent w S.
  Proof.
    exists (exact w). split; cbn [permanent leaf times plus totals covered].
    - intros n o s x C R.
      destruct o; try (destruct is_atom; now auto using clamped_atom_leaf_sound, lift_leaf_sound).
      succeeded R. rewrite (constant_node_sound w _ _ _ Heqo), real_abs. now apply constant_sound.
    - intros p q s [-> | ->]%(either_way_sound w); simpl; lra.
    - intros p q s [-> | ->]%(either_way_sound w); simpl; lra.
    - intros e s n _ [P H]%andb_prop. destruct (m s) eqn:E; [|easy]. apply M, proj1 in E. succeeded H.
      rewrite (exact_line w Heqo). simpl. apply orb_prop in H as [H|H]; apply multiple_of_sound in H; lra.
  Qed.
End Permanent.
