(* All that a bundle's file imports: the definitions of Machine.v, and a tactic. *)

From Coq Require Export Reals List.
From Certify Require Export Machine.
From Certify Require Import Checker.
Export ListNotations.

Notation Semi_static := Checker.Semi_static.
Notation Permanent := Checker.Permanent.
Notation Static := Checker.Static.

Lemma filter_theorem u h f inputs s x :
  may_return u f inputs s -> check u h f = Accepted -> exact_value f inputs = x -> s = sign x.
Proof. intros R A <-. exact (check_sound u h f A inputs s R). Qed.

(* Runs the checker, and leaves it to show that the filter's value is the stated expression. *)
Ltac run_checker hint :=
  intros *;
  let returned := fresh in
  intros returned; apply (filter_theorem _ hint _ _ _ _ returned); clear returned;
  [ vm_compute; lazymatch goal with
    | |- Accepted = _ => reflexivity
    | |- ?verdict = _ => fail "The checker's verdict:" verdict
    end
  | ].

Ltac same_expression := reflexivity.
