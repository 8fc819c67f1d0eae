(* What the proof of a program claims of each function, and the rules by which that function is read. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Certify Require Import Machine Dyadic Program Checker Algebra Graph Questions Rewriting Cases.
From Certify Require Words.
Import ListNotations.

Inductive reason :=
  | By_algebra (h : rewriting)
  (* A predicate at the function's own inputs is its diagram. *)
  | By_definition (call : question).

(* A coordinate is the node [exact], which is a fraction. [limbs] has a root for each of its two numbers. *)
Record coordinate_hint := Coordinate { exact : node; cut : list positive; limbs : list (node * list positive) }.

Inductive advice :=
  | For_filter (h : hint)
  | For_integers (sums : list Words.columns) (root : node) (cut : list positive)
  | For_rounding (sums : list Words.columns) (coordinates : list coordinate_hint).

(* Given these flags, and inputs that meet [requires], the function returns the answer to [subject], which is
   among [answers]. If it [may_decline], it may return [unknown] instead. [watched] are conditions to keep in
   mind where cases merge. Step k of its diagram is entry [steps_after] + k, and [advices] are by variable. *)
Record promise := {
  subject : question;
  answers : list answer;
  may_decline : bool;
  flags : list Z;
  requires : list condition;
  watched : list condition;
  steps_after : Z;
  reasons : list reason;
  advices : list (positive * advice) }.

Inductive numbered (A : Type) := At (number : positive) (item : A).
Arguments At {A}.

(* [definitions] pair a call of a predicate with the start of its diagram. [assumed] has, for each piece of
   unproved code, the predicate that it is taken to compute and whether it may decline. A construction's
   diagram ends in calls of [result_predicate]. *)
Record hints := {
  expressions : list line;
  same : list equality;
  fractions : list fraction_hint;
  entries : list (numbered entry);
  definitions : list (question * question);
  assumed : list (nat * bool);
  result_predicate : nat;
  promises : list (numbered promise) }.

Definition tabled {A} (l : list (numbered A)) : table A :=
  lookup (fold_right (fun '(At n a) => PositiveMap.add n a) (PositiveMap.empty A) l).

Definition paired {A} (l : list (positive * A)) (n : positive) : option A :=
  option_map snd (find (fun p => fst p =? n)%positive l).

Lemma paired_in {A} (l : list (positive * A)) n a : paired l n = Some a -> In (n, a) l.
Proof.
  unfold paired. destruct find as [[m b]|] eqn:F; [|easy]. apply find_some in F as [I F]. simpl in F. booleans.
  now intros [= <-].
Qed.

(* The hints, once those that all functions share are checked. *)
Record setting := {
  given : hints;
  the_graph : graph;
  the_entries : table entry;
  call_numbers : list positive;
  equal : table (Z * node);
  known_fractions : table fraction;
  not_negative : table unit }.

Definition setting_of (h : hints) : option setting :=
  require ordered 1 (expressions h) in
  let g := graph_of (expressions h) in
  let? equal := equalities g (same h) in
  let? known := grow (fraction_rule g equal) (fractions h) in
  let numbers := flat_map (fun e => match e with At j (Called _ _) => [j] | _ => [] end) (entries h) in
  Some (Build_setting h g (tabled (entries h)) numbers equal known (never_negative g)).

Definition truth_in (h : hints) (predicates : nat -> list R -> answer) (xs : list R) : question -> answer :=
  truth (tabled (entries h)) predicates (value_at (graph_of (expressions h)) xs).

Section Setting.
  Context (s : setting).

  Notation g := (the_graph s).

  Definition call_of (k : nat) (arguments : list node) : option question :=
    option_map xI (find (fun j =>
      match the_entries s j with
      | Some (Called i nodes) =>
          if (i =? k)%nat then if list_eq_dec Pos.eq_dec nodes arguments then true else false else false
      | _ => false
      end) (call_numbers s)).

  (* The question that q becomes when its inputs are these nodes. *)
  Definition instance (arguments : list node) (q : question) : option question :=
    match q with
    | xO n => option_map xO (substituted g arguments n)
    | xI j =>
        match the_entries s j with
        | Some (Called k nodes) => let? nodes := collect (substituted g arguments) nodes in call_of k nodes
        | _ => None
        end
    | xH => None
    end.

  Definition reasoned (r : reason) : option (question * rule) :=
    match r with
    | By_algebra h =>
        let? (n, (needs, c)) := rule_of g (equal s) (known_fractions s) h in
        (* Questions are asked of the first of equal nodes. *)
        Some match equal s n with
             | Some (1%Z, m) => (xO m, (needs, c))
             | Some ((-1)%Z, m) => (xO m, (needs, Multiply (Answer Negative) c))
             | _ => (xO n, (needs, c))
             end
    | By_definition call => let? start := paired (definitions (given s)) call in Some (call, ([], Ask start))
    end.

  Definition general_rule (q : question) : option rule :=
    match q with
    | xO n =>
        match equal s n, operation_at g n with
        | Some (c, m), _ => Some ([], Multiply (Answer (sgn_Z c)) (Sign m))
        | None, Some (Const m _) => Some ([], Answer (sgn_Z m))
        | _, _ => None
        end
    | xI j => match entry_at (the_entries s) j with Some (Called _ _) | None => None | Some e =>
        Some ([], choice_of e) end
    | xH => None
    end.

  Definition logic_for (p : promise) : option logic :=
    let? own := grow (fun _ => reasoned) (reasons p) in
    Some {| rules q := own q <|> general_rule q;
            range q := match q with
                       | xO n => if not_negative s n then [Zero; Positive] else [Negative; Zero; Positive]
                       | _ => [Negative; Zero; Positive; No_sign]
                       end |}.

  Context (predicates : nat -> list R -> answer).

  Definition answer_at (xs : list R) := truth (the_entries s) predicates (value_at g xs).

  Record sound_setting : Prop := {
    graph_ok : valid g;
    equal_ok : forall xs, are_equal (value_at g xs) (equal s);
    fractions_ok : forall xs, all (is_fraction g xs) (known_fractions s);
    not_negative_ok : forall xs, all (fun n _ => 0 <= value_at g xs n)%R (not_negative s);
    definitions_ok : forall xs call start, In (call, start) (definitions (given s)) ->
    answer_at xs call = answer_at xs start }.

  Context (S : sound_setting).

  Lemma answer_called xs j k arguments : the_entries s j = Some (Called k arguments) ->
    answer_at xs j~1 = predicates k (map (value_at g xs) arguments).
  Proof. intros E. apply (truth_entry _ _ _ _ (Called k arguments)). unfold entry_at. now rewrite E. Qed.

  Lemma answer_sign xs n : answer_at xs n~0 = sgn (value_at g xs n).
  Proof. apply truth_sign. Qed.

  Lemma call_of_sound xs k arguments q :
    call_of k arguments = Some q -> answer_at xs q = predicates k (map (value_at g xs) arguments).
  Proof.
    unfold call_of. destruct find as [j|] eqn:F; [intros [= <-]|easy]. apply find_some in F as [_ F].
    succeeded F. apply Nat.eqb_eq in Heqb. subst. destruct list_eq_dec; [subst|easy]. now apply answer_called.
  Qed.

  Lemma instance_sound xs arguments q p : instance arguments q = Some p ->
    answer_at xs p = answer_at (map (value_at g xs) arguments) q.
  Proof.
    pose proof (substituted_sound g (graph_ok S) xs arguments) as Sub. destruct q as [j|n|]; cbn [instance]; [| |easy].
    - intros H. succeeded H. rewrite (call_of_sound _ _ _ _ H), (answer_called _ _ _ _ Heqo). f_equal.
      exact (collect_map _ _ _ _ _ Heqo0 Sub).
    - destruct substituted eqn:E; [intros [= <-]|easy]. now rewrite !answer_sign, (Sub _ _ E).
  Qed.

  Lemma reasoned_sound xs r q found : reasoned r = Some (q, found) -> is_right (answer_at xs) q found.
  Proof.
    destruct r as [h|call]; cbn [reasoned]; intros H.
    - destruct rule_of as [[n [needs c]]|] eqn:R; [|easy].
      apply (rule_of_sound g _ (graph_ok S) xs (equal_ok S xs) _ (answer_sign xs) _ _ _ _ (fractions_ok S xs)) in R.
      destruct (equal s n) as [[[|[]|[]] m]|] eqn:E; injection H as <- <-; try exact R; apply (equal_ok S xs) in E;
        intros M%R; cbn [fst snd chosen] in *; rewrite <- M, !answer_sign, E, sgn_mult, sgn_IZR; [easy|].
      now destruct sgn.
    - succeeded H. intros _. now apply (definitions_ok S), paired_in.
  Qed.

  Lemma general_rule_sound xs : all (is_right (answer_at xs)) general_rule.
  Proof.
    intros [j|n|] r H _; cbn [general_rule] in H; [| |easy].
    - destruct entry_at as [e|] eqn:E; [|easy]. unfold answer_at. rewrite (truth_entry _ _ _ _ _ E).
      destruct e; try easy; now injection H as <-.
    - rewrite answer_sign. destruct (equal s n) as [[c m]|] eqn:E.
      + injection H as <-. cbn [snd chosen Sign]. now rewrite answer_sign, (equal_ok S xs _ _ E), sgn_mult, sgn_IZR.
      + succeeded H. rewrite (graph_ok S xs _ _ Heqo). cbn [meaning snd chosen]. unfold real.
        rewrite Rmult_comm, sgn_scaled by apply Flocq.Core.Raux.bpow_gt_0. apply sgn_IZR.
  Qed.

  Lemma logic_for_sound p l xs : logic_for p = Some l -> sound_logic l (answer_at xs).
  Proof.
    unfold logic_for. intros H. succeeded H. split; cbn [rules range].
    - intros q r. destruct (t q) eqn:T; [intros [= <-]|apply general_rule_sound]. revert q r0 T.
      apply (grow_sound _ _ _ _ Heqo). eauto using reasoned_sound.
    - intros [j|n|]; try (destruct answer_at; simpl; tauto). rewrite answer_sign.
      destruct (not_negative s n) eqn:N; [apply (not_negative_ok S xs) in N|];
        destruct (sgn_spec (value_at g xs n)); simpl; (tauto || lra).
  Qed.
End Setting.

Lemma setting_of_sound h s predicates : setting_of h = Some s ->
  (forall xs, Forall (fun d => truth_in h predicates xs (fst d) = truth_in h predicates xs (snd d)) (definitions h)) ->
  sound_setting s predicates /\ given s = h /\ answer_at s predicates = truth_in h predicates.
Proof.
  unfold setting_of. intros H D. succeeded H. apply graph_of_valid in Heqb. split; [|easy].
  split; cbn [the_graph equal known_fractions not_negative given]; eauto using equalities_sound, never_negative_sound.
  - intros xs. eapply fractions_sound; eauto using equalities_sound.
  - intros xs call start. exact (proj1 (Forall_forall _ _) (D xs) (call, start)).
Qed.
