(* A whole program, run in Flocq's binary64 and in exact integers. This can be computed, and it is one of the
   runs that Machine.v admits. So a theorem says something about it, and tests compare it with compiled code. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core BinarySingleNaN.
From Certify Require Import Machine Dyadic Program Ieee Algebra.
Import ListNotations.
Open Scope R_scope.

Definition are_same (a b : dyadic) : bool := (a <=? b)%D && (b <=? a)%D.
Definition dsign (a : dyadic) : Z := let (m, _) := a in Z.sgn m.

Definition passing (inputs : list dyadic) (a : operand) : dyadic :=
  match a with Argument k => nth k inputs zero | Negated k => dopp (nth k inputs zero) | Literal d => d end.

Definition dyadic_of (x : binary64) : dyadic :=
  match x with B754_finite s m e _ => Dyadic (SpecFloat.cond_Zopp s (Zpos m)) e | _ => zero end.

Definition exactly_double (d : dyadic) : option binary64 :=
  let x := double d in require is_finite x && are_same (dyadic_of x) d in Some x.

Definition dpow (d : dyadic) (k : nat) : dyadic := Nat.iter k (dmul d) one.

(* The unit is the C runtime's: the largest input is then below 2^width. *)
Definition scaling (inputs : list dyadic) (t : tier) : option (list Z) :=
  let height '(a, degree) :=
    let (m, e) := passing inputs a in
    if (m =? 0)%Z then (-958)%Z else (- (- (Z.log2 (Z.abs m) + e + 1) / Z.of_nat degree))%Z in
  let top := fold_right Z.max (-958)%Z (map height (scaled t)) in
  let unit := (top - width t)%Z in
  let integer '(a, degree) :=
    let (m, e) := passing inputs a in
    let z := Z.shiftl m (e - unit * Z.of_nat degree) in
    require are_same (Dyadic m e) (Dyadic z 0 * dpow (pow2 unit) degree)
      && (Z.abs z <? 2 ^ (width t * Z.of_nat degree))%Z in Some z in
  require (top <=? 968)%Z in collect integer (scaled t).

(* Room is the theorem's concern, so this only computes. *)
Fixpoint long_values (inputs : list dyadic) (steps : list long_step) (held : list (long_step * dyadic)) :=
  match steps with
  | [] => Some held
  | s :: rest =>
      let others := spared (start s) (count s) held in
      let on (op : dyadic -> dyadic -> dyadic) a b := let? x := read others a in let? y :=
        read others b in Some (op x y) in
      let? z :=
        match long_definition s with
        | Load a => Some (passing inputs a)
        | Load_sum a b => Some (passing inputs a + passing inputs b)%D
        | Load_difference a b => Some (passing inputs a - passing inputs b)%D
        | Long_add a b => on dadd a b
        | Long_sub a b => on (fun x y => x - y)%D a b
        | Long_mul a b => on dmul a b
        end in
      long_values inputs rest ((s, z) :: others)
  end.

Section Run.
  Context (direction : mode).

  Section Body.
    Context (call : positive -> list dyadic -> list Z -> option Z) (inputs : list dyadic).

    (* It does not run constructions, nor code that is left out, and it finds no zero on a grid. *)
    Definition run_source (v : variables) (s : source) : option Z :=
      match s with
      | Just e => result_of v e
      | Call f doubles flags => let? zs := collect (result_of v) flags in call f (map (passing inputs) doubles) zs
      | Filter f =>
          require well_formed f in let? xs := collect exactly_double inputs in Ieee.run direction f xs <|> Some unknown
      | On_grid _ _ => Some unknown
      | Integers t limbs =>
          match scaling inputs t with
          | Some integers =>
              let? w := run_words integers (words t) (fun _ => None) in option_map Z.sgn (limbs_value w true limbs)
          | None => Some unknown
          end
      | Exactly _ steps name => let? held := long_values inputs steps [] in option_map dsign (read held name)
      | Order a b => Some (dsign (passing inputs a - passing inputs b))
      | Not_finite _ => Some 0%Z
      | Any_same points => Some (Z.b2z (existsb (forallb (fun '(i, j) =>
          are_same (nth i inputs zero) (nth j inputs zero))) points))
      | _ => None
      end.

    Fixpoint run_statement (s : statement) (v : variables) : option (variables + Z) :=
      match s with
      | Skip | Reached _ => Some (inl v)
      | Assign name s => let? z := run_source v s in Some (inl (assign v name z))
      | If c yes no => let? z := result_of v c in if (z =? 0)%Z then run_statement no v else run_statement yes v
      | Return e => option_map inr (result_of v e)
      | Then first second => match run_statement first v with Some (inl w) => run_statement second w | ended =>
          ended end
      end.
  End Body.

  Fixpoint run_function (functions : list function) (f : positive) (inputs : list dyadic) (flags : list Z) : option Z :=
    match functions with
    | [] => None
    | Function name body :: others =>
        if (name =? f)%positive then
          match run_statement (run_function others) inputs body (fun k => nth_error flags (Pos.to_nat k - 1)) with
          | Some (inr z) => Some z
          | _ => None
          end
        else run_function others f inputs flags
    end.
End Run.

(** * Such a run is admitted *)

Lemma are_same_true a b : are_same a b = true -> real a = b.
Proof. unfold are_same. intros H. booleans. lra. Qed.

Lemma dsign_spec a : dsign a = sign a.
Proof.
  destruct a as [m e]. unfold sign, real.
  rewrite <- (Rmult_0_l (bpow radix2 e)), Rcompare_mult_r, Rcompare_IZR by apply bpow_gt_0.
  now destruct m.
Qed.

Lemma nth_real k inputs : nth k (map real inputs) 0 = nth k inputs zero.
Proof. rewrite <- real_zero at 1. apply map_nth. Qed.

Lemma passing_spec inputs a : passed (map real inputs) a = passing inputs a.
Proof. destruct a; simpl; now rewrite ?real_opp, ?nth_real. Qed.

Lemma scaling_sound inputs t integers :
  scaling inputs t = Some integers -> exists unit, scales_to (map real inputs) t unit integers.
Proof.
  unfold scaling. cbv zeta. generalize (fold_right Z.max (-958)%Z). intros largest H. destruct Z.leb; [|easy].
  set (e := (_ - width t)%Z) in H. exists (bpow radix2 e). split; [apply bpow_gt_0|]. clearbody e.
  apply collect_spec in H. induction H as [|[a degree] z ? ? H]; constructor; [|easy]. rewrite passing_spec.
  succeeded H. apply andb_prop in Heqb as [->%are_same_true L%Z.ltb_lt]. split; [|easy]. rewrite real_mul. f_equal.
  - unfold real. simpl. ring.
  - clear. induction degree; simpl; [apply real_one|]. now rewrite real_mul, real_pow2, <- IHdegree.
Qed.

Definition mirrors (held : list (long_step * long)) (values : list (long_step * dyadic)) :=
  Forall2 (fun a b => fst a = fst b /\ amount (snd a) = real (snd b)) held values.

Lemma mirrors_read held values n x d :
  mirrors held values -> read held n = Some x -> read values n = Some d -> amount x = d.
Proof.
  unfold read. induction 1 as [|[s a] [t b] ? ? [S E]]; simpl in *; [easy|]. subst t.
  destruct (_ =? _)%positive; [now intros [= <-] [= <-]|easy].
Qed.

Lemma long_values_sound inputs cells finally steps : forall held values last, mirrors held values ->
  run_longs (map real inputs) cells steps held finally -> long_values inputs steps values = Some last ->
  exists ended, finally ended /\ mirrors ended last.
Proof.
  induction steps as [|s rest IH]; cbn [run_longs long_values]; intros held values last M R H;
    [injection H as <-; eauto|].
  destruct R as (z & room & C & _ & R).
  assert (N : mirrors (spared (start s) (count s) held) (spared (start s) (count s) values)).
  { clear - M. induction M as [|[a ?] [b ?] ? ? [S E]]; simpl in *; [constructor|]. subst b.
  destruct (_ || _); now try constructor. }
  destruct (match long_definition s with Load _ => _ | _ => _ end) as [d|] eqn:D in H; [|easy].
  refine (IH _ _ _ _ R H). constructor; [split; [easy|]|easy]. cbn [snd].
  destruct (long_definition s); cbn [computes] in C; succeeded D; autorewrite with real.
  1: destruct C as (_ & -> & _); apply passing_spec.
  1,2: destruct C as (_ & _ & -> & _); cbn [amount]; now rewrite !passing_spec.
  all: destruct C as (x & y & i & j & X & Y & _ & _ & -> & _); cbn [amount];
    now rewrite (mirrors_read _ _ _ _ _ N X Heqo), (mirrors_read _ _ _ _ _ N Y Heqo0).
Qed.

Section Sound.
  Context (direction : mode) (u : dyadic) (U : unit_of direction <= u).
  Context (unproved : nat -> list R -> Z -> Prop) (result : list R -> answer).

  Definition refines (run : positive -> list dyadic -> list Z -> option Z) (call : positive -> list R -> list Z ->
  (Z -> Prop) -> Prop) :=
    forall f inputs flags P z, call f (map real inputs) flags P -> run f inputs flags = Some z -> P z.

  Lemma run_source_sound run call inputs v s P z : refines run call ->
    gives u unproved result call (map real inputs) v s P -> run_source direction run inputs v s = Some z -> P z.
  Proof.
    intros Calls G H. destruct s; cbn [gives run_source] in *; try easy.
    - destruct G as (y & Y & G). congruence.
    - destruct G as (zs & E & G). succeeded H. apply (Calls _ _ _ _ _) with (2 := H).
      replace l with zs; [now rewrite map_map, <- (map_ext _ _ (passing_spec inputs))|].
      apply collect_spec in Heqo. clear - E Heqo. revert zs E.
      induction Heqo; intros [|] [=]; f_equal; (congruence || auto).
    - destruct G as [Unsure G]. destruct well_formed eqn:W; [|easy]. destruct collect as [xs|] eqn:C; [|easy].
      destruct Ieee.run eqn:R; injection H as <-; [apply G|easy]. apply (ieee_is_admitted _ _ _ _ _ W U) in R.
      + rewrite <- (collect_map _ real (@B2R 53 1024) _ _ C); [easy|]. unfold exactly_double. intros d x E. succeeded E.
        apply andb_prop in Heqb as [_ <-%are_same_true]. destruct (double d); simpl; now rewrite ?real_zero.
      + apply collect_spec in C. clear - C. induction C; constructor; [|easy]. unfold exactly_double in H. succeeded H.
      now booleans.
    - injection H as <-. apply G.
    - destruct G as [Unsure G]. destruct scaling eqn:S; [|congruence].
      apply scaling_sound in S as [unit (w & W & y & Y & Q)%G].
      rewrite W, Y in H. now injection H as <-.
    - succeeded H. destruct (long_values_sound _ _ _ _ _ _ _ (Forall2_nil _) G Heqo) as (held & (x & X & Q) & M).
      destruct (read l name) eqn:D; [injection H as <-|easy]. now rewrite dsign_spec, <- (mirrors_read _ _ _ _ _ M X D).
    - injection H as <-. now rewrite dsign_spec, real_add, real_opp, <- !passing_spec.
    - injection H as <-. apply G.
    - injection H as <-. destruct existsb eqn:E; apply G. apply existsb_exists in E as (pairs & I & E).
      apply Exists_exists. exists pairs. split; [easy|]. rewrite forallb_forall in E. apply Forall_forall.
      intros [i j] J%E%are_same_true. now rewrite !nth_real.
  Qed.

  Lemma run_statement_sound run call inputs P : refines run call -> forall s v next ended,
    executes u unproved result call (map real inputs) s v next P ->
    run_statement direction run inputs s v = Some ended ->
    match ended with inl w => next w | inr z => P z end.
  Proof.
    intros Calls. induction s; cbn [executes run_statement]; intros v next ended E H; try now injection H as <-.
    - succeeded H. exact (run_source_sound _ _ _ _ _ _ _ Calls E Heqo).
    - destruct E as (z & Z & E). rewrite Z in H. destruct (z =? 0)%Z; [eapply IHs2|eapply IHs1]; eauto.
    - destruct E as (z & Z & E). rewrite Z in H. now injection H as <-.
    - destruct (run_statement _ _ _ s1 v) as [[w|z]|] eqn:F; [..|easy]; apply (IHs1 _ _ _ E) in F;
      [exact (IHs2 _ _ _ F H)|].
      now injection H as <-.
  Qed.

  Theorem run_is_admitted functions : refines (run_function direction functions) (calls u unproved result functions).
  Proof.
    induction functions as [|[name body] others IH]; intros f inputs flags P z; cbn [calls run_function]; [easy|].
    destruct (name =? f)%positive; [|apply IH]. intros E H. succeeded H.
    exact (run_statement_sound _ _ _ _ IH _ _ _ _ E Heqo).
  Qed.
End Sound.
