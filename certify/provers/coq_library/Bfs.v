(* Filters after Burnikel, Funke and Schirra: each node has a magnitude, which the filter computes too.

     atom: max |atom| clamp     x + y, x - y: mx + my     sqrt x: mx / sqrt d, with d = max x tiny
     constant: itself           x * y: mx * my            x / y: mx * (my / d) / d, with d = max |y| tiny *)

From Coq Require Import Reals ZArith List Bool Psatz.
From Flocq Require Import Core.
From Certify Require Import Machine Dyadic Program Guards Range Search Tracking Clamps.
Open Scope R_scope.

(* A positive node, its range, and its relative error. *)
Record magnitude := Magnitude { at_node : node; extent : span; drift : dyadic }.

(* The error of a node, as a share of its magnitude. *)
Record entry := Entry { scale :> magnitude; error : dyadic }.

(* A guess at 1 / a. Whoever uses it checks that it lies on the right side. *)
Definition inverse (carry : Z) (a : dyadic) :=
  let (m, e) := a in let k := (Z.log2 m + precision)%Z in Dyadic (Z.shiftl 1 k / m + carry) (- e - k).

Section Rules.
  Context (c : context) (limit : table dyadic) (gs : list guard) (index : table (list node)) (clamp : dyadic).

  Definition atom_entry (n : node) :=
    let? top := limit n in let? a := performing c index (Abs n) in let? k := constant c index clamp in
    let? s := either_way c index Max a k in let? l := clamp_of c s a in
    let? r := outward (Span l (dmax top l)) in
    let noise := (deta * inverse_up (low r))%D in
    let? e := (if is_input c n then Some noise else require is_atom c n in with_rounding c r (noise + noise)) in
    Some (Entry (Magnitude s r e) e).

  Definition added (x y : magnitude) :=
    let? s := either_way c index Add (at_node x) (at_node y) in
    let? r := outward (Span (low (extent x) + low (extent y)) (high (extent x) + high (extent y))) in
    let? d := sum_error c r (drift x) (drift y) in Some (Magnitude s r d).

  Definition multiplied (s : node) (x y : magnitude) :=
    let? r := outward (Span (low (extent x) * low (extent y)) (high (extent x) * high (extent y))) in
    let? d := product_error c r (drift x) (drift y) in Some (Magnitude s r d).

  (* The node s divides x by a node whose relative error is e. The caller knows a range for it. *)
  Definition divided (s : node) (x : magnitude) (e l h : dyadic) :=
    let? r := outward (Span l h) in let? d := quotient_error c r (drift x) e e in Some (Magnitude s r d).

  Definition firm (a : node) (x : entry) := firmness_of c a (at_node x) (extent x) (error x) (drift x) gs.

  Definition root_entry (a : node) (x : entry) :=
    let? f := firm a x in
    let relative := (factor f * error x)%D in
    let? root := performing c index (Sqrt (clamped f)) in
    let? r := outward (Span (sqrt_down (tiny f)) (sqrt_up (high (extent x)))) in
    let? d := root_error c r relative relative in
    let? s := performing c index (Div (at_node x) root) in
    let? m := divided s x d (sqrt_down (low (extent x))) (sqrt_up (factor f * high (extent x))) in
    let? e := root_error c (extent m) (error x) relative in Some (Entry m e).

  Definition quotient_entry (b : node) (x y : entry) :=
    let? a := performing c index (Abs b) in let? f := firm a y in
    let relative := (factor f * error y)%D in
    let? q := divided (ratio f) y relative one (factor f) in
    let? s := either_way c index Mul (at_node x) (at_node q) in let? p := multiplied s x q in
    let? s := performing c index (Div (at_node p) (clamped f)) in
    let l := inverse 0 (high (extent y)) in
    let h := (factor f * inverse 1 (low (extent y)))%D in
    require (l * high (extent y) <=? one)%D && is_positive l && (factor f <=? h * low (extent y))%D in
    let? m := divided s p relative (low (extent p) * l) (high (extent p) * h) in
    let? e := quotient_error c (extent m) (error x) (error y) relative in Some (Entry m e).

  Definition constant_magnitude (n : node) :=
    let? k := constant_at c n in let? r := outward (Span k k) in Some (Magnitude n r zero).

  Definition entry_rule (t : table entry) (n : node) (o : operation) : option entry :=
    atom_entry n <|>
    match o with
    | Const _ _ => let? m := constant_magnitude n in Some (Entry m zero)
    | Neg a => t a
    | Add a b | Sub a b =>
        let? x := t a in let? y := t b in let? m := added x y in
        let? e := sum_error c (extent m) (error x) (error y) in Some (Entry m e)
    | Mul a b =>
        let? x := t a in let? y := t b in
        let? s := either_way c index Mul (at_node x) (at_node y) in let? m := multiplied s x y in
        let? e := product_error c (extent m) (error x) (error y) in Some (Entry m e)
    | Sqrt a => let? x := t a in root_entry a x
    | Div a b => let? x := t a in let? y := t b in quotient_entry b x y
    | _ => None
    end.

  Definition entries : table entry := tabulate entry_rule (lines c).

  Definition threshold_suffices (x : entry) (threshold : node) : bool :=
    is_some (
      let? k := match code c threshold with
                | Some (Mul a b) => if (a =? at_node x)%positive then Some b
                                    else require (b =? at_node x)%positive in Some a
                | _ => None
                end in
      let? delta := constant_magnitude k in let? t := multiplied threshold delta x in
      require (drift t <=? one)%D && (error x <=? low (extent delta) * (one - drift t))%D in Some tt).
