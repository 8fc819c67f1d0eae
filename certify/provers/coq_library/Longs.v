(* The exact stage: its steps compute a node of the graph, and each number has room at any finite input. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Algebra Graph.
Import ListNotations.
Open Scope R_scope.

Definition domega := Dyadic (2 ^ 53 - 1) 971.

Lemma real_omega : real domega = omega.
Proof.
  unfold omega, domega, real. change 1024%Z with (53 + 971)%Z.
  rewrite minus_IZR, (IZR_Zpower radix2), bpow_plus by easy. ring.
Qed.

Definition size_of (a : operand) : dyadic := match a with Literal d => dabs d | _ => domega end.
Definition is_finite (a : operand) : bool := (size_of a <=? domega)%D.

Lemma size_of_sound xs a : Forall finite xs -> Rabs (passed xs a) <= size_of a.
Proof.
  intros F. assert (N : forall k, finite (nth k xs 0)).
  { intros k. rewrite Forall_forall in F. destruct (nth_in_or_default k xs 0) as [I| ->]; [auto|].
    unfold finite, omega. rewrite Rabs_R0. pose proof (bpow_le radix2 971 1024 ltac:(easy)). lra. }
  destruct a; cbn [passed size_of]; rewrite ?real_omega, ?Rabs_Ropp, ?real_abs; (apply N || lra).
Qed.

Lemma is_finite_sound xs a : Forall finite xs -> is_finite a = true -> finite (passed xs a).
Proof. intros F%(size_of_sound xs a) H%dleb_true. rewrite real_omega in H. unfold finite. lra. Qed.

(* Keeps 80 bits of a large bound. The largest double is 2^-53 short of a power of two, which absorbs that. *)
Definition shortened (b : dyadic) : dyadic :=
  let (m, e) := b in
  let k := (Z.log2 m - 80)%Z in
  let c := Dyadic (Z.shiftr m k + 1) (e + k) in
  if (0 <? k)%Z && (940 <? e + k)%Z && (b <=? c)%D then c else b.

Lemma shortened_ge (b : dyadic) : b <= shortened b.
Proof. destruct b. unfold shortened. destruct (_ && _) eqn:E; [now booleans|lra]. Qed.

Record estimate := Estimate { node_of : node; floor : Z; size : dyadic }.

Definition top_of (x : estimate) : option Z :=
  let (m, e) := size x in
  let top := Z.max (floor x) ((Z.log2 m + e) / 64 + 1) in
  if (pow2 (64 * top) <=? size x)%D then None else Some top.

Section Longs.
  Context (g : graph).

  Definition estimated (read : table estimate) (o : long_operation) : option (estimate * Z) :=
    let loading op a b :=
      require is_finite a && is_finite b in let? n := operands_node g op a b in
      Some (Estimate n (-17) (shortened (size_of a + size_of b)), 34%Z) in
    let on_longs op a b (rule : node -> estimate -> estimate -> Z -> Z -> estimate * Z) :=
      let? x := read a in let? y := read b in let? i := top_of x in let? j := top_of y in
      let? n := node_for g (op (node_of x) (node_of y)) in Some (rule n x y i j) in
    let adding n x y i j :=
      let low := Z.min (floor x) (floor y) in (Estimate n low (shortened (size x + size y)), (Z.max i j - low + 1)%Z) in
    match o with
    | Load a => require is_finite a in let? n := operand_node g a in Some (Estimate n (lowest_of a) (size_of a), 2%Z)
    | Load_sum a b => loading Add a b
    | Load_difference a b => loading Sub a b
    | Long_add a b => on_longs Add a b adding
    | Long_sub a b => on_longs Sub a b adding
    | Long_mul a b => on_longs Mul a b (fun n x y i j =>
        let low := (floor x + floor y)%Z in (Estimate n low (shortened (size x * size y)), (i + j - low)%Z))
    end.

  (* The numbers that the workspace holds in the end. *)
  Fixpoint finally_held (cells : Z) (steps : list long_step) (held : list (long_step * estimate)) :=
    match steps with
    | [] => Some held
    | s :: rest =>
        let others := spared (start s) (count s) held in
        let? (z, room) := estimated (read others) (long_definition s) in
        require ((2 + room <=? count s) && (0 <=? start s) && (start s + count s <=? cells))%Z in
        finally_held cells rest ((s, z) :: others)
    end.

  Context (V : valid g) (xs : list R) (F : Forall finite xs).

  Definition long_of (x : estimate) := Build_long (value_at g xs (node_of x)) (floor x).
  Definition bounds (x : estimate) := Rabs (value_at g xs (node_of x)) <= size x.
  Definition actual (held : list (long_step * estimate)) := map (fun '(s, x) => (s, long_of x)) held.

  Lemma held_actual held n s x : held_as held n = Some (s, x) -> held_as (actual held) n = Some (s, long_of x).
  Proof.
    induction held as [|[t y] held IH]; simpl; [easy|]. destruct (_ =? _)%positive; [now intros [= <- <-]|easy].
  Qed.

  Lemma read_actual held n x : read held n = Some x -> read (actual held) n = Some (long_of x) /\ In x (map snd held).
  Proof.
    unfold read. destruct (held_as held n) as [[s y]|] eqn:H; [intros [= <-]|easy]. rewrite (held_actual _ _ _ _ H).
    now apply find_some, proj1, (in_map snd) in H.
  Qed.

  Lemma spared_actual from cells held : spared from cells (actual held) = actual (spared from cells held).
  Proof. induction held as [|[t x] held IH]; simpl; [easy|]. destruct (_ || _); simpl; congruence. Qed.

  Lemma top_of_sound x top : top_of x = Some top -> bounds x -> ends_by (long_of x) top.
  Proof.
    unfold top_of, bounds, ends_by. destruct (size x) as [m e]. generalize ((Z.log2 m + e) / 64 + 1)%Z. intros k.
    case dleb_spec; [easy|]. rewrite real_pow2. intros L [= <-] B. cbn [long_of lowest amount]. split; [lia|lra].
  Qed.

  Lemma estimated_sound held o z room :
    Forall (fun e => bounds (snd e)) held -> estimated (read held) o = Some (z, room) ->
    computes xs (read (actual held)) o (long_of z) room /\ bounds z.
  Proof.
    intros B%(Forall_map snd bounds) H. rewrite Forall_forall in B. pose proof (fun a => size_of_sound xs a F) as Size.
    pose proof (fun a => is_finite_sound xs a F).
    destruct o; cbn [estimated] in H; succeeded H; booleans; unfold bounds, long_of; cbn [computes node_of floor size].
    1: rewrite (operand_node_sound g V xs _ _ Heqo); auto.
    1,2: apply (operands_node_sound g V xs) in Heqo as (i & j & -> & I & J); cbn [meaning]; rewrite I, J; split;
      [auto|];
      eapply Rle_trans; [|apply shortened_ge]; rewrite real_add; generalize (Size a) (Size b); intros; by_cases.
    all: apply read_actual in Heqo as [X Bx%B], Heqo0 as [Y By%B];
      rewrite (node_for_sound g V xs _ _ Heqo3); cbn [meaning]; split;
      [exists (long_of e), (long_of e0), z0, z1; auto 7 using top_of_sound|];
      eapply Rle_trans; [|apply shortened_ge]; unfold bounds in Bx, By; rewrite ?real_add, ?real_mul.
    1,2: clear - Bx By; by_cases.
    rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos.
  Qed.

  Theorem longs_sound cells steps last (finally : list (long_step * long) -> Prop) :
    finally_held cells steps [] = Some last -> finally (actual last) -> run_longs xs cells steps [] finally.
  Proof.
    intros H Goal. change (@nil (long_step * long)) with (actual []).
    revert H. generalize (Forall_nil (fun e : long_step * estimate => bounds (snd e))).
    generalize (@nil (long_step * estimate)).
    induction steps as [|s rest IH]; cbn [finally_held run_longs]; intros held B H; [now injection H as ->|].
    assert (B' : Forall (fun e => bounds (snd e)) (spared (start s) (count s) held)).
    { rewrite Forall_forall in *. intros e [I _]%filter_In. auto. }
    destruct estimated as [[z room]|] eqn:E; [apply estimated_sound in E as [C Bz]|]; try easy.
    destruct (_ && _) eqn:Room; [|easy]. rewrite !andb_true_iff, !Z.leb_le in Room.
    exists (long_of z), room. rewrite spared_actual. split; [easy|]. split; [easy|]. apply (IH ((s, z) :: _)); auto.
  Qed.
End Longs.
