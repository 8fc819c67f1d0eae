(* Statements follow the definition's diagram, and so each function keeps its promise.

   The checker runs a function on all cases at once. Cases merge where the code reaches a step of the
   diagram, so the work grows with the size of the code, and not with the number of its paths. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Certify Require Import Machine Dyadic Program Algebra Graph Questions Rewriting Cases Promises Sources.
Import ListNotations.

(* The subject has the same answer as [position]. A variable's value is an expression over questions. *)
Record state := State { position : question; bound : list (positive * expression); known : list condition }.

Fixpoint resolved (bound : list (positive * expression)) (e : expression) : option expression :=
  match e with
  | Int _ => Some e
  | Var name => paired bound name
  | Apply o a b => let? x := resolved bound a in let? y := resolved bound b in Some (Apply o x y)
  end.

Definition expression_eq_dec (a b : expression) : {a = b} + {a <> b}.
Proof. decide equality; [apply Z.eq_dec|apply Pos.eq_dec|decide equality]. Defined.

Definition is_just (a : option expression) (b : expression) : bool :=
  match a with Some a => if expression_eq_dec a b then true else false | None => false end.

Lemma is_just_true a b : is_just a b = true -> a = Some b.
Proof. destruct a; simpl; [|easy]. destruct expression_eq_dec; [congruence|easy]. Qed.

Definition binding (name : positive) (e : expression) (k : list condition) (st : state) : state :=
  State (position st) ((name, e) :: List.filter (fun b => negb (fst b =? name)%positive) (bound st)) k.

Section Function.
  Context (u : dyadic) (s : setting) (callees : table promise) (p : promise) (l : logic).

  Definition merged (step : question) (a b : state) : state :=
    State step (List.filter (fun e => is_just (paired (bound b) (fst e)) (snd e)) (bound a))
      (joined l (known a) (known b)).

  (* Cases stay apart while a variable has different numbers in them, as code may still ask which it has. *)
  Definition differ (a b : state) : bool :=
    existsb (fun e => match snd e with
                      | Int x => match paired (bound b) (fst e) with Some (Int y) => negb (x =? y)%Z | _ => false end
                      | _ => false
                      end) (bound a).

  Fixpoint merged_into (step : question) (a : state) (others : list state) : list state :=
    match others with
    | [] => [State step (bound a) (known a)]
    | b :: rest => if differ a b then b :: merged_into step a rest else merged step a b :: rest
    end.

  (* That a product is not negative would be lost if only the signs of its factors were merged. *)
  Definition noted (st : state) : state :=
    let holding := List.filter (fun c => entailed (cases l) (known st) [c]) (watched p) in
    State (position st) (bound st) (fold_right (assume l) (known st) holding).

  Definition valued (e : expression) (st : state) : option (list (state * Z)) :=
    let? e := resolved (bound st) e in
    Some (map (fun c => (State (position st) (bound st) (fst c), snd c)) (values l e (known st))).

  Definition leads_to (step : question) (st : state) : bool :=
    descend l depth step (fun _ c => match c with Ask q => (q =? step)%positive | _ => false end)
      (Ask (position st)) (known st).

  Definition may_answer (st : state) (z : Z) : bool :=
    let is_it found := (as_integer (snd found) =? z)%Z && among (answers p) (snd found) in
    if may_decline p && (z =? unknown)%Z then true
    else descend l depth 1 (fun k c => every (cases l c k) is_it) (Ask (position st)) (known st).

  Definition permits (e : effect) (st : state) : bool :=
    entailed (cases l) (known st) (needs e)
      && every (settings e) (fun f => is_just (resolved (bound st) (fst f)) (Int (snd f))).

  Definition assigned (name : positive) (from : source) (states : list state) : checked (list state) :=
    match from with
    | Just e =>
        let! next := collect (fun st => let? e := resolved (bound st) e in Some (binding name e (known st) st)) states
          else Unset_variable in
        Checked next
    | _ =>
        match effect_of u s callees p name from with
        | Refused why => Refused why
        | Checked e =>
            let after st :=
              map (fun r => binding name (fst r) (fold_right (assume l) (known st) (snd r)) st) (results e) in
            if every states (permits e) then Checked (flat_map after states) else Refused Wrong_call
        end
    end.

  Fixpoint after (code : statement) (states : list state) : checked (list state) :=
    match code with
    | Skip => Checked states
    | Reached number =>
        let step := xI (Z.to_pos (steps_after p + Zpos number)) in
        if every states (leads_to step) then Checked (fold_right (merged_into step) [] (map noted states))
        else Refused Wrong_branch
    | Assign name from => assigned name from states
    | If c yes no =>
        let! found := collect (valued c) states else Unset_variable in
        let (zeros, others) := partition (fun f => snd f =? 0)%Z (concat found) in
        match after yes (map fst others) with
        | Checked a => match after no (map fst zeros) with Checked b => Checked (a ++ b) | refused => refused end
        | refused => refused
        end
    | Return e =>
        let! found := collect (valued e) states else Unset_variable in
        if every (concat found) (fun f => may_answer (fst f) (snd f)) then Checked [] else Refused Wrong_answer
    | Then first second => match after first states with Checked next => after second next | refused => refused end
    end.

  Definition at_start : state :=
    State (subject p) (map (fun k => (Pos.of_succ_nat k, Int (nth k (flags p) 0%Z))) (seq 0 (length (flags p))))
      (fold_right (assume l) [] (requires p)).

  Context (predicates : nat -> list R -> answer) (S : sound_setting s predicates).
  Context (unproved : nat -> list R -> Z -> Prop) (call : positive -> list R -> list Z -> (Z -> Prop) -> Prop).
  Context (Callees : all (is_kept s predicates call) callees) (Assumed : assumptions_hold s predicates unproved).
  Context (xs : list R) (F : Forall finite xs) (L : sound_logic l (answer_at s predicates xs)).

  Notation ask := (answer_at s predicates xs).
  Notation result := (predicates (result_predicate (given s))).

  Record describes (v : variables) (st : state) : Prop := {
    at_position : ask (position st) = ask (subject p);
    as_bound : forall name e, In (name, e) (bound st) -> v name = Some (true_value ask e);
    as_known : met ask (known st) }.

  Definition covers (states : list state) (v : variables) := exists st, In st states /\ describes v st.

  Lemma resolved_sound v st e :
    describes v st -> forall r, resolved (bound st) e = Some r -> result_of v e = Some (true_value ask r).
  Proof.
    intros D. induction e; simpl; intros r H; [now injection H as <-|now apply (as_bound _ _ D), paired_in|].
    succeeded H. now rewrite (IHe1 _ eq_refl), (IHe2 _ eq_refl).
  Qed.

  Lemma collect_in {A B} (f : A -> option B) items r a :
    collect f items = Some r -> In a items -> exists b, f a = Some b /\ In b r.
  Proof. intros C%collect_spec. induction C; [easy|]. intros [<-|(b & ? & ?)%IHC]; simpl; eauto. Qed.

  Lemma valued_sound e states found v : collect (valued e) states = Some found -> covers states v ->
    exists st z, In (st, z) (concat found) /\ describes v st /\ result_of v e = Some z.
  Proof.
    intros C (st & I & D). destruct (collect_in _ _ _ _ C I) as (own & H & J). unfold valued in H. succeeded H.
    destruct (values_sound l ask L e0 _ (as_known _ _ D)) as (k & In_k & K).
    exists (State (position st) (bound st) k), (true_value ask e0).
    split; [|split; [now destruct D|eauto using resolved_sound]].
    apply in_concat. eexists. split; [exact J|]. apply in_map_iff. now exists (k, true_value ask e0).
  Qed.

  Lemma binding_sound v st name e k :
    describes v st -> met ask k -> describes (assign v name (true_value ask e)) (binding name e k st).
  Proof.
    intros [P B _] K. split; try easy. unfold assign.
    intros n d [[= <- <-]|[I N]%filter_In]; [now rewrite Pos.eqb_refl|].
    simpl in N. destruct (n =? name)%positive; [easy|auto].
  Qed.

  Lemma assigned_sound name from states next v (P : Z -> Prop) :
    assigned name from states = Checked next -> covers states v ->
    (forall z, covers next (assign v name z) -> P z) -> gives u unproved result call xs v from P.
  Proof.
    intros H (st & I & D) N. pose proof (as_known _ _ D) as K. destruct from.
    1: { cbn [assigned] in H. succeeded H. destruct (collect_in _ _ _ _ Heqo I) as (b & B & J). succeeded B.
         eexists. split; [eapply resolved_sound; eauto|]. apply N. eexists. split; [exact J|now apply binding_sound]. }
    all: unfold assigned in H; destruct effect_of as [e|] eqn:E in H; [|easy]; destruct every eqn:A in H;
      [injection H as <-|easy];
      destruct (andb_prop _ _ (every_in _ _ _ A I)) as [Needs Flags];
      apply (effect_of_sound u s callees p predicates S unproved call Callees Assumed xs F _ _ _ _ _ E);
      [ apply (entailed_sound ask _ _ _ (fun c => cases_sound l ask L c _ K) Needs)
      | apply Forall_forall; intros flag J%(every_in _ _ _ Flags)%is_just_true; exact (resolved_sound _ _ _ D _ J)
      | intros r learnt J M; apply N; eexists; split;
        [apply in_flat_map; exists st; split; [easy|]; apply in_map, J|apply binding_sound; auto using assume_sound] ].
  Qed.

  Lemma merged_sound v step a b :
    ask step = ask (subject p) -> describes v a \/ describes v b -> describes v (merged step a b).
  Proof.
    intros P [[_ B K]|[_ B K]]; (split; [easy| |apply joined_sound; auto]).
    - intros n e [J _]%filter_In. auto.
    - intros n e [_ J%is_just_true%paired_in]%filter_In. auto.
  Qed.

  Lemma merged_into_sound v step a others : ask step = ask (subject p) -> describes v a \/ covers others v ->
    covers (merged_into step a others) v.
  Proof.
    unfold covers. intros P. induction others as [|b rest IH]; cbn [merged_into].
    - intros [[_ B K]|(? & [] & _)]. eexists. split; [now left|easy].
    - destruct differ; intros [D|(st & [<-|I] & D)]; simpl; eauto 6 using merged_sound;
        (destruct IH as (t & ? & ?); eauto).
  Qed.

  Lemma noted_sound v st : describes v st -> describes v (noted st).
  Proof.
    intros [P B K]. split; try easy. apply assume_sound; try easy. apply Forall_forall. intros c [_ E]%filter_In.
    exact (Forall_inv (entailed_sound ask _ _ _ (fun c => cases_sound l ask L c _ K) E)).
  Qed.

  Theorem after_sound (P : Z -> Prop) : (forall z, keeps p (ask (subject p)) z -> P z) ->
    forall code states ends v (next : variables -> Prop), after code states = Checked ends -> covers states v ->
    (forall w, covers ends w -> next w) -> executes u unproved result call xs code v next P.
  Proof.
    intros Keeps. induction code; intros states ends v next H C N; cbn [after executes] in *.
    - injection H as <-. auto.
    - destruct C as (st & I & D). destruct every eqn:E; [injection H as <-|easy]. apply N.
      destruct (descend_sound l ask L _ _ _ _ _ (as_known _ _ D) (every_in _ _ _ E I)) as (m & [] & _ & Q & T);
        try easy.
      booleans. cbn [chosen] in Q. rewrite (at_position _ _ D) in Q. clear E N.
      induction states as [|a rest IH]; [easy|]. apply merged_into_sound; [easy|].
      destruct I as [->|I]; auto using noted_sound.
    - eapply assigned_sound; eauto.
    - destruct collect as [found|] eqn:Found; [|easy]. destruct (valued_sound _ _ _ _ Found C) as (st & z & I & D & Z).
      exists z. split; [easy|]. destruct partition as [zeros others] eqn:Parts.
      assert (J : In (st, z) (if (z =? 0)%Z then zeros else others)).
      { clear - I Parts. revert zeros others Parts. induction (concat found) as [|a rest IH]; [easy|]. simpl.
        destruct partition. intros zeros others.
        destruct I as [->|I]; [|specialize (IH I _ _ eq_refl); destruct (snd a =? 0)%Z];
          simpl; destruct (z =? 0)%Z; intros [= <- <-]; simpl; auto. }
      apply (in_map fst) in J. succeeded H.
      destruct (z =? 0)%Z; [eapply IHcode2|eapply IHcode1]; eauto; try (now exists st);
        intros w (t & ? & ?); apply N; exists t; auto using in_or_app.
    - succeeded H. destruct (valued_sound _ _ _ _ Heqo C) as (st & z & I%(every_in _ _ _ Heqb) & D & Z).
      exists z. split; [easy|]. apply Keeps. unfold may_answer in I. cbn [fst snd] in I.
      destruct (may_decline p && _) eqn:M; [booleans; now right|left].
      destruct (descend_sound l ask L _ _ _ _ _ (as_known _ _ D) I) as (m & d & K & Q & T).
      destruct (cases_sound l ask L d _ K) as (k & J%(every_in _ _ _ T) & _). cbn [snd chosen] in *.
      rewrite <- Q, (at_position _ _ D), andb_true_iff, Z.eqb_eq, among_spec in J. now destruct J.
    - destruct (after code1 states) eqn:First; [|easy]. eapply IHcode1; eauto.
  Qed.

  Lemma at_start_sound : met ask (requires p) -> describes (fun k => nth_error (flags p) (Pos.to_nat k - 1)) at_start.
  Proof.
    intros R. split; [easy| |apply assume_sound; (easy || constructor)].
    intros name e (k & [= <- <-] & K%in_seq)%in_map_iff. replace (_ - 1)%nat with k by lia. now apply nth_error_nth'.
  Qed.
End Function.

Inductive judgement := Holds | Fails (in_function : positive) (why : refusal).

Section Program.
  Context (u : dyadic) (s : setting) (promised : table promise).

  Definition among_functions (functions : list function) : table promise :=
    fun f => require existsb (fun '(Function name _) => name =? f)%positive functions in promised f.

  Fixpoint judged (functions : list function) : judgement :=
    match functions with
    | [] => Holds
    | Function name body :: others =>
        match judged others, promised name with
        | Holds, Some p =>
            match logic_for s p with
            | None => Fails name Wrong_identity
            | Some l =>
                match after u s (among_functions others) p l body [at_start p l] with
                | Checked [] => Holds
                | Checked _ => Fails name May_not_return
                | Refused why => Fails name why
                end
            end
        | Holds, None => Fails name Wrong_call
        | failure, _ => failure
        end
    end.

  Theorem judged_sound predicates unproved : sound_setting s predicates -> assumptions_hold s predicates unproved ->
    forall functions, judged functions = Holds ->
    all (is_kept s predicates (calls u unproved (predicates (result_predicate (given s))) functions))
      (among_functions functions).
  Proof.
    intros S Assumed. induction functions as [|[name body] others IH]; [easy|]. cbn [judged].
    intros H f p Found xs P F R K.
    destruct (judged others); [specialize (IH eq_refl)|easy]. unfold among_functions in Found. cbn [existsb calls] in *.
    destruct (Pos.eqb_spec name f) as [->|_]; [cbn [orb] in Found|now apply (IH _ _ Found)].
    rewrite Found in H. destruct logic_for as [l|] eqn:L; [apply (logic_for_sound s predicates S _ _ xs) in L|easy].
    destruct after as [[]|] eqn:A in H; try easy.
    apply (after_sound u s _ p l predicates S unproved _ IH Assumed xs F L P K _ _ _ _ _ A);
      [|now intros w (st & [] & _)].
    eexists. split; [now left|]. now apply at_start_sound.
  Qed.
End Program.

(* Function 1 must answer the question [asked], for all finite inputs. *)
Definition judgement_on (u : dyadic) (functions : list function) (h : hints) (asked : question) : judgement :=
  let promised := tabled (promises h) in
  match setting_of h, among_functions promised functions 1%positive with
  | None, _ => Fails 1 Wrong_identity
  | Some s, Some {| subject := q; may_decline := false; flags := []; requires := [] |} =>
      if (q =? asked)%positive then judged u s promised functions else Fails 1 Wrong_answer
  | _, _ => Fails 1 Wrong_answer
  end.

Theorem judgement_sound u functions h asked predicates unproved : judgement_on u functions h asked = Holds ->
  (forall xs, Forall (fun d => truth_in h predicates xs (fst d) = truth_in h predicates xs (snd d)) (definitions h)) ->
  (forall number k may, nth_error (assumed h) number = Some (k, may) ->
     computes_as (predicates k) may (unproved number)) ->
  forall xs, Forall finite xs ->
  always_constructs u unproved (predicates (result_predicate h)) functions xs (truth_in h predicates xs asked).
Proof.
  unfold judgement_on. cbv zeta. intros J D A xs F. destruct (setting_of h) as [s|] eqn:E; [|easy].
  destruct (setting_of_sound _ _ _ E D) as (S & <- & <-).
  destruct among_functions as [[q answers [] [] [] ? ? ? ?]|] eqn:P; try easy.
  destruct (Pos.eqb_spec q asked) as [->|]; [|easy].
  apply (judged_sound _ _ _ _ _ S A _ J _ _ P); [easy|constructor|]. now intros z [[-> _]|[[=] _]].
Qed.
