(* The checker, and the theorem that a filter which it accepts returns only true signs. *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Bounds Magnitudes Errors.
From Certify Require Search SemiStatic Permanent Static Bfs.
Open Scope R_scope.

(* How to look at a filter. A wrong hint can make the checker refuse, but never makes it accept. *)
Inductive hint :=
  | Semi_static (clamp : dyadic) (gauges : list node)
  | Permanent (clamp : dyadic)
  | Static
  | Bfs (clamp : dyadic).

Inductive verdict := Accepted | Malformed | May_overflow | Unbounded_error | Threshold_too_small.

Definition context_of (u : dyadic) (f : filter) := Build_context u (program f) (code_of (program f)).

Notation is_runnable u f := (well_formed f && (zero <=? u)%D && (u <=? pow2 (-51))%D).

Definition check (u : dyadic) (h : hint) (f : filter) : verdict :=
  let c := context_of u f in
  let g := gauges c in
  let limit := limits g (guards f) in
  let suffices {scale} (k : table magnitude -> scaling scale) clamp :=
    if never_overflows c limit then
      let m := magnitudes c clamp in
      if threshold_suffices c (k m) m (value f) (threshold f) then Accepted else Threshold_too_small
    else May_overflow in
  if is_runnable u f then
    match h with
    | Semi_static clamp groups => suffices (fun m => SemiStatic.semi_static c g m groups) clamp
    | Permanent clamp => suffices (fun m => Permanent.permanent c m clamp (Search.users (program f))) clamp
    | Static => suffices (fun _ => Static.static c limit) one
    | Bfs clamp =>
        match Bfs.entries c limit (guards f) (Search.users (program f)) clamp (value f) with
        | Some x => if Bfs.threshold_suffices c x (threshold f) then Accepted else Threshold_too_small
        | None => Unbounded_error
        end
    end
  else Malformed.

(* The filter's value, computed without rounding. *)
Definition exact_value (f : filter) (inputs : list R) : R := evaluate 0 (meaning inputs) (program f) (value f).

Lemma meaning_local inputs x y o :
  (forall a, In a (operands o) -> x a = y a) -> meaning inputs x o = meaning inputs y o.
Proof. destruct o; simpl; intros E; rewrite ?(E a), ?(E b); auto. Qed.

Lemma exact_step u f inputs : is_runnable u f = true -> forall n o, code_of (program f) n = Some o ->
  evaluate 0 (meaning inputs) (program f) n = meaning inputs (evaluate 0 (meaning inputs) (program f)) o.
Proof.
  unfold well_formed. intros W n o C. booleans.
  apply code_of_spec in C; [|easy]. now apply evaluate_line; [apply meaning_local|..].
Qed.

Lemma execution_of u f xs s : is_runnable u f = true -> may_return u f xs s ->
  exists w : execution (context_of u f),
    inputs w = xs /\ exact w (value f) = exact_value f xs /\ guards_hold w (guards f) /\
    exists v t, sees w (value f) v /\ sees w (threshold f) t /\ less t (absolute v) /\ s = sign_of v.
Proof.
  intros W (sees & Steps & Guards & Answer). pose proof (exact_step u f xs W) as Exact.
  unfold well_formed in W. booleans. autorewrite with real in *.
  pose proof (fun n o => code_of_spec _ n o H) as Code.
  unshelve eexists (Build_execution (context_of u f) xs _ sees _ Code Exact _); [| |easy].
  { replace (/ 2 ^ 51) with (bpow radix2 (-51)) by (simpl; lra). now split. }
  { intros n o x I%Code. now apply Steps. }
Qed.

Theorem check_sound u h f : check u h f = Accepted ->
  forall inputs s, may_return u f inputs s -> s = sign (exact_value f inputs) /\ s <> 0%Z.
Proof.
  unfold check. intros A xs s R. destruct (is_runnable u f) eqn:W; [|easy].
  destruct (execution_of _ _ _ _ W R) as (w & _ & <- & G & v & t & V & Vt & Less & ->).
  enough (D : decides _ w (value f) (threshold f)) by exact (D v t V Vt Less).
  pose proof (limits_sound w _ G) as L.
  destruct h.
  1-3: destruct never_overflows eqn:T; [apply (never_overflows_sound w _ L) in T|easy];
    pose proof (magnitudes_sound w T) as M; (destruct threshold_suffices eqn:E; [|easy]).
  - edestruct SemiStatic.semi_static_sound as [S K]; [exact T|apply gauges_sound|apply M|].
    exact (threshold_suffices_sound _ _ w T S _ _ _ K (M _) E).
  - edestruct Permanent.permanent_sound as [S K]; [exact T|apply M|].
    exact (threshold_suffices_sound _ _ w T S _ _ _ K (M _) E).
  - destruct (Static.static_sound w _ T L) as [S K].
    exact (threshold_suffices_sound _ _ w T S _ _ _ K (M _) E).
  - destruct Bfs.entries as [x|] eqn:E; [|easy]. destruct Bfs.threshold_suffices eqn:S; [|easy].
    exact (Bfs.threshold_suffices_sound w _ _ _ S (Bfs.entries_sound w _ _ _ _ L G _ _ E)).
Qed.
