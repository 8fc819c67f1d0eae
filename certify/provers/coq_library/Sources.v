(* What each source of a value can give, in terms of the answers to questions. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Certify Require Import Machine Dyadic Program Checker Algebra Graph Questions Rewriting Cases Promises.
From Certify Require Grids Words Longs Rounding.
Import ListNotations.

Inductive refusal :=
  | Wrong_identity       (* an equality, a fraction or a rewriting does not hold *)
  | Filter_refused (why : verdict)
  | Wrong_grid           (* the value is not of that degree in inputs that are tested, or its error is not bounded *)
  | Word_may_overflow
  | Wrong_limbs          (* the words do not spell a homogeneous polynomial of the graph *)
  | Wrong_long_step      (* a step lacks room, reads a number that is destroyed, or leaves the graph *)
  | Wrong_coordinate     (* a quotient is not the value of the definition, or its division lacks room *)
  | Wrong_operands
  | Unset_variable
  | Wrong_call           (* the callee is not there, or what it requires does not hold *)
  | Wrong_branch         (* code is reached for another step of the definition than its own *)
  | Wrong_answer
  | May_not_return.

Inductive checked (A : Type) := Checked (a : A) | Refused (why : refusal).
Arguments Checked {A}.
Arguments Refused {A}.

Notation "'let!' x := a 'else' why 'in' b" := (match a with Some x => b | None => Refused why end)
  (at level 200, x pattern, a at level 200, why at level 200, b at level 200).

(* Where [needs] hold and the flags have these values, one of [results] comes out, and its conditions hold. *)
Record effect := Effect {
  needs : list condition;
  settings : list (expression * Z);
  results : list (expression * list condition) }.

Definition declining (may : bool) (others : list (expression * list condition)) :=
  if may then (Int unknown, []) :: others else others.
Definition sign_or_not (may : bool) (n : node) := Checked (Effect [] [] (declining may [(Var n~0, [])])).

Definition keeps (p : promise) (a : answer) (z : Z) : Prop :=
  (z = as_integer a /\ In a (answers p)) \/ (may_decline p = true /\ z = unknown).

Section Sources.
  Context (u : dyadic) (s : setting) (callees : table promise) (p : promise).

  Notation g := (the_graph s).

  (* Whether the subject is zero once the second point's coordinates are replaced by the first's. *)
  Definition vanishes (n : node) (pairs : list (nat * nat)) : bool :=
    let source k := match find (fun ij => snd ij =? k)%nat pairs with Some (i, _) => i | None => k end in
    match embedded g (operation_at g) (fun k => node_for g (Input (source k))) n with
    | Some m => identical (stands_for g (equal s)) [] (Value m) (Num 0)
    | None => false
    end.

  Definition filter_hint (name : positive) :=
    match paired (advices p) name with Some (For_filter h) => h | _ => Static end.

  Definition rounding_hints (name : positive) :=
    match paired (advices p) name with Some (For_rounding sums hints) => Some (sums, hints) | _ => None end.

  Definition storing (may_decline is_right : bool) (hints : list coordinate_hint) : checked effect :=
    let! q := require is_right in call_of s (result_predicate (given s)) (map exact hints) else Wrong_coordinate in
    Checked (Effect (Rounding.needed s hints) [] (declining may_decline [(Var q, [])])).

  Definition effect_of (name : positive) (from : source) : checked effect :=
    match from with
    | Just _ => Refused Unset_variable
    | Call f doubles given_flags =>
        let! callee := callees f else Wrong_call in
        let! arguments := require every doubles Longs.is_finite in collect (operand_node g) doubles
          else Wrong_operands in
        let! q := instance s arguments (subject callee) else Wrong_operands in
        let! needs :=
          collect (fun c : condition => let? q := instance s arguments (fst c) in Some (q, snd c)) (requires callee)
          else Wrong_operands in
        if (length given_flags =? length (flags callee))%nat
        then Checked (Effect needs (combine given_flags (flags callee))
                        (declining (may_decline callee) [(Var q, [(q, answers callee)])]))
        else Refused Wrong_call
    | Filter f =>
        match check u (filter_hint name) f with
        | Accepted =>
            let! n := embedded g (code_of (program f)) (fun k => node_for g (Input k)) (value f) else Wrong_operands in
            Checked (Effect [] [] (declining true [(Var n~0, [Not_zero n])]))
        | why => Refused (Filter_refused why)
        end
    | On_grid f on =>
        match check u (filter_hint name) f with
        | Accepted =>
            let! n := embedded g (code_of (program f)) (fun k => node_for g (Input k)) (value f) else Wrong_operands in
            if Grids.bounds_error (filter_hint name) && Grids.has_degree g on n then sign_or_not true n
              else Refused Wrong_grid
        | why => Refused (Filter_refused why)
        end
    | Integers t limbs =>
        let! known := Words.word_ranges t else Word_may_overflow in
        let! (n, _) :=
          match paired (advices p) name with
          | Some (For_integers sums root cut) =>
              let? found := grow (Words.columns_rule g t known) sums in
              Words.limbs_node g t known found limbs (root, cut)
          | _ => None
          end else Wrong_limbs in
        sign_or_not true n
    | Exactly cells steps last =>
        let! x := let? held := Longs.finally_held g cells steps [] in read held last else Wrong_long_step in
        sign_or_not false (Longs.node_of x)
    | Round_integers t coordinates =>
        let! known := Words.word_ranges t else Word_may_overflow in
        let! (sums, hints) := rounding_hints name else Wrong_limbs in
        let! found := grow (Words.columns_rule g t known) sums else Wrong_limbs in
        storing true (Rounding.pairwise (Rounding.from_words s t known found) coordinates hints) hints
    | Round_exactly cells steps from spare coordinates =>
        let! held := require ((0 <=? from) && (from + spare <=? cells))%Z in Longs.finally_held g cells steps []
          else Wrong_long_step in
        let! (_, hints) := rounding_hints name else Wrong_coordinate in
        storing false (Rounding.pairwise (Rounding.from_longs s spare (spared from spare held)) coordinates hints) hints
    | Order a b => let! n := operands_node g Sub a b else Wrong_operands in sign_or_not false n
    | Not_finite doubles =>
        if every doubles Longs.is_finite then Checked (Effect [] [] [(Int 0, [])]) else Refused Wrong_operands
    | Any_same points =>
        let learnt :=
          match subject p with xO n => if every points (vanishes n) then [(xO n, [Zero])] else [] | _ => [] end in
        Checked (Effect [] [] [(Int 0, []); (Int 1, learnt)])
    | Unproved number doubles =>
        let! (k, may) := nth_error (assumed (given s)) number else Wrong_call in
        let! q := let? arguments := collect (operand_node g) doubles in call_of s k arguments else Wrong_operands in
        Checked (Effect [] [] (declining may [(Var q, [])]))
    end.

  Context (predicates : nat -> list R -> answer) (S : sound_setting s predicates).
  Context (unproved : nat -> list R -> Z -> Prop) (call : positive -> list R -> list Z -> (Z -> Prop) -> Prop).

  Definition is_kept (f : positive) (promised : promise) := forall xs (P : Z -> Prop),
    Forall finite xs -> met (answer_at s predicates xs) (requires promised) ->
    (forall z, keeps promised (answer_at s predicates xs (subject promised)) z -> P z) -> call f xs (flags promised) P.

  Definition assumptions_hold :=
    forall number k may, nth_error (assumed (given s)) number = Some (k, may) ->
    computes_as (predicates k) may (unproved number).

  Context (Callees : all is_kept callees) (Assumed : assumptions_hold) (xs : list R) (F : Forall finite xs).

  Notation ask := (answer_at s predicates xs).
  Notation x := (value_at g xs).
  Let V := graph_ok s predicates S.

  Lemma vanishes_sound n pairs : vanishes n pairs = true ->
    Forall (fun '(i, j) => nth i xs 0 = nth j xs 0)%R pairs -> x n = 0%R.
  Proof.
    unfold vanishes. intros H E. succeeded H. apply (identity_sound _ _ xs _ _ _ V (equal_ok _ _ S xs)) in H.
    cbn [worth Value atom_value] in H. rewrite <- H. symmetry. apply (embedded_sound g V xs _ _ _ _ _ _ Heqo (V xs)).
    intros k a ->%(node_for_sound g V xs). cbn [meaning]. destruct find as [[i j]|] eqn:K; [|easy].
    apply find_some in K as [I <-%Nat.eqb_eq]. exact (proj1 (Forall_forall _ _) E _ I).
  Qed.

  Lemma all_finite doubles : every doubles Longs.is_finite = true -> Forall finite (map (passed xs) doubles).
  Proof. intros E. apply Forall_map, Forall_forall. intros a I%(every_in _ _ _ E). now apply Longs.is_finite_sound. Qed.

  Lemma arguments_sound doubles arguments :
    collect (operand_node g) doubles = Some arguments -> map x arguments = map (passed xs) doubles.
  Proof. intros C. exact (collect_map _ _ _ _ _ C (operand_node_sound g V xs)). Qed.

  Lemma filter_node_sound h f n : check u h f = Accepted ->
    embedded g (code_of (program f)) (fun k => node_for g (Input k)) (value f) = Some n -> x n = exact_value f xs.
  Proof.
    intros C E. assert (O : ordered 1 (program f) = true) by (unfold check, well_formed in C; now destruct ordered).
    apply (embedded_sound g V xs _ _ _ _ _ _ E (ordered_consistent _ xs O)). now intros k a ->%(node_for_sound g V xs).
  Qed.

  Theorem effect_of_sound name from e v (P : Z -> Prop) : effect_of name from = Checked e -> met ask (needs e) ->
    Forall (fun f => result_of v (fst f) = Some (snd f)) (settings e) ->
    (forall r learnt, In (r, learnt) (results e) -> met ask learnt -> P (true_value ask r)) ->
    gives u unproved (predicates (result_predicate (given s))) call xs v from P.
  Proof.
    intros H Needs Flags R. pose proof (fun r I => R r [] I (Forall_nil _)) as Plain.
    assert (Signed : forall n, In (Var n~0, []) (results e) -> P (sign (x n))).
    { intros n I%Plain. now rewrite sign_sgn, <- (answer_sign s predicates). }
    destruct from; cbn [effect_of gives] in *; [easy|..].
    - destruct (callees function) as [callee|] eqn:C; [|easy]. destruct every eqn:Finite; [|easy]. succeeded H.
      cbn [needs settings results] in *. exists (Promises.flags callee). split.
      { apply Nat.eqb_eq in Heqb. clear - Heqb Flags. revert Heqb Flags. generalize (Promises.flags callee).
        induction flags; intros [|z zs]; try easy. simpl. intros [= L] A. inversion A; subst. f_equal; auto. }
      pose proof (instance_sound s predicates S xs l) as Instance. rewrite (arguments_sound _ _ Heqo) in Instance.
      apply (Callees _ _ C); [now apply all_finite|..].
      + apply collect_spec in Heqo1. clear - Heqo1 Needs Instance. induction Heqo1; [constructor|].
        inversion Needs; subst. constructor; [|now apply IHHeqo1]. succeeded H. now rewrite <- (Instance _ _ Heqo).
      + rewrite <- (Instance _ _ Heqo0). intros z [[-> A]|[M ->]]; [|apply (Plain (Int unknown)); rewrite M; now left].
        apply (R (Var p0) [(p0, answers callee)]); [destruct may_decline; simpl; auto|now repeat constructor].
    - destruct check eqn:C; try easy. succeeded H. split; [apply (Plain (Int unknown)); now left|].
      intros z [-> N]%(check_sound _ _ _ C). split; [easy|].
      pose proof (filter_node_sound _ _ _ C Heqo) as E.
      rewrite <- E, sign_sgn, <- (answer_sign s predicates) in *. apply (R (Var p0~0) [Not_zero p0]); [simpl; auto|].
      constructor; [|constructor]. cbn [Not_zero fst snd]. rewrite answer_sign in *.
      destruct (sgn_spec (x p0)); simpl; tauto.
    - destruct check eqn:C; try easy. destruct embedded as [n|] eqn:E; [|easy].
      destruct (_ && _) eqn:G; [injection H as <-|easy].
      split; [apply (Plain (Int unknown)); now left|].
      intros Z%(Grids.zero_sound _ _ _ _ _ _ _ V C G (filter_node_sound _ _ _ C E)).
      replace 0%Z with (sign (x n)); [apply Signed; simpl; auto|]. rewrite Z. unfold sign.
      now rewrite Flocq.Core.Raux.Rcompare_Eq.
    - destruct Words.word_ranges as [known|] eqn:K; [|easy]. destruct paired as [[|sums root cut|]|]; try easy.
      destruct grow as [found|] eqn:G; [|easy].
      destruct Words.limbs_node as [[n degree]|] eqn:N; [injection H as <-|easy].
      split; [apply (Plain (Int unknown)); now left|]. apply (Words.tier_sound _ _ _ _ _ _ _ V K G).
      intros unit number [U Reads]. destruct (Reads _ _ _ _ N) as (z & Z & E). exists z. split; [easy|].
      replace (Z.sgn z) with (sign (x n)); [apply Signed; simpl; auto|].
      rewrite sign_sgn, E, Rmult_comm, sgn_scaled, sgn_IZR by now apply pow_lt. now destruct z.
    - destruct Longs.finally_held as [held|] eqn:L; [|easy]. succeeded H. apply (Longs.longs_sound g V xs F _ _ _ _ L).
      eexists. split; [now apply Longs.read_actual, Heqo|]. apply Signed. now left.
    - unfold storing in H. destruct Words.word_ranges as [known|] eqn:K; [|easy].
      destruct rounding_hints as [[sums hints]|]; [|easy].
      destruct grow as [found|] eqn:G; [|easy]. destruct Rounding.pairwise eqn:C; [|easy]. succeeded H.
      split; [apply (Plain (Int unknown)); now left|]. apply (Words.tier_sound _ _ _ _ _ _ _ V K G).
      intros unit number Reads.
      eexists. split; [apply (Rounding.pairwise_sound s predicates S xs _ _ _ _ C Needs);
        eauto using Rounding.from_words_sound|].
      rewrite <- (call_of_sound s predicates xs _ _ _ Heqo). apply (Plain (Var p0)). simpl. auto.
    - unfold storing in H. destruct (_ && _) eqn:Room; [rewrite andb_true_iff, !Z.leb_le in Room|easy].
      destruct Longs.finally_held as [held|] eqn:L; [|easy]. destruct rounding_hints as [[sums hints]|]; [|easy].
      destruct Rounding.pairwise eqn:C; [|easy]. succeeded H. split; [easy|].
      apply (Longs.longs_sound g V xs F _ _ _ _ L). rewrite Longs.spared_actual.
      eexists. split; [apply (Rounding.pairwise_sound s predicates S xs _ _ _ _ C Needs);
        eauto using Rounding.from_longs_sound|].
      rewrite <- (call_of_sound s predicates xs _ _ _ Heqo). apply (Plain (Var p0)). now left.
    - succeeded H. apply (operands_node_sound g V xs) in Heqo as (i & j & N & <- & <-). cbn [meaning] in N.
      rewrite <- N. apply Signed. now left.
    - succeeded H. split; [now apply all_finite|]. apply (Plain (Int 0)). now left.
    - injection H as <-. split; [apply (Plain (Int 0)); now left|]. intros (pairs & I & E)%Exists_exists.
      eapply (R (Int 1)); [right; now left|]. destruct (subject p) as [|n|]; try constructor.
      destruct every eqn:A; repeat constructor. cbn [fst].
      rewrite answer_sign, (vanishes_sound _ _ (every_in _ _ _ A I) E).
      symmetry. apply sgn_IZR.
    - destruct nth_error as [[k may]|] eqn:N; [|easy]. destruct collect as [arguments|] eqn:C; [|easy]. succeeded H.
      intros z [->|Z]%(Assumed _ _ _ N).
      + rewrite <- (arguments_sound _ _ C), <- (call_of_sound s predicates xs _ _ _ Heqo).
        apply (Plain (Var p0)). destruct may; simpl; auto.
      + destruct may; [subst|easy]. apply (Plain (Int unknown)). now left.
  Qed.
End Sources.
