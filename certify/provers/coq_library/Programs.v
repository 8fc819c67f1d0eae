(* All that a bundle's NAME.v imports: the definitions of Machine.v, the forms of hints, and one tactic. *)

From Coq Require Export Reals List.
From Coq Require Import FMapPositive.
From Certify Require Import Program Checker Algebra Graph Questions Words Rewriting Promises Sources Control Wording.
From Certify Require Export Machine.
Export ListNotations.

(* Hints are written in a module of their own, which imports this one. *)
Module Hinting.
  Export Checker Graph Questions Words Rewriting Promises.
End Hinting.

(* The nodes and the questions to which a definition gives names. *)
Definition wording := (list positive * list positive)%type.

Definition texts_of (h : hints) (wordings : list wording) (asked : question) : text * list (text * text) :=
  let text := text_of (code_of (expressions h)) (tabled (entries h)) in
  (text [] [] asked,
   map (fun '((call, start), (parts, named)) => (text [] [] call, text parts named start))
     (combine (definitions h) (wordings ++ repeat ([], []) (length (definitions h))))).

Definition predicate_at (predicates : list (list R -> answer)) (k : nat) := nth k predicates (fun _ => No_sign).

Fixpoint all_of {A} (P : A -> Prop) (l : list A) : Prop :=
  match l with [] => True | a :: rest => P a /\ all_of P rest end.

Fixpoint assumed_from (predicates : nat -> list R -> answer) (unproved : nat -> list R -> Z ->
Prop) (first : nat) (l : list (nat * bool)) :=
  match l with
  | [] => True
  | (k, may) :: rest => computes_as (predicates k) may (unproved first)
    /\ assumed_from predicates unproved (S first) rest
  end.

Theorem program_theorem u functions h asked wordings predicates unproved last texts suppositions k result xs a :
  judgement_on u functions h asked = Holds ->
  (texts_of h wordings asked, assumed h, result_predicate h) = ((last, texts), suppositions, k) ->
  predicate_at predicates k = result ->
  (forall input x ask, let read :=
    read_text (predicate_at predicates) input x ask in all_of (fun t => read (fst t) = read (snd t)) texts) ->
  (forall x ask, read_text (predicate_at predicates) (fun k => nth k xs 0%R) x ask last = a) ->
  assumed_from (predicate_at predicates) unproved 0 suppositions ->
  Forall finite xs -> always_constructs u unproved result functions xs a.
Proof.
  intros J [= <- <- <- <-] <- Texts Last Assumed F.
  assert (O : ordered 1 (expressions h) = true) by (unfold judgement_on, setting_of in J; now destruct ordered).
  pose proof (fun xs => text_of_spec _ (tabled (entries h)) (predicate_at predicates) xs _
    (ordered_consistent _ xs O)) as Spec.
  erewrite <- Last, Spec. apply (judgement_sound _ _ _ _ _ _ J); [|clear - Assumed|easy].
  - clear - Texts Spec. intros xs.
    specialize (Texts (fun k =>
      nth k xs 0%R) (value_at (graph_of (expressions h)) xs) (truth_in h (predicate_at predicates) xs)).
    cbv zeta in Texts. revert Texts. set (l := wordings ++ _).
    assert (L : (length (definitions h) <= length l)%nat) by (unfold l; rewrite app_length, repeat_length;
      apply Nat.le_add_l).
    revert L. generalize l. induction (definitions h) as [|[call start] rest IH]; [constructor|].
    intros [|[parts named] more] L; [inversion L|]. intros [E T]. constructor; [|exact (IH _ (le_S_n _ _ L) T)].
    exact (eq_trans (eq_sym (Spec xs _ _ _)) (eq_trans E (Spec xs _ _ _))).
  - intros number. change number with (0 + number)%nat at 2. revert number Assumed. generalize 0%nat.
    induction (assumed h) as [|[j m] rest IH]; intros first [|number] A k may; try easy; destruct A as [A B].
    + intros [= <- <-]. now rewrite Nat.add_0_r.
    + rewrite Nat.add_succ_r. exact (IH _ _ B k may).
Qed.

(* Conversion must unfold the wording, and leave [naming] and the arithmetic of the reals for last. *)
#[global] Strategy expand [read_text read_from read_phrase read_formula predicate_at all_of nth map].
#[global] Strategy 10 [naming sqrt Rminus Rdiv IZR sgn by_sign sign_times].

Ltac unword :=
  lazy beta iota zeta delta
    [all_of assumed_from fst snd read_text read_from read_phrase read_formula predicate_at nth map
     PositiveMap.find PositiveMap.add PositiveMap.empty].

(* Compares the two as they are written, because conversion is very slow to give up. *)
Ltac as_defined :=
  lazymatch goal with
  | |- True => exact I
  | |- _ /\ _ => split; as_defined
  | |- ?stated = ?found =>
      tryif first [constr_eq stated found | let body := eval red in stated in constr_eq body found] then reflexivity
      else fail "The statement is not the definition that the hints give:" stated
  end.

Ltac run_program_checker h asked wordings predicates :=
  unfold always_answers;
  let worded := eval vm_compute in (texts_of h wordings asked, assumed h, result_predicate h) in
  lazymatch worded with ((?last, ?texts), ?suppositions, ?k) =>
    apply (program_theorem _ _ h asked wordings predicates _ last texts suppositions k);
    [ clear; tryif abstract (vm_cast_no_check (eq_refl Holds)) then idtac else
      lazymatch goal with |- ?judgement = _ =>
        let verdict := eval vm_compute in judgement in fail "The checker's verdict:" verdict
      end
    | vm_cast_no_check (eq_refl worded)
    | reflexivity
    | intros ? ? ?; unword; as_defined
    | intros ? ?; unword; as_defined
    | cbv [assumed_from]; repeat (split; [assumption|]); exact I
    | assumption ]
  end.
