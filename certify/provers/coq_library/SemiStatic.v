(* Scales for semi-static filters: the largest of some monomials in the gauges of the groups.

   Variable i is the square root of gauge i. So an atom whose absolute value is in the gauge has the
   square of the variable as its scale, and an atom whose square is in the gauge has the variable. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Bounds Magnitudes Errors Monomials.
Import ListNotations.
Open Scope R_scope.

Section SemiStatic.
  Context (c : context) (g : table gauge) (m : table magnitude) (groups : list node).

  Let numbered := combine (seq 0 (List.length groups)) groups.

  Definition atoms_of (entry : nat * node) : list (node * (monomial * dyadic)) :=
    let (i, n) := entry in
    match g n, m n with
    | Some group, Some x =>
        let root := sqrt_down (floor x) in
        map (fun a => match a with
                      | Plain a => (a, (variable i 2, floor x))
                      | Squared a => (a, (variable i 1, root))
                      end) (members group)
    | _, _ => []
    end.

  Definition group_number (n : node) : option nat :=
    require is_some (g n) in option_map fst (find (fun entry => (snd entry =? n)%positive) numbered).

  Definition expansion_rule (t : table (list monomial)) (n : node) (o : operation) :=
    (let? i := group_number n in Some [variable i 2]) <|>
    match o with
    | Const m e => require (zero <=? Dyadic m e)%D in Some [(Dyadic m e, [])]
    | Sqrt a => let? i := group_number a in Some [variable i 1]
    | Mul a b => let? p := t a in let? q := t b in Some (products p q)
    | Max a b => let? p := t a in let? q := t b in Some (union p q)
    | _ => None
    end.

  Definition semi_static : scaling (list monomial) :=
    let atoms := flat_map atoms_of numbered in
    {| leaf n o :=
         match o with
         | Const m e => Some ([(Dyadic m e, [])], constant_bounds (Dyadic m e))
         | _ =>
             let? (_, (s, least)) := find (fun entry => (fst entry =? n)%positive) atoms in
             let? x := atom_bounds c n least in Some ([s], x)
         end;
       times p q := Some (products p q);
       plus p q := Some (union p q);
       totals := false;
       covered e s n :=
         match tabulate expansion_rule (lines c) n with Some t => dominated e s t | None => false end |}.

  Context (w : execution c) (T : tame w) (G : all (is_gauge w) g) (M : all (is_magnitude w) m).

  Let x i := sqrt (exact w (nth i groups 1%positive)).
  Let X i : 0 <= x i := sqrt_pos _.

  Lemma numbered_sound i n group : In (i, n) numbered -> g n = Some group ->
    x i ^ 1 = sqrt (exact w n) /\ x i ^ 2 = exact w n.
  Proof.
    intros (j & J & E)%(In_nth _ _ (O, 1%positive)) [N _ _ _]%G. unfold numbered in *.
    rewrite combine_length, seq_length in J. rewrite combine_nth, seq_nth in E by (apply seq_length || lia).
    injection E as <- <-. unfold x. now rewrite pow_1, pow2_sqrt.
  Qed.

  Lemma group_number_sound n i : group_number n = Some i -> x i ^ 1 = sqrt (exact w n) /\ x i ^ 2 = exact w n.
  Proof.
    unfold group_number. destruct (g n) eqn:E; [simpl|easy]. destruct find as [[j k]|] eqn:F; [|easy].
    intros [= ->]. apply find_some in F as [I F]. simpl in F. booleans. eapply numbered_sound; eauto.
  Qed.

  Lemma expansion_sound : all (fun n s => largest x s = exact w n) (tabulate expansion_rule (lines c)).
  Proof.
    apply (analysis_sound w). intros t n o s A C R. unfold expansion_rule in R.
    destruct (group_number n) eqn:N.
    { injection R as <-. rewrite largest_variable by easy. now apply group_number_sound. }
    rewrite (exact_line w C). succeeded R; cbn [meaning].
    - booleans. rewrite real_zero in *. now rewrite largest_constant, Rabs_pos_eq.
    - rewrite largest_variable by easy. now apply group_number_sound.
    - rewrite largest_products by easy. f_equal; now apply A.
    - rewrite largest_union by easy. f_equal; now apply A.
  Qed.

  Lemma atoms_sound a s (least : dyadic) : In (a, (s, least)) (flat_map atoms_of numbered) ->
    least <= largest x [s] /\ Rabs (exact w a) <= largest x [s].
  Proof.
    intros ([i n] & I & A)%in_flat_map. unfold atoms_of in A.
    destruct (g n) as [group|] eqn:Eg; [|easy]. destruct (m n) as [y|] eqn:Em; [|easy].
    destruct (numbered_sound _ _ _ I Eg) as [X1 X2], (M _ _ Em) as [F _].
    apply in_map_iff in A as ([b|b] & [= <- <- <-] & B%(gauge_members w _ _ (G _ _ Eg)));
      rewrite largest_variable, ?X1, ?X2 by easy; [easy|]. split.
    - eapply Rle_trans; [now apply root_spec|now apply sqrt_le_1_alt].
    - rewrite <- sqrt_Rsqr_abs. now apply sqrt_le_1_alt.
  Qed.

  Lemma semi_static_sound : exists S, sound_scaling c semi_static w S.
  Proof.
    exists (largest x). split; cbn [semi_static leaf times plus totals covered].
    - intros n o s b C R. destruct o; succeeded R;
        try (rewrite largest_constant by easy; now apply constant_sound);
        match goal with F : find _ _ = _ |- _ => apply find_some in F as [[? ?]%atoms_sound F]; simpl in F end;
        booleans; eapply atom_sound; eauto.
    - intros p q s [= <-]. rewrite largest_products by easy. lra.
    - intros p q s [= <-]. rewrite largest_union by easy. lra.
    - intros e s n E D. destruct tabulate eqn:R; [|easy]. rewrite <- (expansion_sound _ _ R).
      now apply dominated_sound.
  Qed.
End SemiStatic.
