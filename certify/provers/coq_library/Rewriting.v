(* Why one sign follows from others: denominators are cleared, and square roots are squared away.

   A hint gives each node that divides as a fraction, and each node above a square root as a + b * root.
   Each is checked against those of its operands, so no large polynomial is expanded. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Certify Require Import Machine Dyadic Program Algebra Graph Questions.
Import ListNotations.
Open Scope R_scope.

(* n is numerator / (divisor * factors). *)
Inductive fraction_hint := Fraction (n numerator : node) (divisor : Z) (factors : list node) (cut : list positive).
Record fraction := { above : node; divisor : Z; below : list node; divisors : list node }.

(* n is rational + coefficient * root. *)
Inductive surd_hint := Surd (n rational coefficient : node) (cut : list positive).

Inductive rewriting :=
  (* For n as a fraction: k * numerator * denominator = l * (product of w)^2 * factors. *)
  | Factored (n : node) (factors : list node) (k l : Z) (w : list node) (cut : list positive)
  (* The last of the steps is about n. [norm] is rational^2 - coefficient^2 * radicand. *)
  | Squared (n root : node) (steps : list surd_hint) (norm : node) (cut : list positive).

(* Under these conditions, the question has the answer that this choice gives. *)
Definition rule := (list condition * choice)%type.
Definition is_right (ask : question -> answer) (q : question) (r : rule) :=
  met ask (fst r) -> ask q = chosen ask (snd r).

Definition times_all (k : Z) (factors : list node) : term := fold_right (fun n => Product (Value n)) (Num k) factors.
Definition denominator (f : fraction) : term := times_all (divisor f) (below f).
Definition united (a b : list node) := List.filter (fun n => negb (member n b)) a ++ b.

Definition surd_choice (rational coefficient radicand norm : node) : choice :=
  let a := Sign rational in
  let b := Sign coefficient in
  let opposed := Multiply a (Sign norm) in
  Choose a (Choose b a a opposed) (Multiply b (Sign radicand)) (Choose b opposed a a).

Lemma surd_sign a b r : 0 <= r ->
  let opposed := sign_times (sgn a) (sgn (a * a - b * b * r)) in
  sgn (a + b * sqrt r) =
  by_sign (sgn a) (by_sign (sgn b) (sgn a) (sgn a) opposed) (sign_times (sgn b) (sgn r))
    (by_sign (sgn b) opposed (sgn a) (sgn a)).
Proof.
  intros N. pose proof (sqrt_pos r) as S. pose proof (sqrt_sqrt r N) as Q. set (s := sqrt r) in *. clearbody s. subst r.
  replace (a * a - b * b * (s * s)) with ((a - b * s) * (a + b * s)) by ring. rewrite !sgn_mult.
  destruct (sgn_spec a), (sgn_spec b); cbn [by_sign].
  4-6: subst a; rewrite Rplus_0_l; destruct (sgn_spec s), (sgn_spec (b * s)); (easy || nra).
  all: destruct (sgn_spec (a + b * s)), (sgn_spec (a - b * s)); (easy || nra).
Qed.

Section Rewriting.
  Context (g : graph) (equal : table (Z * node)).

  Notation same := (identical (stands_for g equal)).

  Fixpoint is_factor (fuel : nat) (f n : node) : bool :=
    if (f =? n)%positive then true else
    match fuel, operation_at g n with
    | S less, Some (Mul a b) => if is_factor less f a then true else is_factor less f b
    | S less, Some (Neg a) => is_factor less f a
    | _, _ => false
    end.

  Definition fraction_of (known : table fraction) (n : node) :=
    match known n with Some f => f | None => Build_fraction n 1 [] [] end.

  Definition fraction_rule (known : table fraction) (h : fraction_hint) : option (node * fraction) :=
    let (n, numerator, k, factors, cut) := h in
    let? o := operation_at g n in
    let b := last (operands o) n in
    let x := fraction_of known (hd n (operands o)) in
    let y := fraction_of known b in
    let '(p, q, r, s) := (Value (above x), denominator x, Value (above y), denominator y) in
    let? (top, bottom, more) :=
      match o with
      | Neg _ => Some (Difference (Num 0) p, q, [])
      | Add _ _ => Some (Sum (Product p s) (Product r q), Product q s, [])
      | Sub _ _ => Some (Difference (Product p s) (Product r q), Product q s, [])
      | Mul _ _ => Some (Product p r, Product q s, [])
      | Div _ _ => Some (Product p s, Product q r, [b])
      | _ => None
      end in
    let is_not_zero f := if member f (below x ++ below y) then true else member b more && is_factor depth f (above y) in
    require negb (k =? 0)%Z && every factors is_not_zero in
    require same cut (Product (Value numerator) bottom) (Product top (times_all k factors)) in
    Some (n, Build_fraction numerator k factors (united more (united (divisors x) (divisors y)))).

  Definition surd_rule (root radicand : node) (known : table (node * node)) (h : surd_hint) :=
    let (n, rational, coefficient, cut) := h in
    let parts m := match known m with Some (a, b) => (Value a, Value b) | None => (Value m, Num 0) end in
    let? o := operation_at g n in
    let (a, b) := parts (hd n (operands o)) in
    let (c, d) := parts (last (operands o) n) in
    let? (e, f) :=
      match o with
      | Sqrt _ => require (n =? root)%positive in Some (Num 0, Num 1)
      | Neg _ => Some (Difference (Num 0) a, Difference (Num 0) b)
      | Add _ _ => Some (Sum a c, Sum b d)
      | Sub _ _ => Some (Difference a c, Difference b d)
      | Mul _ _ => Some (Sum (Product a c) (Product (Product b d) (Value radicand)), Sum (Product a d) (Product b c))
      | _ => None
      end in
    require same cut (Value rational) e && same cut (Value coefficient) f in Some (n, (rational, coefficient)).

  Definition rule_of (fractions : table fraction) (h : rewriting) : option (node * rule) :=
    match h with
    | Factored n factors k l w cut =>
        let f := fraction_of fractions n in
        let square nodes := Product (times_all 1 nodes) (times_all 1 nodes) in
        require (0 <? k)%Z && every w (fun m => member m (below f)) in
        require same cut (Product (Num k) (Product (Value (above f)) (denominator f)))
                         (Product (square w) (times_all l factors)) in
        Some (n, (map Not_zero (divisors f), product_of (sgn_Z l) (map xO factors)))
    | Squared n root steps norm cut =>
        let? r := match operation_at g root with Some (Sqrt r) => Some r | _ => None end in
        let? found := grow (surd_rule root r) steps in
        let? (a, b) := found n in
        let squares := Difference (Product (Value a) (Value a)) (Product (Product (Value b) (Value b)) (Value r)) in
        require same cut (Value norm) squares in Some (n, ([Not_negative r], surd_choice a b r norm))
    end.

  Context (V : valid g) (xs : list R) (E : are_equal (value_at g xs) equal).

  Notation x := (value_at g xs).
  Notation at_x := (worth (atom_value x)).
  Let Same cut a b := identity_sound g equal xs cut a b V E.

  Definition is_fraction n (f : fraction) := (forall d, In d (divisors f) -> x d <> 0) ->
    x (above f) = x n * at_x (denominator f) /\ divisor f <> 0%Z /\ forall m, In m (below f) -> x m <> 0.

  Lemma times_all_not_zero k l : k <> 0%Z -> (forall m, In m l -> x m <> 0) -> at_x (times_all k l) <> 0.
  Proof.
    intros K. induction l; simpl; intros N; [now apply not_0_IZR|]. apply Rmult_integral_contrapositive_currified; auto.
  Qed.

  Lemma is_factor_sound fuel f : forall n, is_factor fuel f n = true -> x f = 0 -> x n = 0.
  Proof.
    induction fuel as [|fuel IH]; intros n; simpl; (destruct (Pos.eqb_spec f n) as [->|_]; [easy|]); [easy|].
    destruct (operation_at g n) as [o|] eqn:O; [rewrite (V _ _ _ O)|easy]. intros H Z.
    succeeded H; try easy; simpl; [rewrite (IH _ H Z)|rewrite (IH _ Heqb0 Z)|rewrite (IH _ H Z)]; ring.
  Qed.

  Lemma in_united n a b : In n a \/ In n b -> In n (united a b).
  Proof.
    unfold united. rewrite in_app_iff, filter_In. destruct (member n b) eqn:M; [apply member_in in M|]; simpl; tauto.
  Qed.

  Lemma fraction_of_sound known n : all is_fraction known -> is_fraction n (fraction_of known n).
  Proof.
    unfold fraction_of. intros K. destruct (known n) eqn:N; [now apply K|]. intros _. simpl. split; [ring|easy].
  Qed.

  Lemma fractions_sound hints known : grow fraction_rule hints = Some known -> all is_fraction known.
  Proof.
    intros G. apply (grow_sound _ _ _ _ G). clear G known. intros known [n numerator k factors cut] m f K R.
    unfold fraction_rule in R. destruct (operation_at g n) as [o|] eqn:O; [apply (V xs) in O|easy].
    pose proof (fraction_of_sound _ (hd n (operands o)) K) as X.
    pose proof (fraction_of_sound _ (last (operands o) n) K) as Y.
    set (p := fraction_of known (hd _ _)) in *. set (q := fraction_of known (last _ _)) in *. clearbody p q.
    cbv beta iota zeta in R.
    destruct (match o with Neg _ => _ | _ => _ end) as [[[top bottom] more]|] eqn:T in R; [|easy].
    destruct (_ && _) eqn:F in R; [apply andb_prop in F as [Nk F]|easy].
    destruct identical eqn:I in R; [apply Same in I|easy].
    injection R as <- <-. intros D. cbn [divisors above divisor below denominator] in *.
    destruct X as (Xp & Kp & Bp), Y as (Yq & Kq & Bq); auto 6 using in_united.
    pose proof (times_all_not_zero _ _ Kp Bp) as Dp. pose proof (times_all_not_zero _ _ Kq Bq) as Dq.
    fold (denominator p) in Dp. fold (denominator q) in Dq.
    assert (M : forall d, In d more -> x d <> 0) by auto using in_united.
    assert (B : at_x bottom <> 0 /\ at_x top = x n * at_x bottom).
    { rewrite O. destruct o; try easy; injection T as <- <- <-;
      cbn [worth Value atom_value meaning operands hd last] in *;
        rewrite Xp, ?Yq; (split; [auto 6 using Rmult_integral_contrapositive_currified, in_eq|field]). apply M, in_eq. }
    destruct B as [Nb Top]. split; [|split; [now destruct k|]].
    - apply (Rmult_eq_reg_r (at_x bottom)); [|easy]. cbn [worth Value atom_value] in I. rewrite I, Top.
      unfold denominator. cbn [divisor below]. ring.
    - intros m H%(every_in _ _ _ F). destruct (member m _) eqn:L in H; [apply member_in, in_app_or in L as []; auto|].
      apply andb_prop in H as [N%member_in%M H]. intros Z%(is_factor_sound _ _ _ H). rewrite Z in Yq.
      symmetry in Yq. now apply Rmult_integral in Yq as [].
  Qed.

  Lemma surds_sound root r steps found : operation_at g root = Some (Sqrt r) -> 0 <= x r ->
    grow (surd_rule root r) steps = Some found -> all (fun n p => x n = x (fst p) + x (snd p) * sqrt (x r)) found.
  Proof.
    intros Root N G. apply (grow_sound _ _ _ _ G). clear G found. intros known [n rational coefficient cut] m p K R.
    unfold surd_rule in R. destruct (operation_at g n) as [o|] eqn:O; [|easy].
    assert (P : forall m a b, match known m with Some (a, b) => (Value a, Value b) | None =>
      (Value m, Num 0) end = (a, b) ->
                x m = at_x a + at_x b * sqrt (x r)).
    { intros k a b. destruct (known k) as [[]|] eqn:Q; intros [= <- <-]; [exact (K _ _ Q)|simpl; ring]. }
    cbv beta zeta in R. destruct (match known (hd _ _) with Some _ => _ | _ => _ end) as [a b] eqn:A in R.
    destruct (match known (last _ _) with Some _ => _ | _ => _ end) as [c d] eqn:C in R. apply P in A, C.
    destruct (match o with Neg _ => _ | _ => _ end) as [[e f]|] eqn:T in R; [|easy].
    destruct (_ && _) eqn:I in R; [apply andb_prop in I as [I%Same J%Same]|easy]. injection R as <- <-.
    cbn [fst snd worth Value atom_value] in *. rewrite I, J, (V xs _ _ O). pose proof (sqrt_sqrt _ N) as Q.
    destruct o; try easy; succeeded T; cbn [worth Value atom_value meaning operands hd last] in *.
    2: booleans; replace a0 with r by congruence; ring.
    all: rewrite A, ?C; try ring. set (s := sqrt (x r)) in *. rewrite <- Q. ring.
  Qed.

  Context (ask : question -> answer) (Signs : forall n, ask n~0%positive = sgn (x n)).

  Lemma times_all_sign l factors :
    sgn (at_x (times_all l factors)) = chosen ask (product_of (sgn_Z l) (map xO factors)).
  Proof.
    rewrite product_of_spec, <- sgn_IZR.
    enough (H : forall r, fold_left sign_times (map ask (map xO factors)) (sgn (r * IZR l)) = sgn
      (r * at_x (times_all l factors)))
      by (specialize (H 1); now rewrite !Rmult_1_l in H).
    induction factors as [|n factors IH]; intros r; [easy|]. cbn [map fold_left]. rewrite Signs, <- sgn_mult.
    replace (r * IZR l * x n) with (r * x n * IZR l) by ring. rewrite IH. f_equal. simpl. ring.
  Qed.

  Theorem rule_of_sound fractions h n r :
    all is_fraction fractions -> rule_of fractions h = Some (n, r) -> is_right ask n~0 r.
  Proof.
    intros F R. destruct h as [m factors k l w cut|m root steps norm cut]; cbn [rule_of] in R.
    - apply (fraction_of_sound _ m) in F. set (f := fraction_of _ _) in *. clearbody f. succeeded R. booleans.
      intros M. unfold met in M. cbn [fst snd] in *. rewrite Forall_map, Forall_forall in M. destruct F as (A & K & B).
      { intros d I%M. simpl in I. rewrite Signs in I. destruct (sgn_spec (x d)); (lra || now intuition). }
      assert (S : forall k l, k <> 0%Z -> (forall m, In m l -> In m (below f)) ->
      0 < at_x (times_all k l) * at_x (times_all k l)).
      { intros c nodes C L. apply Rsqr_pos_lt, times_all_not_zero; auto. }
      assert (W : forall m, In m w -> In m (below f)) by now intros m I%(every_in _ _ _ H0)%member_in.
      apply Same, (f_equal sgn) in Heqb0. cbn [worth Value atom_value] in Heqb0. apply Z.ltb_lt, IZR_lt in H.
      rewrite sgn_scaled in Heqb0 by easy.
      rewrite (sgn_scaled (at_x (times_all 1 w) * _)) in Heqb0 by now apply S.
      rewrite Signs, <- times_all_sign, <- Heqb0, A, Rmult_assoc, Rmult_comm. symmetry. now apply sgn_scaled, S.
    - destruct (operation_at g root) as [[]|] eqn:O; try easy. succeeded R. intros M%Forall_inv. simpl in M.
      assert (N : 0 <= x a) by (rewrite Signs in M; destruct (sgn_spec (x a)); (lra || now intuition)).
      apply Same in Heqb. cbn [worth Value atom_value] in Heqb. cbn [snd surd_choice chosen Sign].
      rewrite !Signs, Heqb, (surds_sound _ _ _ _ O N Heqo _ _ Heqo0). now apply surd_sign.
  Qed.
End Rewriting.
