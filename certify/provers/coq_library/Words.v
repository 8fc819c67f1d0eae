(* The integer stage: no word overflows, and the limbs spell the polynomial at the scaled inputs. *)

From Coq Require Import Reals ZArith List Bool Psatz FMapPositive.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Algebra Graph.
Import ListNotations.

(** * Ranges *)

Open Scope Z_scope.

Record word := { made_by : word_operation; least : Z; most : Z }.

Definition range_of (t : tier) (known : table word) (o : word_operation) : option (Z * Z) :=
  match o with
  | Scaled k => let? (_, d) := nth_error (scaled t) k in let top := 2 ^ (width t * Z.of_nat d) - 1 in Some (- top, top)
  | Whole z => Some (z, z)
  | Copy a => let? x := known a in Some (least x, most x)
  | Plus a b => let? x := known a in let? y := known b in Some (least x + least y, most x + most y)
  | Minus a b => let? x := known a in let? y := known b in Some (least x - most y, most x - least y)
  | Times a b =>
      let? x := known a in let? y := known b in
      let top := Z.max (- least x) (most x) * Z.max (- least y) (most y) in Some (- top, top)
  | Carry a => let? x := known a in Some (Z.shiftr (least x) 62, Z.shiftr (most x) 62)
  | Low a => let? _ := known a in Some (0, radix - 1)
  end.

Definition range_rule (t : tier) (known : table word) (s : word_step) : option (node * word) :=
  let (name, bits, o) := s in
  let? (low, high) := range_of t known o in
  require negb (is_some (known name)) && fits bits low && fits bits high in Some (name, Build_word o low high).

Lemma partner {A B} (P : A -> B -> Prop) l r k a :
  Forall2 P l r -> nth_error l k = Some a -> exists b, nth_error r k = Some b /\ P a b.
Proof. intros F. revert k. induction F; intros [|k]; try easy; simpl; [intros [= <-]|]; eauto. Qed.

Section Ranges.
  Context (t : tier) (integers : list Z).
  Context (Small : Forall2 (fun a z => Z.abs z < 2 ^ (width t * Z.of_nat (snd a))) (scaled t) integers).

  Definition described (known : table word) (v : variables) :=
    (forall n, known n = None -> v n = None)
    /\ all (fun n x => exists z,
      v n = Some z /\ least x <= z <= most x /\ word_result integers v (made_by x) = Some z) known.

  Lemma range_of_sound known v o low high : described known v -> range_of t known o = Some (low, high) ->
    exists z, word_result integers v o = Some z /\ low <= z <= high.
  Proof.
    intros [_ D] H. assert (0 < radix) by easy. destruct o; cbn [range_of word_result] in *.
    1: { destruct (nth_error (scaled t) position) as [[a d]|] eqn:N; [injection H as <- <-|easy].
         destruct (partner _ _ _ _ _ Small N) as (z & Z & L). exists z. cbn [snd] in L. split; [easy|lia]. }
    1: { injection H as <- <-. exists z. split; [easy|lia]. }
    all: destruct (known a) as [x|] eqn:X; [destruct (D _ _ X) as (p & -> & P & _)|easy].
    2-4: destruct (known b) as [y|] eqn:Y; [destruct (D _ _ Y) as (q & -> & Q & _)|easy].
    all: eexists; split; [reflexivity|]; rewrite ?Z.shiftr_div_pow2 in H by easy; fold radix in H.
    1-3: injection H; lia.
    - injection H as <- <-. apply Z.abs_le. rewrite Z.abs_mul. apply Z.mul_le_mono_nonneg; lia.
    - generalize dependent radix. intros r [= <- <-] ?. split; apply Z.div_le_mono; lia.
    - generalize dependent radix. intros r [= <- <-] ?. pose proof (Z.mod_pos_bound p r). lia.
  Qed.

  Lemma word_result_stays v w o z : (forall n z, v n = Some z -> w n = Some z) ->
    word_result integers v o = Some z -> word_result integers w o = Some z.
  Proof.
    intros E H. destruct o; cbn [word_result] in *; auto; succeeded H; now rewrite ?(E _ _ Heqo), ?(E _ _ Heqo0).
  Qed.

  Lemma ranges_sound steps :
    forall m v known, described (lookup m) v -> grow_from (range_rule t) m steps = Some known ->
    exists w, run_words integers steps v = Some w /\ described known w.
  Proof.
    induction steps as [|[name bits o] rest IH]; cbn [grow_from run_words range_rule]; intros m v known D G.
    { injection G as <-. eauto. }
    destruct range_of as [[low high]|] eqn:R; [|easy]. destruct (_ && _) eqn:F in G; [|easy].
    destruct (range_of_sound _ _ _ _ _ D R) as (z & Z & B). rewrite Z. unfold fits in *. cbv zeta in *.
    rewrite !andb_true_iff, !Z.leb_le, !Z.ltb_lt in F. destruct F as [[Fresh ?] ?].
    replace (_ && _) with true by (symmetry; rewrite andb_true_iff, Z.leb_le, Z.ltb_lt; lia).
    eapply IH; [|exact G]. destruct D as [Absent D]. destruct (lookup m name) eqn:N; [easy|].
    assert (E : forall n y, v n = Some y -> assign v name z n = Some y).
    { intros n y Y. unfold assign. destruct (Pos.eqb_spec n name) as [->|]; [|easy]. now rewrite Absent in Y. }
    split.
    - intros n. unfold lookup, assign. destruct (Pos.eqb_spec n name) as [->|]; [now rewrite PositiveMap.gss|].
      rewrite PositiveMap.gso by easy. apply Absent.
    - apply all_add.
      + intros n x (y & Y & Q & W)%D. exists y. repeat split; (now auto) || now apply (word_result_stays v).
      + exists z. unfold assign at 1. rewrite Pos.eqb_refl. repeat split; try easy. now apply (word_result_stays v).
  Qed.
