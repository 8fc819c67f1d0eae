(* The largest of a set of monomials in variables that are not negative. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program.
Import ListNotations.
Open Scope R_scope.

(* A coefficient, whose sign is ignored, and the power of each variable. *)
Definition monomial := (dyadic * list nat)%type.

Definition variable (i degree : nat) : monomial := (one, repeat O i ++ [degree]).

Fixpoint add_powers (p q : list nat) :=
  match p, q with j :: p, k :: q => (j + k)%nat :: add_powers p q | [], r | r, [] => r end.

Fixpoint same_powers (p q : list nat) :=
  match p, q with j :: p, k :: q => if (j =? k)%nat then same_powers p q else false | [], [] => true | _, _ => false end.

Fixpoint insert (m : monomial) (s : list monomial) :=
  match s with
  | [] => [m]
  | n :: rest =>
      if same_powers (snd m) (snd n) then (dmax (dabs (fst m)) (dabs (fst n)), snd n) :: rest
      else n :: insert m rest
  end.

Definition union (s t : list monomial) := fold_right insert t s.

Definition multiply (m n : monomial) : monomial := ((fst m * fst n)%D, add_powers (snd m) (snd n)).

Definition products (s t : list monomial) := fold_right (fun m => union (map (multiply m) t)) [] s.

Definition dominated (e : dyadic) (s t : list monomial) :=
  forallb (fun m => existsb (fun n =>
    if same_powers (snd m) (snd n) then (e * dabs (fst m) <=? dabs (fst n))%D else false) t) s.

Lemma same_powers_eq p : forall q, same_powers p q = true -> p = q.
Proof.
  induction p as [|j p IH]; intros [|k q]; simpl; try easy.
  destruct (Nat.eqb_spec j k) as [->|]; [now intros ->%IH|easy].
Qed.

Section Monomials.
  Context (x : nat -> R) (X : forall i, 0 <= x i).

  Fixpoint powers (i : nat) (p : list nat) := match p with [] => 1 | k :: p => x i ^ k * powers (S i) p end.
  Definition term (m : monomial) := Rabs (fst m) * powers 0 (snd m).
  Fixpoint largest (s : list monomial) := match s with [] => 0 | m :: s => Rmax (term m) (largest s) end.

  Lemma powers_nonneg p : forall i, 0 <= powers i p.
  Proof. induction p; simpl; intros; [lra|]. apply Rmult_le_pos; auto using pow_le. Qed.

  Lemma term_nonneg m : 0 <= term m.
  Proof. apply Rmult_le_pos; auto using Rabs_pos, powers_nonneg. Qed.

  Lemma largest_nonneg s : 0 <= largest s.
  Proof. induction s; simpl; by_cases. Qed.

  Lemma largest_single m : largest [m] = term m.
  Proof. apply Rmax_left, term_nonneg. Qed.

  Lemma largest_constant k : largest [(k, [])] = Rabs k.
  Proof. rewrite largest_single. apply Rmult_1_r. Qed.

  Lemma largest_variable i d : largest [variable i d] = x i ^ d.
  Proof.
    rewrite largest_single. unfold term; simpl. rewrite real_one, Rabs_R1, Rmult_1_l.
    change i with (0 + i)%nat at 2. generalize O at 1 3. induction i; simpl; intros j.
    - now rewrite Nat.add_0_r, Rmult_1_r.
    - now rewrite IHi, Rmult_1_l, Nat.add_succ_comm.
  Qed.

  Lemma largest_insert m s : largest (insert m s) = Rmax (term m) (largest s).
  Proof.
    induction s as [|n s IH]; simpl; [easy|]. destruct same_powers eqn:E; simpl; [|rewrite IH; by_cases].
    rewrite Rmax_assoc. f_equal. unfold term; simpl. rewrite (same_powers_eq _ _ E). autorewrite with real.
    rewrite !(Rmult_comm _ (powers _ _)), RmaxRmult by apply powers_nonneg. f_equal. by_cases.
  Qed.

  Lemma largest_union s t : largest (union s t) = Rmax (largest s) (largest t).
  Proof.
    induction s; simpl; [now rewrite Rmax_right by apply largest_nonneg|].
    now rewrite largest_insert, IHs, Rmax_assoc.
  Qed.

  Lemma term_multiply m n : term (multiply m n) = term m * term n.
  Proof.
    assert (P : forall p q i, powers i (add_powers p q) = powers i p * powers i q).
    { induction p as [|j p IH]; intros [|k q] i; simpl; rewrite ?IH, ?pow_add; ring. }
    unfold term; simpl. rewrite P, real_mul, Rabs_mult. ring.
  Qed.

  Lemma largest_products s t : largest (products s t) = largest s * largest t.
  Proof.
    induction s as [|m s IH]; simpl; [ring|].
    rewrite largest_union, IH, !(Rmult_comm _ (largest t)), <- RmaxRmult by apply largest_nonneg.
    f_equal. clear IH. rewrite Rmult_comm. induction t as [|n t IH]; simpl; [ring|].
    now rewrite IH, term_multiply, RmaxRmult by apply term_nonneg.
  Qed.

  Lemma dominated_sound (e : dyadic) s t : 0 <= e -> dominated e s t = true -> e * largest s <= largest t.
  Proof.
    intros E. induction s as [|m s IH]; simpl; intros D; [rewrite Rmult_0_r; apply largest_nonneg|].
    booleans. rewrite <- RmaxRmult by easy. apply Rmax_lub; [|auto]. clear IH H0.
    induction t as [|n t IH]; [easy|]. simpl in *. apply orb_prop in H as [H|H%IH]; [|by_cases].
    eapply Rle_trans; [|apply Rmax_l]. destruct same_powers eqn:P; [booleans|easy].
    autorewrite with real in H. unfold term. rewrite (same_powers_eq _ _ P).
    pose proof (powers_nonneg (snd n) 0). nra.
  Qed.
End Monomials.