End Rules.

Section Sound.
  Context {c} (w : execution c).

  Notation size x := (exact w (at_node x)).

  Definition is_magnitude (x : magnitude) := spans (extent x) (size x) /\ tracked w (at_node x) (size x) (drift x).
  Definition is_entry n (x : entry) := is_magnitude x /\ tracked w n (size x) (error x).

  Lemma atom_entry_sound limit index clamp n x : all (fun n (b : dyadic) => Rabs (exact w n) <= b) limit ->
    atom_entry c limit index clamp n = Some x -> is_entry n x.
  Proof.
    unfold atom_entry. intros L H. destruct (limit n) as [top|] eqn:Top; [apply L in Top|easy].
    destruct performing as [a|] eqn:A; [apply performing_code in A|easy]. destruct constant; [|easy].
    destruct either_way as [s|]; [|easy]. destruct clamp_of as [l|] eqn:Clamp; [|easy].
    destruct outward as [r|] eqn:R; [|easy]. cbv zeta in H.
    destruct (if is_input c n then _ else _) as [e|] eqn:E; [injection H as <-|easy].
    pose proof (clamp_of_exact w _ _ _ Clamp) as X. rewrite (exact_line w A) in X. cbn [meaning] in X.
    apply (outward_sound _ _ _ (exact w s)) in R; [|rewrite real_max, X; clear - Top; by_cases].
    destruct (eta_share _ _ R) as [N0 N1]. assert (B : Rabs (exact w n) <= exact w s) by (rewrite X; apply Rmax_l).
    assert (T : tracked w n (exact w s) e).
    { destruct (is_input c n) eqn:I.
      - injection E as <-. split; unfold close; autorewrite with real; try easy.
        intros v (y & -> & Y)%(input_seen w); [|easy]. exists y. split; [easy|lra].
      - destruct (is_atom c n) eqn:Atom; [|easy].
        apply (with_rounding_sound w _ _ _ _ _ E R); autorewrite with real; try lra.
        intros v (y & Y & V)%(atom_seen w); [|easy]. exists y. split; [easy|lra]. }
    split; [split|]; try easy. destruct (absolute_tracked w _ _ _ _ A T) as [N _ Close]. cbn.
    split; [easy|destruct R; rewrite Rabs_pos_eq; lra|exact (clamp_close w _ _ _ _ Clamp Close)].
  Qed.

  Lemma constant_magnitude_sound n m : constant_magnitude c n = Some m ->
    at_node m = n /\ drift m = zero /\ is_magnitude m.
  Proof.
    unfold constant_magnitude. intros H. succeeded H. destruct (constant_at_sound w _ _ Heqo) as [X V].
    apply (outward_sound _ _ _ (exact w n)) in Heqo0; [|lra]. do 3 (split; [easy|]). destruct Heqo0. cbn.
    split; unfold close; rewrite ?real_zero; [lra|rewrite Rabs_pos_eq; lra|].
    intros v ->%V. eexists. split; [easy|]. rewrite X. clear. by_cases.
  Qed.

  Lemma added_sound index x y m : added c index x y = Some m -> is_magnitude x -> is_magnitude y ->
    is_magnitude m /\ size m = size x + size y.
  Proof.
    unfold added, is_magnitude. intros H [[Px Lx] X] [[Py Ly] Y]. succeeded H. apply either_way_code in Heqo. cbn.
    assert (E : exact w p = size x + size y) by (destruct Heqo as [C|C]; rewrite (exact_line w C); simpl; ring).
    apply (outward_sound _ _ _ (size x + size y)) in Heqo0; [|rewrite !real_add; lra].
    rewrite E. split; [split|]; try easy. eapply sum_tracked; eauto.
  Qed.

  Lemma multiplied_sound s x y m : multiplied c s x y = Some m ->
    code c s = Some (Mul (at_node x) (at_node y)) \/ code c s = Some (Mul (at_node y) (at_node x)) ->
    is_magnitude x -> is_magnitude y -> is_magnitude m /\ size m = size x * size y /\ at_node m = s.
  Proof.
    unfold multiplied, is_magnitude. intros H C [[Px Lx] X] [[Py Ly] Y]. succeeded H. cbn.
    assert (E : exact w s = size x * size y) by (destruct C as [C|C]; rewrite (exact_line w C); simpl; ring).
    apply (outward_sound _ _ _ (size x * size y)) in Heqo; [|rewrite !real_mul; nra].
    rewrite E. split; [split|]; try easy. eapply product_tracked; eauto.
  Qed.

  Lemma divided_sound s x d e l h m : divided c s x e l h = Some m -> code c s = Some (Div (at_node x) d) ->
    is_magnitude x -> tracked w d (exact w d) e -> 0 < exact w d -> l * exact w d <= size x <= h * exact w d ->
    is_magnitude m /\ size m = size x / exact w d /\ at_node m = s.
  Proof.
    unfold divided, is_magnitude. intros H C [_ X] D P B. succeeded H. cbn. rewrite (exact_line w C). simpl.
    assert (E : size x * exact w d / (exact w d * exact w d) = size x / exact w d) by (field; lra).
    apply (outward_sound _ _ _ (size x / exact w d)) in Heqo.
    - split; [split|]; try easy. rewrite <- E in *.
      eapply quotient_tracked; eauto; rewrite ?Rabs_pos_eq; lra.
    - split; apply Rmult_le_reg_r with (exact w d); try easy; now replace (_ / _ * _) with (size x) by (field; lra).
  Qed.

  Lemma root_entry_sound gs index n a x z : guards_hold w gs -> code c n = Some (Sqrt a) ->
    root_entry c gs index a x = Some z -> is_entry a x -> is_entry n z.
  Proof.
    unfold root_entry, firm. intros G C H [M T]. pose proof M as [[P L] D].
    destruct firmness_of as [f|] eqn:F; [|easy].
    apply (firmness_of_sound w) in F as [_ Idle Above Within Td]; try easy.
    cbv zeta in H. destruct performing as [root|] eqn:Cr; [apply performing_code in Cr|easy].
    destruct outward as [r|] eqn:R; [|easy]. destruct root_error as [d|] eqn:Ed; [|easy].
    destruct performing as [s|] eqn:Cs; [apply performing_code in Cs|easy].
    destruct divided as [m|] eqn:Em; [|easy].
    destruct (root_error c (extent m)) as [e|] eqn:Ee; [injection H as <-|easy].
    assert (X : exact w root = sqrt (exact w a)) by now rewrite (exact_line w Cr), <- Idle.
    pose proof (sqrt_lt_R0 (exact w a) ltac:(lra)) as Pr. pose proof (sqrt_sqrt (exact w a) ltac:(lra)) as Q.
    assert (K : 0 < factor f) by nra.
    assert (down : forall (k : dyadic) v, 0 <= k <= v -> 0 <= sqrt_down k <= sqrt v).
    { intros k v [K0 Kv]. pose proof (root_spec k K0). pose proof (sqrt_le_1_alt _ _ Kv). lra. }
    assert (up : forall (k : dyadic) v, 0 <= v <= k -> sqrt v <= sqrt_up k).
    { intros k v [K0 Kv]. pose proof (root_spec k ltac:(lra)). pose proof (sqrt_le_1_alt _ _ Kv). lra. }
    apply (outward_sound _ _ _ (sqrt (exact w a))) in R; [|split; [apply down|apply up]; lra].
    assert (Same : exact w (clamped f) / sqrt (exact w (clamped f)) = sqrt (exact w a)).
    { rewrite Idle. rewrite <- Q at 1. field. lra. }
    assert (Tr : tracked w root (exact w root) d).
    { rewrite X, <- Same. rewrite <- Same in R. rewrite <- Idle in Td. eapply root_tracked; eauto; lra. }
    destruct (divided_sound _ _ _ _ _ _ _ Em Cs M Tr) as (Mm & Size & _); rewrite ?X in *; [easy| |].
    - rewrite <- (sqrt_sqrt (size x)) by lra. pose proof (sqrt_le_1_alt _ _ (proj1 Within)) as Less.
      pose proof (down (low (extent x)) (size x) ltac:(lra)) as Low. split; [clear - Low Less Pr; nra|].
      pose proof (up (factor f * high (extent x))%D (factor f * size x) ltac:(rewrite real_mul; nra)) as High.
      apply Rle_trans with (sqrt (factor f * size x) * sqrt (exact w a)); [|clear - High Pr; nra].
      rewrite <- !sqrt_mult_alt by nra. apply sqrt_le_1_alt. clear - Within Above. nra.
    - split; [easy|]. cbn. destruct Mm as [Sp _]. rewrite Size in *. eapply root_tracked; eauto; [lra|].
      rewrite real_mul. pose proof (error_nonneg w _ _ _ T). clear - H Within. nra.
  Qed.

  Lemma quotient_entry_sound gs index n a b x y z : guards_hold w gs -> code c n = Some (Div a b) ->
    quotient_entry c gs index b x y = Some z -> is_entry a x -> is_entry b y -> is_entry n z.
  Proof.
    unfold quotient_entry, firm. intros G C H [Mx Tx] [My Ty]. pose proof My as [[P L] D].
    destruct performing as [g|] eqn:Cg; [apply performing_code in Cg|easy].
    pose proof (absolute_tracked w _ _ _ _ Cg Ty) as Tg.
    destruct firmness_of as [f|] eqn:F; [|easy].
    apply (firmness_of_sound w) in F as [Cq Idle Above Within Td]; try easy.
    cbv zeta in H. destruct divided as [q|] eqn:Eq; [|easy].
    destruct either_way as [s|] eqn:Cp; [apply either_way_code in Cp|easy]. destruct multiplied as [p|] eqn:Ep; [|easy].
    destruct performing as [t|] eqn:Ct; [apply performing_code in Ct|easy].
    destruct (_ && _) eqn:B; [booleans|easy]. destruct (divided c t) as [m|] eqn:Em; [|easy].
    destruct quotient_error as [e|] eqn:Ee; [injection H as <-|easy].
    set (l := inverse 0 _) in *. set (h := (factor f * inverse 1 _)%D) in *. clearbody l h.
    rewrite ?real_mul, ?real_one in *. rewrite <- Idle in Td, Above, Within.
    rewrite (exact_line w Cg) in Idle. cbn [meaning] in Idle.
    destruct (divided_sound _ _ _ _ _ _ _ Eq Cq My Td) as (Mq & Sq & _); [lra|rewrite real_one; lra|].
    destruct (multiplied_sound _ _ _ _ Ep Cp Mx Mq) as (Mp & Sp & _). pose proof Mp as [[Pp Lp] _].
    destruct (divided_sound _ _ _ _ _ _ _ Em Ct Mp Td) as (Mm & Sm & _); [lra| |];
      set (d := exact w (clamped f)) in *; clearbody d.
    - rewrite !real_mul. assert (Low : l * d <= 1) by nra. assert (K : 0 < factor f) by nra.
      assert (0 < h) by nra. assert (High : 1 <= h * d).
      { apply Rmult_le_reg_l with (factor f); [easy|]. assert (h * low (extent y) <= h * (factor f * d)) by nra. lra. }
      clear - Low High Pp Lp. split; nra.
    - assert (Z : exact w b <> 0) by (intros E; rewrite E, Rabs_R0 in Idle; lra).
      assert (E : size m = size x * size y / (exact w b * exact w b)).
      { rewrite Sm, Sp, Sq, Idle. unfold Rabs. destruct Rcase_abs; now field. }
      split; [easy|]. cbn. destruct Mm as [Span _]. rewrite E in *. eapply quotient_tracked; eauto.
      rewrite real_mul, <- Idle. pose proof (error_nonneg w _ _ _ Ty) as N. clear - N Within. nra.
  Qed.

  Lemma entries_sound limit gs index clamp : all (fun n (b : dyadic) => Rabs (exact w n) <= b) limit ->
    guards_hold w gs -> all is_entry (entries c limit gs index clamp).
  Proof.
    intros L G. apply (analysis_sound w). intros t n o z A C R. unfold entry_rule in R.
    destruct atom_entry eqn:E; [injection R as ->; eauto using atom_entry_sound|clear E].
    destruct o; try easy; succeeded R; repeat match goal with H : t _ = Some _ |- _ => apply A in H end;
      eauto using root_entry_sound, quotient_entry_sound.
    - apply constant_magnitude_sound in Heqo as (<- & <- & M). split; [easy|apply M].
    - destruct R. split; eauto using negation_tracked.
    - destruct Heqo as [Mx X], Heqo0 as [My Y], (added_sound _ _ _ _ Heqo1 Mx My) as [M S].
      split; [easy|]. destruct M as [M _]. cbn. rewrite S in *. eapply (sum_tracked w n a b); eauto.
    - destruct Heqo as [Mx X], Heqo0 as [My Y], (added_sound _ _ _ _ Heqo1 Mx My) as [M S].
      split; [easy|]. destruct M as [M _]. cbn. rewrite S in *. eapply (sum_tracked w n a b); eauto.
    - destruct Heqo as [Mx X], Heqo0 as [My Y].
      destruct (multiplied_sound _ _ _ _ Heqo2 (either_way_code Heqo1) Mx My) as (M & S & _).
      split; [easy|]. destruct M as [M _]. cbn. rewrite S in *. eapply (product_tracked w n a b); eauto.
  Qed.

  Lemma threshold_suffices_sound x value threshold : threshold_suffices c x threshold = true -> is_entry value x ->
    forall v t, sees w value v -> sees w threshold t -> less t (absolute v) ->
      sign_of v = sign (exact w value) /\ sign_of v <> 0%Z.
  Proof.
    unfold threshold_suffices. intros H [Mx [_ _ X]].
    destruct (match code c threshold with Some _ => _ | None => _ end) as [k|] eqn:K; [|easy].
    destruct constant_magnitude as [delta|] eqn:D; [apply constant_magnitude_sound in D as (<- & _ & Md)|easy].
    destruct multiplied as [m|] eqn:M; [|easy]. destruct (_ && _) eqn:B; [booleans|easy].
    apply multiplied_sound in M as ([_ [_ _ T]] & S & <-); [|succeeded K; booleans; auto|easy..].
    intros v t (rv & -> & V)%X (rt & -> & Vt)%T Less. simpl in Less. rewrite S in Vt.
    destruct Mx as [[Px Lx] _], Md as [[Pd Ld] _]. autorewrite with real in *.
    assert (E : error x <= size delta * (1 - drift m)) by nra.
    apply (Rmult_le_compat_r (size x)) in E; [|lra]. apply Rabs_le_inv in V, Vt. clear - E V Vt Less.
    simpl. unfold sign. destruct (Rcompare_spec rv 0), (Rcompare_spec (exact w value) 0); (easy || (exfalso; by_cases)).
  Qed.
End Sound.
