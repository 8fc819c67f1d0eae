(* All that a bundle's file imports: the definitions of Machine.v, and the tactics of its proofs. *)

From Coq Require Export Reals List.
From Coq Require Import Bool FMapPositive.
From Certify Require Export Machine.
From Certify Require Import Program Checker Spelling.
Export ListNotations.

Notation Semi_static := Checker.Semi_static.
Notation Permanent := Checker.Permanent.
Notation Static := Checker.Static.
Notation Bfs := Checker.Bfs.

Lemma filter_theorem u h parts f inputs s x : may_return u f inputs s -> check u h f = Accepted ->
  spelled (program f) (code_of (program f)) inputs (PositiveMap.empty R) parts (value f) = x -> s = sign x.
Proof.
  intros R A <-. rewrite spelled_spec; [exact (proj1 (check_sound u h f A inputs s R))|].
  unfold check in A. destruct (is_runnable u f) eqn:W; [|easy]. exact (exact_step u f inputs W).
Qed.

(* Runs the checker, and leaves it to show that the filter's value is the stated expression.
   [parts] are the nodes that the statement names. *)
Ltac run_checker hint parts :=
  intros *;
  let returned := fresh in
  intros returned; apply (filter_theorem _ hint parts _ _ _ _ returned); clear returned;
  [ clear; tryif abstract (vm_cast_no_check (eq_refl Accepted)) then idtac else
    lazymatch goal with |- ?check = _ =>
      let verdict := eval vm_compute in check in fail "The checker's verdict:" verdict
    end
  | ].

(* Conversion must unfold the program, and leave [naming] and the arithmetic of the reals for last. *)
#[global] Strategy expand [spelled written_out meaning literal nth].
#[global] Strategy 10 [naming sqrt Rminus Rdiv IZR].

Ltac different := fail "The filter's value is not the stated expression".

(* Compares the two as they are written, because conversion is very slow to give up. *)
Ltac same_expression :=
  lazy -[naming Rplus Rminus Rmult Rdiv Ropp sqrt IZR];
  lazymatch goal with |- ?value = ?stated => tryif constr_eq value stated then reflexivity else different end.

Ltac same_polynomial := lazy -[Rplus Rminus Rmult Rdiv Ropp Rinv sqrt IZR]; ring || field || different.
