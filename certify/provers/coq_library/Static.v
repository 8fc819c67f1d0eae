(* Static filters: the guards bound the inputs, so the scale of every node is 1. *)

From Coq Require Import Reals ZArith Psatz.
From Certify Require Import Machine Dyadic Program Range Bounds Errors.
Open Scope R_scope.

Definition static c (limit : table dyadic) : scaling unit :=
  {| leaf n o :=
       match o with
       | Const m e => Some (tt, unrounded one (dabs (Dyadic m e)) zero)
       | Input _ => let? b := limit n in Some (tt, unrounded one b deta)
       | _ => None
       end;
     times _ _ := Some tt;
     plus _ _ := Some tt;
     totals := false;
     covered e _ n := match code c n with Some (Const m x) => (e <=? Dyadic m x)%D | _ => false end |}.

Lemma static_sound {c} (w : execution c) limit : tame w ->
  all (fun n (b : dyadic) => Rabs (exact w n) <= b) limit -> exists S, sound_scaling c (static c limit) w S.
Proof.
  intros T L. exists (fun _ => 1). split; cbn [static leaf times plus totals covered]; try (intros; by_cases).
  - intros n o s x C R. pose proof eta_pos. succeeded R; apply unrounded_sound; autorewrite with real; try lra.
    + apply L in Heqo1. by_cases.
    + apply L in Heqo1. lra.
    + intros v V. rewrite Rmult_1_r. apply input_error; [unfold is_input; now rewrite C|easy].
    + apply Rabs_pos.
    + rewrite (exact_line w C). simpl. lra.
    + intros v ->%(tame_step w T C). rewrite (exact_line w C). simpl. by_cases.
  - intros e _ n _ H. succeeded H. booleans. rewrite (exact_line w Heqo). simpl. lra.
Qed.
