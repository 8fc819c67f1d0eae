(* Identities between small polynomials over the nodes of a large graph.

   An atom stands for a term over other atoms, or for nothing. An identity is checked by expanding atoms
   down to a cut, so its cost does not depend on what lies below the cut. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Certify Require Import Machine Dyadic Program.
Import ListNotations.
Open Scope R_scope.

(* More than any graph is deep. *)
Definition depth : nat := Pos.to_nat 50000.
#[global] Opaque depth.

(* [forallb] and [existsb], which stop at the first answer under call by value too. *)
Fixpoint every {A} (l : list A) (test : A -> bool) : bool :=
  match l with [] => true | a :: rest => if test a then every rest test else false end.

Fixpoint member (n : positive) (l : list positive) : bool :=
  match l with [] => false | a :: rest => if (n =? a)%positive then true else member n rest end.

Lemma every_in {A} (l : list A) test a : every l test = true -> In a l -> test a = true.
Proof. induction l as [|b l IH]; simpl; [easy|]. destruct (test b) eqn:T; [|easy]. intros E [<-|I]; auto. Qed.

Lemma member_in n l : member n l = true <-> In n l.
Proof. induction l as [|a l IH]; simpl; [easy|]. destruct (Pos.eqb_spec n a); intuition congruence. Qed.

Fixpoint collect {A B} (f : A -> option B) (l : list A) : option (list B) :=
  match l with [] => Some [] | a :: rest => let? b := f a in let? others := collect f rest in Some (b :: others) end.

Lemma collect_spec {A B} (f : A -> option B) l :
  forall r, collect f l = Some r -> Forall2 (fun a b => f a = Some b) l r.
Proof. induction l; simpl; intros r H; succeeded H; auto. Qed.

Lemma collect_map {A B C} (f : A -> option B) (g : A -> C) (h : B -> C) l r :
  collect f l = Some r -> (forall a b, f a = Some b -> h b = g a) -> map h r = map g l.
Proof. intros F%collect_spec E. induction F; simpl; f_equal; auto. Qed.

(** * Tables that grow one checked entry at a time *)

Definition lookup {A} (m : PositiveMap.t A) : table A := fun n => PositiveMap.find n m.

Lemma all_empty {A} (P : node -> A -> Prop) : all P (lookup (PositiveMap.empty A)).
Proof. intros n a. unfold lookup. now rewrite PositiveMap.gempty. Qed.

Lemma all_add {A} (P : node -> A -> Prop) m n a : all P (lookup m) -> P n a -> all P (lookup (PositiveMap.add n a m)).
Proof.
  intros M H k b. unfold lookup. destruct (Pos.eq_dec k n) as [->|D]; [|rewrite PositiveMap.gso by easy; apply M].
  rewrite PositiveMap.gss. now intros [= <-].
Qed.

Section Grow.
  Context {H A : Type} (rule : table A -> H -> option (node * A)).

  Fixpoint grow_from (m : PositiveMap.t A) (hints : list H) : option (table A) :=
    match hints with
    | [] => Some (lookup m)
    | h :: rest => let? (n, a) := rule (lookup m) h in grow_from (PositiveMap.add n a m) rest
    end.

  Definition grow := grow_from (PositiveMap.empty A).

  Lemma grow_sound (P : node -> A -> Prop) hints t : grow hints = Some t ->
    (forall t h n a, all P t -> rule t h = Some (n, a) -> P n a) -> all P t.
  Proof.
    intros G S. revert G. unfold grow. generalize (all_empty P). generalize (PositiveMap.empty A).
    induction hints as [|h rest IH]; simpl; intros m M G; succeeded G; [easy|].
    eapply IH; [|exact G]. apply all_add; eauto.
  Qed.
End Grow.

(** * A result for each node below some roots, computed once *)

Section Explore.
  Context {A : Type} (needs : node -> list node) (rule : table A -> node -> option A).

  Definition recall (m : PositiveMap.t (option A)) : table A := fun n => let? a := lookup m n in a.

  Fixpoint visit (fuel : nat) (m : PositiveMap.t (option A)) (n : node) :=
    match fuel, lookup m n with
    | S less, None => let m := fold_left (visit less) (needs n) m in PositiveMap.add n (rule (recall m) n) m
    | _, _ => m
    end.

  Definition explore (roots : list node) : table A := recall (fold_left (visit depth) roots (PositiveMap.empty _)).

  Lemma explore_sound (P : node -> A -> Prop) roots :
    (forall t n a, all P t -> rule t n = Some a -> P n a) -> all P (explore roots).
  Proof.
    intros S. set (Q := fun n (r : option A) => forall a, r = Some a -> P n a).
    assert (R : forall m, all Q (lookup m) -> all P (recall m)).
    { intros m M n a H. unfold recall in H. destruct (lookup m n) eqn:E; [|easy]. now apply (M _ _ E). }
    enough (F : forall fuel l m, all Q (lookup m) -> all Q (lookup (fold_left (visit fuel) l m)))
      by apply R, F, all_empty.
    induction fuel as [|fuel IH]; (induction l as [|n l IHl]; intros m M; [easy|]); apply IHl; [easy|].
    simpl. destruct (lookup m n); [easy|]. apply all_add; [auto|]. intros a. apply S; auto.
  Qed.
End Explore.

(** * Polynomials in Horner's form *)

(* [Horner p x q] is p * x + q. No variable of p is above x, and those of q are below it. *)
Inductive polynomial := Coefficient (c : Z) | Horner (p : polynomial) (x : positive) (q : polynomial).

Definition horner p x q := match p with Coefficient 0 => q | _ => Horner p x q end.

Fixpoint padd (a : polynomial) : polynomial -> polynomial := fix to_a b :=
  match a, b with
  | Coefficient c, Coefficient d => Coefficient (c + d)
  | Coefficient _, Horner r y s => Horner r y (to_a s)
  | Horner p x q, Coefficient _ => Horner p x (padd q b)
  | Horner p x q, Horner r y s =>
      match (x ?= y)%positive with
      | Eq => horner (padd p r) x (padd q s)
      | Gt => Horner p x (padd q b)
      | Lt => Horner r y (to_a s)
      end
  end.

Fixpoint pmul (a : polynomial) : polynomial -> polynomial := fix by_a b :=
  match a, b with
  | Coefficient c, Coefficient d => Coefficient (c * d)
  | Coefficient _, Horner r y s => horner (by_a r) y (by_a s)
  | Horner p x q, Coefficient _ => horner (pmul p b) x (pmul q b)
  | Horner p x q, Horner r y s =>
      if (x <? y)%positive then horner (by_a r) y (by_a s)
      else padd (horner (pmul p b) x (Coefficient 0)) (pmul q b)
  end.

Inductive term := Atom (n : positive) | Num (z : Z) | Sum (a b : term) | Difference (a b : term) | Product (a b : term).

Fixpoint atoms (e : term) (others : list positive) : list positive :=
  match e with
  | Atom n => n :: others
  | Num _ => others
  | Sum a b | Difference a b | Product a b => atoms a (atoms b others)
  end.

Fixpoint expanded (t : table polynomial) (e : term) : option polynomial :=
  match e with
  | Atom n => t n
  | Num z => Some (Coefficient z)
  | Sum a b => let? p := expanded t a in let? q := expanded t b in Some (padd p q)
  | Difference a b => let? p := expanded t a in let? q := expanded t b in Some (padd p (pmul (Coefficient (-1)) q))
  | Product a b => let? p := expanded t a in let? q := expanded t b in Some (pmul p q)
  end.

Definition identical (stands_for : table term) (cut : list positive) (a b : term) : bool :=
  let opened n := if member n cut then None else stands_for n in
  let needs n := match opened n with Some e => atoms e [] | None => [] end in
  let rule t n := match opened n with Some e => expanded t e | None =>
    Some (Horner (Coefficient 1) n (Coefficient 0)) end in
  let e := Difference a b in
  match expanded (explore needs rule (atoms e [])) e with Some (Coefficient 0) => true | _ => false end.

Section Values.
  Context (x : positive -> R).

  Fixpoint at_point (p : polynomial) : R :=
    match p with Coefficient c => IZR c | Horner p n q => at_point p * x n + at_point q end.

  Fixpoint worth (e : term) : R :=
    match e with
    | Atom n => x n
    | Num z => IZR z
    | Sum a b => worth a + worth b
    | Difference a b => worth a - worth b
    | Product a b => worth a * worth b
    end.

  Lemma horner_spec p n q : at_point (horner p n q) = at_point p * x n + at_point q.
  Proof. destruct p as [[]|]; simpl; ring. Qed.

  Lemma padd_spec a : forall b, at_point (padd a b) = at_point a + at_point b.
  Proof.
    induction a as [c|p IHp n q IHq]; induction b as [d|r _ k s IHs]; cbn [padd at_point] in *;
      try (destruct (Pos.compare_spec n k); subst);
      rewrite ?horner_spec; cbn [at_point]; rewrite ?plus_IZR, ?IHs, ?IHp, ?IHq; cbn [at_point]; ring.
  Qed.

  Lemma pmul_spec a : forall b, at_point (pmul a b) = at_point a * at_point b.
  Proof.
    induction a as [c|p IHp n q IHq]; induction b as [d|r IHr k s IHs]; cbn [pmul at_point] in *;
      try destruct (n <? k)%positive;
      rewrite ?padd_spec, ?horner_spec, ?mult_IZR, ?IHr, ?IHs, ?IHp, ?IHq; cbn [at_point]; ring.
  Qed.

  Lemma expanded_spec t e : all (fun n p => at_point p = x n) t -> forall p, expanded t e = Some p ->
    at_point p = worth e.
  Proof.
    intros T. induction e; cbn [expanded worth]; intros p H; [now apply T|now injection H as <-|..];
      destruct (expanded t e1) as [p1|], (expanded t e2) as [p2|]; try easy;
      rewrite <- (IHe1 _ eq_refl), <- (IHe2 _ eq_refl); apply (f_equal (option_map at_point)) in H;
      cbn [option_map] in H; rewrite ?padd_spec, ?pmul_spec in H; injection H as <-; ring.
  Qed.

  Theorem identical_sound stands_for cut a b :
    all (fun n e => x n = worth e) stands_for -> identical stands_for cut a b = true -> worth a = worth b.
  Proof.
    unfold identical. intros S H. destruct expanded as [[[]|]|] eqn:E in H; try easy.
    apply expanded_spec in E; [simpl in E; lra|]. apply explore_sound. intros t n p T R.
    destruct (if member n cut then _ else _) as [e|] eqn:O; [|injection R as <-; simpl; ring].
    destruct (member n cut); [easy|]. rewrite (S _ _ O). now apply (expanded_spec t).
  Qed.
End Values.
