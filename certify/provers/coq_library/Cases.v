(* Reasoning by cases on the answers to questions. A case is a list of conditions, and one case is true. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Certify Require Import Machine Dyadic Program Algebra Graph Questions Rewriting.
Import ListNotations.

Notation knowledge := (list condition) (only parsing).

(* [rules] reduce questions to others, and [range] has the answers that a question can have at all. *)
Record logic := { rules : table rule; range : question -> list answer }.

Record sound_logic (l : logic) (ask : question -> answer) : Prop := {
  rules_ok : all (is_right ask) (rules l);
  range_ok : forall q, In (ask q) (range l q) }.

Definition bind {A B} (cases : list (knowledge * A)) (f : knowledge -> A -> list (knowledge * B)) :=
  flat_map (fun c => f (fst c) (snd c)) cases.

Section Cases.
  Context (l : logic).

  Fixpoint possible (k : knowledge) (q : question) : list answer :=
    match k with [] => range l q | (p, allowed) :: rest => if (p =? q)%positive then allowed else possible rest q end.

  Definition enumerated (k : knowledge) (q : question) : list (knowledge * answer) :=
    match possible k q with [a] => [(k, a)] | allowed => map (fun a => ((q, [a]) :: k, a)) allowed end.

  Definition entailed (cases : choice -> knowledge ->
  list (knowledge * answer)) (k : knowledge) (needs : list condition) :=
    every needs (fun c => every (cases (Ask (fst c)) k) (fun found => among (snd c) (snd found))).

  Fixpoint cases_within (fuel : nat) : choice -> knowledge -> list (knowledge * answer) := fix cases c k :=
    match c with
    | Answer a => [(k, a)]
    | Multiply a b => bind (cases a k) (fun k x => bind (cases b k) (fun k y => [(k, sign_times x y)]))
    | Choose t a b c =>
        bind (cases t k) (fun k x =>
          match x with Negative => cases a k | Zero => cases b k | Positive => cases c k | No_sign =>
            [(k, No_sign)] end)
    | Ask q =>
        match fuel, rules l q with
        | S less, Some (needs, c) =>
            if entailed (cases_within less) k needs
            then let allowed := possible k q in
            List.filter (fun found => among allowed (snd found)) (cases_within less c k)
            else enumerated k q
        | _, _ => enumerated k q
        end
    end.

  Definition cases := cases_within depth.

  (* An expression whose variables are questions. *)
  Fixpoint values (e : expression) (k : knowledge) : list (knowledge * Z) :=
    match e with
    | Int z => [(k, z)]
    | Var q => bind (cases (Ask q) k) (fun k a => [(k, as_integer a)])
    | Apply o a b => bind (values a k) (fun k x => bind (values b k) (fun k y => [(k, operate o x y)]))
    end.

  (* Follows a diagram along every path that is possible, as far as [goal] or to an outcome. It gives up at
     the first path that fails the test, for there may be very many. *)
  Fixpoint descend (fuel : nat) (goal : question) (test : knowledge -> choice -> bool) (c : choice) (k : knowledge) :=
    match fuel, c with
    | S less, Ask j~1 =>
        match (j~1 =? goal)%positive, rules l (xI j) with
        | false, Some ([], next) => descend less goal test next k
        | _, _ => test k c
        end
    | S less, Choose t a b c =>
        every (cases t k) (fun found =>
          descend less goal test match snd found with Negative => a | Zero => b | Positive => c | No_sign =>
            Answer No_sign end
            (fst found))
    | _, _ => test k c
    end%positive.

  (* A condition on a multiple of another question is filed under that one. *)
  Definition assume (c : condition) (k : knowledge) : knowledge :=
    let (q, allowed) := c in
    match rules l q with
    | Some ([], Multiply (Answer s) (Ask p)) =>
        (p, List.filter (fun a => among allowed (sign_times s a)) (possible k p)) :: k
    | _ => (q, List.filter (among allowed) (possible k q)) :: k
    end.

  (* What holds if either does. *)
  Definition joined (a b : knowledge) : knowledge :=
    flat_map (fun c : condition =>
      let (q, allowed) := c in
      let either := allowed ++ List.filter (fun x => negb (among allowed x)) (possible b q) in
      if every (range l q) (among either) then [] else [(q, either)]) a.

  Context (ask : question -> answer) (L : sound_logic l ask).

  Definition includes {A} (found : list (knowledge * A)) (a : A) := exists k, In (k, a) found /\ met ask k.

  Lemma includes_one {A} k (a : A) : met ask k -> includes [(k, a)] a.
  Proof. exists k. simpl. auto. Qed.

  Lemma includes_bind {A B} found (f : knowledge -> A -> list (knowledge * B)) a b :
    includes found a -> (forall k, met ask k -> includes (f k a) b) -> includes (bind found f) b.
  Proof. intros (k & I & K) F. destruct (F _ K) as (m & J & M). exists m. split; [|easy]. apply in_flat_map. eauto. Qed.

  Lemma possible_sound k q : met ask k -> In (ask q) (possible k q).
  Proof. induction 1 as [|[p allowed] k H _ IH]; simpl; [apply L|]. now destruct (Pos.eqb_spec p q) as [<-|]. Qed.

  Lemma enumerated_sound k q : met ask k -> includes (enumerated k q) (ask q).
  Proof.
    intros K. pose proof (possible_sound k q K) as I. unfold enumerated.
    assert (M : includes (map (fun a => ((q, [a]) :: k, a)) (possible k q)) (ask q)).
    { eexists. split; [apply in_map_iff; eauto|]. constructor; simpl; auto. }
    destruct (possible k q) as [|a [|]]; try easy. destruct I as [->|[]]. now apply includes_one.
  Qed.

  Lemma entailed_sound f k needs :
    (forall c, includes (f c k) (chosen ask c)) -> entailed f k needs = true -> met ask needs.
  Proof.
    intros F E. apply Forall_forall. intros c I%(every_in _ _ _ E). destruct (F (Ask (fst c))) as (m & J & _).
    exact (proj1 (among_spec _ _) (every_in _ _ _ I J)).
  Qed.

  Lemma cases_within_sound fuel : forall c k, met ask k -> includes (cases_within fuel c k) (chosen ask c).
  Proof.
    induction fuel as [|fuel IH]; induction c; intros k K; cbn [cases_within chosen] in *;
      try (eapply includes_bind; [now apply IHc1|intros m M]).
    1,5: now apply includes_one.
    2,5: eapply includes_bind; [now apply IHc2|intros; now apply includes_one].
    2,4: destruct (chosen ask c1); cbn [by_sign]; auto using includes_one.
    1: now apply enumerated_sound.
    destruct (rules l q) as [[needs c]|] eqn:R; [|now apply enumerated_sound].
    destruct entailed eqn:E; [apply entailed_sound in E; auto|now apply enumerated_sound].
    destruct (IH c k K) as (m & I & M). pose proof (rules_ok _ _ L _ _ R E) as Q. cbn [snd] in Q. rewrite <- Q in I.
    exists m. split; [|easy]. apply filter_In. split; [easy|]. now apply among_spec, possible_sound.
  Qed.

  Lemma cases_sound c k : met ask k -> includes (cases c k) (chosen ask c).
  Proof. apply cases_within_sound. Qed.

  Fixpoint true_value (e : expression) : Z :=
    match e with Int z => z | Var q => as_integer (ask q) | Apply o a b => operate o (true_value a) (true_value b) end.

  Lemma values_sound e : forall k, met ask k -> includes (values e k) (true_value e).
  Proof.
    induction e; intros k K; cbn [values true_value]; [now apply includes_one|..].
    - eapply includes_bind; [now apply cases_sound|]. intros. now apply includes_one.
    - eapply includes_bind; [now apply IHe1|]. intros. eapply includes_bind; [now apply IHe2|]. intros.
      now apply includes_one.
  Qed.

  Lemma descend_sound goal test fuel : forall c k, met ask k -> descend fuel goal test c k = true ->
    exists m d, met ask m /\ chosen ask c = chosen ask d /\ test m d = true.
  Proof.
    induction fuel as [|fuel IH]; intros c k K; [now exists k, c|]. destruct c as [|[j| |]| |]; cbn [descend]; eauto.
    - destruct (_ =? _)%positive; eauto. destruct (rules l (xI j)) as [[[] next]|] eqn:R; eauto.
      cbn [chosen]. rewrite (rules_ok _ _ L _ _ R (Forall_nil _)). now apply IH.
    - intros E. destruct (cases_sound c1 k K) as (m & I%(every_in _ _ _ E) & M). apply IH in I; [|easy].
      cbn [chosen snd] in *. now destruct (chosen ask c1).
  Qed.

  Lemma assume_sound needs k : met ask needs -> met ask k -> met ask (fold_right assume k needs).
  Proof.
    intros N K. induction N as [|[q allowed] needs A _ IH]; [easy|]. cbn [fold_right fst snd] in *.
    generalize dependent (fold_right assume k needs). intros m M. apply among_spec in A.
    assert (D : met ask ((q, List.filter (among allowed) (possible m q)) :: m)).
    { constructor; [|easy]. apply filter_In. auto using possible_sound. }
    unfold assume. destruct (rules l q) as [[[] [| |[s| | |] [|p| |]|]]|] eqn:R; try exact D.
    rewrite (rules_ok _ _ L _ _ R (Forall_nil _)) in A. constructor; [|easy]. apply filter_In.
    auto using possible_sound.
  Qed.

  Lemma joined_sound a b : met ask a \/ met ask b -> met ask (joined a b).
  Proof.
    intros H. apply Forall_forall. intros c ([q allowed] & I & J)%in_flat_map. cbv zeta in J.
    destruct every in J; [easy|]. destruct J as [<-|[]]. cbn [fst snd]. rewrite in_app_iff, filter_In.
    destruct H as [H|H]; [left; exact (proj1 (Forall_forall _ _) H _ I)|].
    destruct (among allowed (ask q)) eqn:A; [left; now apply among_spec|auto using possible_sound].
  Qed.
End Cases.
