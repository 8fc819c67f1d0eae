(* Where the guards hold nothing overflows, so the rest of the argument is about real numbers. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program.
Open Scope R_scope.

Definition deta := pow2 (-1022).
Definition domega := (pow2 1024 - pow2 971)%D.

Lemma real_eta : real deta = eta.
Proof. apply real_pow2. Qed.

Lemma real_omega : real domega = omega.
Proof. unfold domega. now autorewrite with real. Qed.

#[export] Hint Rewrite real_eta real_omega : real.

Record range := { top : dyadic; nonneg : bool }.

Definition rounded_range c (b : dyadic) : option range :=
  require (b <=? domega)%D in Some (Build_range (up (b + dmax (u c * b) deta)) false).

Definition range_rule c (limit : table dyadic) (t : table range) (n : node) (o : operation) :=
  match o with
  | Input _ => let? b := limit n in Some (Build_range b false)
  | Const m e => Some (Build_range (dabs (Dyadic m e)) (zero <=? Dyadic m e)%D)
  | Neg a => let? x := t a in Some (Build_range (top x) false)
  | Abs a => let? x := t a in Some (Build_range (top x) true)
  | Sqrt a => let? x := t a in require nonneg x in rounded_range c (sqrt_up (top x))
  | Add a b | Sub a b =>
      match (require is_input c a && is_input c b in limit n) with
      | Some b => rounded_range c (b + deta + deta)
      | None => let? x := t a in let? y := t b in rounded_range c (top x + top y)
      end
  | Mul a b => let? x := t a in let? y := t b in rounded_range c (top x * top y)
  | Div _ _ => None
  | Max a b => let? x := t a in let? y := t b in Some (Build_range (dmax (top x) (top y)) (nonneg x || nonneg y))
  end.

(* Inputs may be as large as they like, if only differences of them are used. *)
Definition never_overflows c (limit : table dyadic) : bool :=
  let t := tabulate (range_rule c limit) (lines c) in
  forallb (fun '(Line n _) => if t n then true else is_input c n) (lines c).

Section Range.
  Context {c} (w : execution c).

  Definition seen n r := sees w n (Real r).

  Definition real_step (o : operation) (r : R) : Prop :=
    match o with
    | Input k => reads (nth k (inputs w) 0) r
    | Const m e => r = Dyadic m e
    | Neg a => exists x, seen a x /\ r = - x
    | Abs a => exists x, seen a x /\ r = Rabs x
    | Sqrt a => exists x, seen a x /\ near (u c) (sqrt x) r
    | Add a b => exists x y, seen a x /\ seen b y /\ near (u c) (x + y) r
    | Sub a b => exists x y, seen a x /\ seen b y /\ near (u c) (x - y) r
    | Mul a b => exists x y, seen a x /\ seen b y /\ near (u c) (x * y) r
    | Div _ _ => False
    | Max a b => exists x y, seen a x /\ seen b y /\ r = Rmax x y
    end.

  Definition tame :=
    forall n o v, code c n = Some o -> sees w n v -> exists r, v = Real r /\ real_step o r.

  Lemma tame_step (T : tame) {n o r} : code c n = Some o -> seen n r -> real_step o r.
  Proof. intros C S. now destruct (T n o _ C S) as (? & [= ->] & ?). Qed.

  Let within (x : range) r := Rabs r <= top x /\ (nonneg x = true -> 0 <= r).

  Let in_range n x := forall v, sees w n v ->
    exists r, v = Real r /\ within x r /\ forall o, code c n = Some o -> real_step o r.

  Lemma rounded_range_sound b x r v : rounded_range c b = Some x -> rounds (u c) (Real r) v ->
    Rabs r <= b -> exists s, v = Real s /\ within x s /\ near (u c) r s.
  Proof.
    unfold rounded_range. intros X R B. succeeded X. booleans. rewrite real_omega in *.
    destruct R as [(s & -> & N)|[[O _]|[O _]]]; [|by_cases..].
    exists s. repeat split; try easy. eapply Rle_trans; [|apply up_ge]. autorewrite with real.
    assert (u c * Rabs r <= u c * b) by (pose proof (u_small w); nra).
    unfold near in N. set (e := u c * Rabs r) in *. clearbody e. by_cases.
  Qed.

  Context (limit : table dyadic) (L : all (fun n (b : dyadic) => Rabs (exact w n) <= b) limit).

  Lemma range_sound : all in_range (tabulate (range_rule c limit) (lines c)).
  Proof.
    apply (analysis_sound w). intros t n o x T C R v S%(sees_line w C).
    enough (exists r, v = Real r /\ within x r /\ real_step o r) as (r & ? & ? & ?).
    { exists r. rewrite C. now repeat (split; [easy|]); intros ? [= <-]. }
    pose proof (exact_line w C) as X.
    destruct o; try easy; unfold range_rule in R; succeeded R; cbn [may_give meaning real_step] in *;
      repeat match goal with
      | H : exists _, _ |- _ => destruct H
      | H : _ /\ _ |- _ => destruct H
      | H : (require _ in _) = Some _ |- _ => succeeded H; booleans
      | H : limit _ = Some _ |- _ => apply L in H; rewrite X in H
      | H : t ?a = Some _, S : sees w ?a ?v |- _ => is_var v; destruct (T _ _ H _ S) as (? & -> & [] & _); clear H
      | H : is_input c ?a = true, S : sees w ?a ?v |- _ =>
          is_var v; destruct (input_seen w _ _ H S) as (? & -> & ?); clear H
      end; subst; cbn [sum opposite product absolute square_root] in *;
      rewrite ?Rlt_bool_false in * by auto;
      try match goal with R : rounded_range c _ = _, V : rounds _ _ _ |- _ =>
        destruct (rounded_range_sound _ _ _ _ R V) as (s & ? & ? & ?);
          [autorewrite with real; try by_cases|exists s; eauto 9]
      end.
    all: try (eexists; split; [reflexivity|]; unfold within, seen; cbn [top nonneg]; repeat split; eauto; try easy).
    - destruct H0 as [->|[_ ->]]; by_cases.
    - rewrite real_abs; lra.
    - intros N%dleb_true. now rewrite real_zero in N.
    - now rewrite Rabs_Ropp.
    - now rewrite Rabs_Rabsolu.
    - intros _; apply Rabs_pos.
    - rewrite Rabs_pos_eq by apply sqrt_pos. eapply Rle_trans; [|apply root_spec]; [apply sqrt_le_1_alt|]; by_cases.
    - rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos.
    - match goal with M : maximum (Real ?x) (Real ?y) v |- _ =>
        exists (Rmax x y); split; [destruct M as [[-> M]|[-> M]]; simpl in M; f_equal; by_cases|] end.
      repeat split; eauto; cbn [top nonneg]; [rewrite real_max; by_cases|].
      intros [N|N]%orb_prop; intuition; by_cases.
  Qed.

  Lemma never_overflows_sound : never_overflows c limit = true -> tame.
  Proof.
    unfold never_overflows. rewrite forallb_forall. intros A n o v C S.
    specialize (A _ (proj2 (listed w n o) C)). cbv beta iota in A. destruct tabulate eqn:R in A.
    - destruct (range_sound _ _ R _ S) as (s & -> & _ & ?); eauto.
    - unfold is_input in A. rewrite C in A. destruct o; try easy. exact (sees_line w C S).
  Qed.
End Range.
