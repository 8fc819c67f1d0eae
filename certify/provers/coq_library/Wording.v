(* A question, worded as a person would write it, so that Coq can compare it with a definition. *)

From Coq Require Import Reals ZArith List Bool FMapPositive.
From Certify Require Import Machine Dyadic Program Algebra Graph Questions.
Import ListNotations.
Open Scope R_scope.

Inductive formula :=
  | Part (n : node)
  | Given (position : nat)
  | Numeral (z : Z)
  | Opposite (a : formula)
  | Root (a : formula)
  | Added (a b : formula)
  | Subtracted (a b : formula)
  | Multiplied (a b : formula)
  | Divided (a b : formula).

Inductive phrase :=
  | Named (q : question)
  | Sign_of (f : formula)
  | Calling (predicate : nat) (arguments : list formula)
  | Said (a : answer)
  | Product_of (a b : phrase)
  | By_sign (t a b c : phrase).

Inductive text := Defining_part (n : node) (f : formula) (rest : text) | Defining (q : question) (p : phrase)
  (rest : text) | Ending (p : phrase).

Section Writing.
  Context (code : table operation) (entries : table entry) (parts : list node) (named : list question).

  Fixpoint formula_of (fuel : nat) (n : node) : formula :=
    match fuel with
    | O => Part n
    | S less =>
        let f a := if member a parts then Part a else formula_of less a in
        match code n with
        | Some (Input k) => Given k
        | Some (Const m e) => if (0 <=? e)%Z then Numeral (Z.shiftl m e) else Part n
        | Some (Neg a) => Opposite (f a)
        | Some (Sqrt a) => Root (f a)
        | Some (Add a b) => Added (f a) (f b)
        | Some (Sub a b) => Subtracted (f a) (f b)
        | Some (Mul a b) => Multiplied (f a) (f b)
        | Some (Div a b) => Divided (f a) (f b)
        | _ => Part n
        end
    end.

  Definition mention (n : node) := if member n parts then Part n else formula_of depth n.

  Fixpoint choice_phrase (ask : question -> phrase) (c : choice) : phrase :=
    match c with
    | Answer a => Said a
    | Ask q => ask q
    | Multiply a b => Product_of (choice_phrase ask a) (choice_phrase ask b)
    | Choose t a b c => By_sign (choice_phrase ask t) (choice_phrase ask a) (choice_phrase ask b) (choice_phrase ask c)
    end.

  Fixpoint phrase_of (fuel : nat) (q : question) : phrase :=
    match fuel, q with
    | S _, xO n => Sign_of (mention n)
    | S less, xI j =>
        match entry_at entries j with
        | Some (Called k arguments) => Calling k (map mention arguments)
        | Some e => choice_phrase (fun p => if member p named then Named p else phrase_of less p) (choice_of e)
        | None => Named q
        end
    | _, _ => Named q
    end.

  Definition text_of (q : question) : text :=
    fold_right (fun n => Defining_part n (formula_of depth n))
      (fold_right (fun p => Defining p (phrase_of depth p)) (Ending (phrase_of depth q)) named) parts.
End Writing.

(* [x] and [ask] stand in for a name that is not defined. *)
Section Reading.
  Context (predicates : nat -> list R -> answer) (input : nat -> R) (x : node -> R) (ask : question -> answer).

  Fixpoint read_formula (parts : PositiveMap.t R) (f : formula) : R :=
    match f with
    | Part n => match PositiveMap.find n parts with Some r => r | None => x n end
    | Given k => input k
    | Numeral z => IZR z
    | Opposite a => - read_formula parts a
    | Root a => sqrt (read_formula parts a)
    | Added a b => read_formula parts a + read_formula parts b
    | Subtracted a b => read_formula parts a - read_formula parts b
    | Multiplied a b => read_formula parts a * read_formula parts b
    | Divided a b => read_formula parts a / read_formula parts b
    end.

  Fixpoint read_phrase (parts : PositiveMap.t R) (named : PositiveMap.t answer) (p : phrase) : answer :=
    let go := read_phrase parts named in
    match p with
    | Named q => match PositiveMap.find q named with Some a => a | None => ask q end
    | Sign_of f => sgn (read_formula parts f)
    | Calling k arguments => predicates k (map (read_formula parts) arguments)
    | Said a => a
    | Product_of a b => go a ** go b
    | By_sign t a b c => by_sign (go t) (go a) (go b) (go c)
    end.

  Fixpoint read_from (parts : PositiveMap.t R) (named : PositiveMap.t answer) (t : text) : answer :=
    match t with
    | Defining_part n f rest => define r := read_formula parts f in read_from (PositiveMap.add n r parts) named rest
    | Defining q p rest => define a := read_phrase parts named p in read_from parts (PositiveMap.add q a named) rest
    | Ending p => read_phrase parts named p
    end.

  Definition read_text := read_from (PositiveMap.empty R) (PositiveMap.empty answer).
