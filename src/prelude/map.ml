
module Make (Key : OrderedType) = struct
  type key = Key.t
  type 'a t = (key, 'a) tree

  let empty : 'a t = Tip
  let is_empty map = height map = 0
  let singleton key x : 'a t = fork Tip key x Tip
  let find_opt key map = Option.map snd (locate Key.compare key map)
  let find key map = snd (found (locate Key.compare key map))
  let mem key map = Option.is_some (locate Key.compare key map)
  let update key change map = revise Key.compare key change map
  let add key x map = revise Key.compare key (fun _ -> Some x) map
  let remove key map = revise Key.compare key (fun _ -> None) map
  let cardinal map = count map
  let bindings map = pairs map
  let fold f map acc = fold_up f map acc
  let iter (f : key -> 'a -> unit) map = fold_up (fun key x () -> f key x) map ()
  let exists holds map = any holds map
  let for_all holds map = not (any (fun key x -> not (holds key x)) map)
  let filter holds map = keep holds map
  let filter_map f map = sift f map
  let partition holds map = sort_out holds map
  let split key map = divide Key.compare key map

  let rec mapi f map =
    match map with
    | Tip -> Tip
    | Fork (left, key, x, right, h) ->
      let left = mapi f left in
      let y = f key x in
      Fork (left, key, y, mapi f right, h)

  (* The real library calls `f` from the greatest key down. *)
  let rec merge f a b =
    match a, b with
    | Fork (left, key, x, right, h), _ when h >= height b ->
      let below, y, above = split key b in
      link_if (merge f left below) key (f key (Some x) y) (merge f right above)
    | _, Fork (left, key, y, right, _) ->
      let below, x, above = split key a in
      link_if (merge f below left) key (f key x (Some y)) (merge f above right)
    | _ -> Tip

  let rec union f a b =
    let around key (left_a, x, right_a) (left_b, y, right_b) =
      let left = union f left_a left_b in
      let right = union f right_a right_b in
      link_if left key (match x, y with Some x, Some y -> f key x y | None, only | only, None -> only) right
    in
    match a, b with
    | Tip, only | only, Tip -> only
    | Fork (left, key, x, right, h), _ when h >= height b -> around key (left, Some x, right) (split key b)
    | _, Fork (left, key, y, right, _) -> around key (split key a) (left, Some y, right)

  let compare order a b =
    let by_binding (j, x) (k, y) = let c = Key.compare j k in if c = 0 then order x y else c in
    List.compare by_binding (pairs a) (pairs b)

  let equal same a b = List.equal (fun (j, x) (k, y) -> Key.compare j k = 0 && same x y) (pairs a) (pairs b)
  let min_binding_opt map = least map
  let max_binding_opt map = greatest map
  let min_binding map = found (least map)
  let max_binding map = found (greatest map)
  let choose_opt map = least map
  let choose map = found (least map)
  let find_first_opt holds map = first_where holds map None
  let find_last_opt holds map = last_where holds map None
  let find_first holds map = found (find_first_opt holds map)
  let find_last holds map = found (find_last_opt holds map)
  let to_seq map = rising map Seq.empty
  let to_rev_seq map = falling map Seq.empty
  let to_seq_from key map = rising_from Key.compare key map
  let add_seq seq map = Seq.fold_left (fun map (key, x) -> add key x map) map seq
  let of_seq seq = add_seq seq empty
  let map f map = mapi (fun _ x -> f x) map
end