End Ranges.

(** * Columns: a node of the polynomial is a sum of words, each times a power of the radix *)

Open Scope R_scope.

Inductive columns := Columns (n : node) (positions : list Z) (parts : list positive) (cut : list positive).

(* The atoms are each word, its quotient by the radix, and each scaled input. *)
Definition input_atom (k : nat) := Atom (Pos.of_succ_nat k)~1~1.

Definition word_stands_for (known : table word) (a : positive) : option term :=
  match a with
  | n~0 =>
      let? x := known n in
      Some match made_by x with
           | Scaled k => input_atom k
           | Whole z => Num z
           | Copy a => Value a
           | Plus a b => Sum (Value a) (Value b)
           | Minus a b => Difference (Value a) (Value b)
           | Times a b => Product (Value a) (Value b)
           | Carry a => Atom a~0~1
           | Low a => Difference (Value a) (Product (Num radix) (Atom a~0~1))
           end
  | _ => None
  end%positive.

Definition weight (position : Z) : Z := Z.shiftl 1 (62 * Z.abs position).

Definition columns_sum (positions : list Z) (parts : list positive) : term :=
  fold_right (fun '(i, n) => Sum (Product (Num (weight i)) (Value n))) (Num 0) (combine positions parts).

Fixpoint limbs_sum (limbs : list positive) : term :=
  match limbs with
  | [] => Num 0
  | top :: lower => Sum (Product (Num (weight (Z.of_nat (length lower)))) (Value top)) (limbs_sum lower)
  end.

Section Tier.
  Context (g : graph) (t : tier).

  Definition columns_rule (known : table word) (sums : table (nat * term)) (h : columns) :=
    let (n, positions, parts, cut) := h in
    let alike op a b := let? (d, x) := sums a in let? (e, y) := sums b in require (d =? e)%nat in Some (d, op x y) in
    let? (degree, expected) :=
      match operation_at g n with
      | Some (Input k) => let? (_, d) := nth_error (scaled t) k in Some (d, input_atom k)
      | Some (Const m e) => require (0 <=? e)%Z in Some (O, Num (Z.shiftl m e))
      | Some (Neg a) => let? (d, x) := sums a in Some (d, Difference (Num 0) x)
      | Some (Add a b) => alike Sum a b
      | Some (Sub a b) => alike Difference a b
      | Some (Mul a b) => let? (d, x) := sums a in let? (e, y) := sums b in Some ((d + e)%nat, Product x y)
      | _ => None
      end in
    let sum := columns_sum positions parts in
    require identical (word_stands_for known) cut sum expected in Some (n, (degree, sum)).

  Definition word_ranges := grow (range_rule t) (words t).

  Fixpoint are_limbs (known : table word) (is_highest : bool) (limbs : list positive) : bool :=
    match limbs with
    | [] => true
    | n :: lower =>
        match known n with
        | Some x => (is_highest || (0 <=? least x) && (most x <? radix))%Z && are_limbs known false lower
        | None => false
        end
    end.

  (* The node that these limbs spell, at the inputs before they were scaled, and its degree. *)
  Definition limbs_node (known : table word) (found : table (nat * term)) (limbs : list positive)
    (h : node * list positive) :=
    let? (degree, sum) := found (fst h) in
    require are_limbs known true limbs && identical (word_stands_for known) (snd h) (limbs_sum limbs) sum in
    let? arguments := collect (operand_node g) (map fst (scaled t)) in
    let? n := substituted g arguments (fst h) in Some (n, degree).

  Section Run.
    Context (integers : list Z) (known : table word) (v : variables) (D : described integers known v).

    Definition word_atom (a : positive) : R :=
      IZR match a with
          | xO n => total 0 v n
          | xI (xO n) => total 0 v n / radix
          | xI (xI k) => nth (Pos.to_nat k - 1) integers 0
          | _ => 0
          end%Z.

    Lemma input_atom_spec k : worth word_atom (input_atom k) = IZR (nth k integers 0%Z).
    Proof. unfold input_atom, worth, word_atom. do 2 f_equal. lia. Qed.

    Lemma word_stands_for_sound : all (fun a e => word_atom a = worth word_atom e) (word_stands_for known).
    Proof.
      intros [a|n|] e H; try easy. cbn [word_stands_for] in H. destruct (known n) as [x|] eqn:X; [|easy].
      destruct (proj2 D _ _ X) as (z & Z & _ & W). unfold word_atom at 1, total. rewrite Z.
      assert (N : radix <> 0%Z) by easy. revert H W.
      destruct (made_by x); cbn [word_result]; intros [= <-] W;
        [rewrite input_atom_spec; now erewrite nth_error_nth by exact W|..];
        succeeded W; cbn [worth Value]; unfold word_atom, total; rewrite ?W, ?Heqo, ?Heqo0;
        rewrite <- ?mult_IZR, <- ?minus_IZR, <- ?plus_IZR; try easy.
      f_equal. now apply Z.mod_eq.
    Qed.

    Lemma weight_spec k : weight (Z.of_nat k) = (radix ^ Z.of_nat k)%Z.
    Proof. unfold weight, radix. now rewrite Z.shiftl_1_l, Z.abs_eq, Z.pow_mul_r by lia. Qed.

    Lemma limbs_sound limbs : forall is_highest, are_limbs known is_highest limbs = true ->
      exists z, limbs_value v is_highest limbs = Some z /\ worth word_atom (limbs_sum limbs) = IZR z.
    Proof.
      induction limbs as [|n lower IH]; cbn [are_limbs limbs_value limbs_sum worth Value]; intros first H; [eauto|].
      destruct (known n) as [x|] eqn:X; [apply andb_prop in H as [Digit (z & -> & ->)%IH]|easy].
      destruct (proj2 D _ _ X) as (y & Y & R & _). unfold word_atom, total.
      rewrite Y, weight_spec, <- mult_IZR, <- plus_IZR.
      replace (_ || _) with true; [eauto|]. destruct first; [easy|]. symmetry. cbn [orb] in *.
      rewrite andb_true_iff, Z.leb_le, Z.ltb_lt in *. lia.
    Qed.
  End Run.

  Lemma scaled_input xs unit integers k a d : scales_to xs t unit integers -> nth_error (scaled t) k = Some (a, d) ->
    nth k (map (passed xs) (map fst (scaled t))) 0 = IZR (nth k integers 0%Z) * unit ^ d.
  Proof.
    intros [_ F]. revert k. induction F as [|[b e] z l zs [H _] _ IH]; intros [|k]; try easy; [|apply IH].
    now intros [= <- <-].
  Qed.

  Definition reads_nodes known found xs (unit : R) (number : list positive -> option Z) :=
    0 < unit /\ forall limbs h n degree, limbs_node known found limbs h = Some (n, degree) ->
      exists z, number limbs = Some z /\ value_at g xs n = IZR z * unit ^ degree.

  Theorem tier_sound known hints found xs (finally : R -> (list positive -> option Z) -> Prop) :
    valid g -> word_ranges = Some known -> grow (columns_rule known) hints = Some found ->
    (forall unit number, reads_nodes known found xs unit number -> finally unit number) -> run_tier xs t finally.
  Proof.
    intros V R G Finally unit integers S.
    destruct (ranges_sound t integers) with (3 := R) (v := fun _ : positive => @None Z) as (w & W & D).
    { destruct S as [_ F]. clear - F. induction F as [|[] ? ? ? []]; auto. }
    { split; [easy|apply all_empty]. }
    exists w. split; [easy|]. apply Finally. split; [apply S|].
    pose proof (fun cut a b => identical_sound _ _ cut a b (word_stands_for_sound _ _ _ D)) as Identical.
    set (ys := map (passed xs) (map fst (scaled t))).
    apply (grow_sound _ (fun n e => value_at g ys n = worth (word_atom integers w) (snd e) * unit ^ fst e)) in G.
    - intros limbs h n degree H. unfold limbs_node in H. succeeded H. apply andb_prop in Heqb as [L I%Identical].
      destruct (limbs_sound _ _ _ D _ _ L) as (z & Z & E). exists z. split; [easy|].
      rewrite (substituted_sound g V xs _ _ _ Heqo1),
        (collect_map _ (passed xs) _ _ _ Heqo0 (operand_node_sound g V xs)).
      rewrite <- E, I. exact (G _ _ Heqo).
    - clear - V S Identical. intros sums [n positions parts cut] k e T R. unfold columns_rule in R.
      destruct (operation_at g n) as [o|] eqn:O; [apply (V ys) in O|easy].
      destruct (match o with Input _ => _ | _ => _ end) as [[d expected]|] eqn:E in R; [|easy].
      destruct identical eqn:I in R; [injection R as <- <-|easy]. cbn [fst snd]. rewrite O, (Identical _ _ _ I).
      destruct o; try easy; succeeded E; cbn [meaning].
      1: rewrite input_atom_spec; eapply scaled_input; eauto.
      1: rewrite whole_dyadic by (now apply Z.leb_le); simpl; ring.
      all: rewrite ?(T _ _ Heqo), ?(T _ _ Heqo0); try (apply Nat.eqb_eq in Heqb0; subst); simpl; rewrite ?pow_add; ring.
  Qed.
End Tier.