End Reading.

Section Sound.
  Context (code : table operation) (entries : table entry) (predicates : nat -> list R -> answer).
  Context (xs : list R) (x : node -> R) (C : consistent code xs x).

  Notation ask := (truth entries predicates x).
  Notation input := (fun k => nth k xs 0).
  Notation right_parts m := (all (fun n r => r = x n) (lookup m)).
  Notation right_names m := (all (fun q a => a = ask q) (lookup m)).

  Lemma formula_of_spec parts m fuel : right_parts m -> forall n,
    read_formula input x m (Part n) = x n /\ read_formula input x m (formula_of code parts fuel n) = x n.
  Proof.
    intros M. assert (P : forall n, read_formula input x m (Part n) = x n).
    { intros n. simpl. destruct PositiveMap.find eqn:F; [now apply M|easy]. }
    induction fuel as [|fuel IH]; intros n; (split; [easy|]); [apply P|].
    assert (F : forall a, read_formula input x m (if member a parts then Part a
      else formula_of code parts fuel a) = x a).
    { intros a. destruct member; apply IH. }
    cbn [formula_of]. destruct (code n) as [[]|] eqn:O; try apply P.
    2: destruct (Z.leb_spec 0 exponent); [|apply P].
    all: rewrite (C _ _ O); cbn [read_formula meaning]; now rewrite ?F, ?whole_dyadic.
  Qed.

  Lemma phrase_of_spec parts named m k fuel : right_parts m -> right_names k -> forall q,
    read_phrase predicates input x ask m k (phrase_of code entries parts named fuel q) = ask q.
  Proof.
    intros M K. assert (N : forall q, read_phrase predicates input x ask m k (Named q) = ask q).
    { intros q. simpl. destruct PositiveMap.find eqn:F; [now apply K|easy]. }
    assert (F : forall n, read_formula input x m (mention code parts n) = x n).
    { intros n. unfold mention. destruct member; now apply (formula_of_spec parts m depth). }
    induction fuel as [|fuel IH]; intros [j|n|]; try apply N; cbn [phrase_of];
      [|cbn [read_phrase]; now rewrite F, truth_sign].
    destruct entry_at as [e|] eqn:E; [rewrite (truth_entry _ _ _ _ _ E)|apply N].
    set (inner := fun p => if member p named then _ else _).
    assert (H : forall c, read_phrase predicates input x ask m k (choice_phrase inner c) = chosen ask c).
    { induction c; cbn [choice_phrase read_phrase chosen]; try congruence. unfold inner. now destruct member. }
    destruct e; try apply H. cbn [read_phrase entry_answer]. rewrite map_map. f_equal. now apply map_ext.
  Qed.

  Theorem text_of_spec parts named q : read_text predicates input x ask (text_of code entries parts named q) = ask q.
  Proof.
    unfold read_text, text_of. generalize (all_empty (fun n r => r = x n)), (all_empty (fun q a => a = ask q)).
    generalize (PositiveMap.empty R), (PositiveMap.empty answer).
    set (f := formula_of code parts depth). set (p := phrase_of code entries parts named depth).
    pose proof (fun m => formula_of_spec parts m depth) as F.
    pose proof (fun m k => phrase_of_spec parts named m k depth) as P.
    fold f in F. fold p in P. clearbody f p.
    induction parts as [|n parts IH]; [induction named as [|r named IH]|]; intros m k M K; [now apply P|..];
      apply IH; try easy; apply all_add; try easy; [now apply P|now apply F].
  Qed.
End Sound.
