(* Finding the node that performs an operation. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Certify Require Import Machine Dyadic Program.
Import ListNotations.
Open Scope R_scope.

Definition key (o : operation) : positive := hd 1%positive (operands o).

(* For each node, those that have it as their first operand. Leaves are filed under 1. *)
Definition users (p : list line) : table (list node) :=
  let add '(Line n o) t := PositiveMap.add (key o) (n :: total [] (fun k => PositiveMap.find k t) (key o)) t in
  let t := fold_right add (PositiveMap.empty _) p in fun k => PositiveMap.find k t.

Definition same_operation (o p : operation) : bool :=
  match o, p with
  | Abs a, Abs b | Sqrt a, Sqrt b => a =? b
  | Add a b, Add a' b' | Mul a b, Mul a' b' | Div a b, Div a' b' | Max a b, Max a' b' => (a =? a') && (b =? b')
  | _, _ => false
  end%positive.

Section Search.
  Context (c : context) (index : table (list node)).

  Definition search (k : positive) (test : operation -> bool) : option node :=
    find (fun n => match code c n with Some o => test o | None => false end) (total [] index k).

  Definition performing (o : operation) := search (key o) (same_operation o).

  Definition either_way (op : node -> node -> operation) a b := performing (op a b) <|> performing (op b a).

  Definition constant (k : dyadic) :=
    search 1 (fun o => match o with Const m e => (k <=? Dyadic m e) && (Dyadic m e <=? k) | _ => false end)%D.
End Search.

Lemma search_code {c index k test n} : search c index k test = Some n -> exists o, test o = true /\ code c n = Some o.
Proof. intros [_ F]%find_some. destruct (code c n); [eauto|easy]. Qed.

Lemma performing_code {c index o n} : performing c index o = Some n -> code c n = Some o.
Proof. intros (p & S & ->)%search_code. destruct o, p; try easy; simpl in S; now booleans. Qed.

Lemma either_way_code {c index op a b n} : either_way c index op a b = Some n ->
  code c n = Some (op a b) \/ code c n = Some (op b a).
Proof. unfold either_way. intros H. succeeded H; eauto using performing_code. Qed.

Section Sound.
  Context {c} (w : execution c) (index : table (list node)).

  Lemma performing_sound o n : performing c index o = Some n -> exact w n = meaning (inputs w) (exact w) o.
  Proof. intros C%performing_code. now apply exact_line. Qed.

  Lemma either_way_sound op a b n : either_way c index op a b = Some n ->
    exact w n = meaning (inputs w) (exact w) (op a b) \/ exact w n = meaning (inputs w) (exact w) (op b a).
  Proof. intros [C|C]%either_way_code; auto using exact_line. Qed.

  Lemma constant_node_sound k n : constant c index k = Some n -> exact w n = k.
  Proof. intros ([] & S & C)%search_code; try easy. rewrite (exact_line w C). booleans. simpl. lra. Qed.
End Sound.
