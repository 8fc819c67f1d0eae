(* A program's value, spelled as a person would write it, so that Coq can compare it with a statement. *)

From Coq Require Import Reals ZArith List Psatz FMapPositive.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program.
Import ListNotations.
Open Scope R_scope.

Definition literal (m e : Z) : R :=
  if (0 <=? e)%Z then IZR (Z.shiftl m e) else IZR m / IZR (Z.shiftl 1 (- e)).

Lemma literal_spec m e : literal m e = Dyadic m e.
Proof.
  unfold literal, real.
  destruct (Z.leb_spec 0 e); rewrite Z.shiftl_mul_pow2, mult_IZR, (IZR_Zpower radix2) by lia; [easy|].
  rewrite bpow_opp. field. apply Rgt_not_eq, bpow_gt_0.
Qed.

Section Spelling.
  Context (p : list line) (code : table operation) (inputs : list R).

  (* Any list that is longer than the expression is deep serves as fuel. *)
  Fixpoint written_out (names : PositiveMap.t R) (fuel : list line) (n : node) : R :=
    match PositiveMap.find n names, fuel, code n with
    | Some r, _, _ => r
    | None, _, Some (Const m e) => literal m e
    | None, _ :: less, Some o => meaning inputs (written_out names less) o
    | _, _, _ => evaluate 0 (meaning inputs) p n
    end.

  Fixpoint spelled (names : PositiveMap.t R) (parts : list node) (root : node) : R :=
    match parts with
    | [] => written_out names p root
    | n :: rest => define r := written_out names p n in spelled (PositiveMap.add n r names) rest root
    end.

  Let x := evaluate 0 (meaning inputs) p.
  Let faithful names := forall n r, PositiveMap.find n names = Some r -> r = x n.

  Hypothesis step : forall n o, code n = Some o -> x n = meaning inputs x o.

  Lemma written_out_spec names fuel : faithful names -> forall n, written_out names fuel n = x n.
  Proof.
    intros F. induction fuel as [|l fuel IH]; intros n; simpl; (destruct PositiveMap.find eqn:E; [now apply F|]);
      destruct (code n) as [[]|] eqn:C; try reflexivity; rewrite (step _ _ C); simpl;
      now rewrite ?literal_spec, ?IH.
  Qed.

  Lemma spelled_spec parts root : spelled (PositiveMap.empty R) parts root = x root.
  Proof.
    assert (F : faithful (PositiveMap.empty R)) by (intros n r; now rewrite PositiveMap.gempty).
    revert F. generalize (PositiveMap.empty R).
    induction parts as [|n rest IH]; intros names F; [now apply written_out_spec|]. apply IH.
    intros k r. destruct (Pos.eq_dec k n) as [->|D]; [|rewrite PositiveMap.gso by easy; apply F].
    rewrite PositiveMap.gss. intros [= <-]. now apply written_out_spec.
  Qed.
End Spelling.
