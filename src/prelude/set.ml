
module Make (Element : OrderedType) = struct
  type elt = Element.t
  type t = (elt, unit) tree

  let empty : t = Tip
  let is_empty set = height set = 0
  let singleton x : t = fork Tip x () Tip
  let find_opt x set = Option.map fst (locate Element.compare x set)
  let find x set = found (find_opt x set)
  let mem x set = Option.is_some (locate Element.compare x set)
  let add x set : t = revise Element.compare x (fun _ -> Some ()) set
  let remove x set : t = revise Element.compare x (fun _ -> None) set
  let cardinal set = count set
  let elements set = fold_down (fun x () rest -> x :: rest) set []
  let fold f set acc = fold_up (fun x () acc -> f x acc) set acc
  let iter (f : elt -> unit) set = fold_up (fun x () () -> f x) set ()
  let exists holds set = any (fun x () -> holds x) set
  let for_all holds set = not (any (fun x () -> not (holds x)) set)
  let filter holds set = keep (fun x () -> holds x) set
  let partition holds set = sort_out (fun x () -> holds x) set
  let map f set = fold (fun x mapped -> add (f x) mapped) set empty
  let filter_map f set = fold (fun x mapped -> match f x with Some y -> add y mapped | None -> mapped) set empty
  let split x set = let below, here, above = divide Element.compare x set in (below, Option.is_some here, above)

  let rec union a b =
    match a, b with
    | Tip, only | only, Tip -> only
    | larger, Fork (_, x, (), _, 1) | Fork (_, x, (), _, 1), larger -> add x larger
    | Fork (left, x, (), right, h), Fork (_, _, _, _, other) when h >= other ->
      let below, _, above = split x b in
      link (union left below) x () (union right above)
    | _, Fork (left, x, (), right, _) ->
      let below, _, above = split x a in
      link (union below left) x () (union above right)

  let inter a b = filter (fun x -> mem x b) a
  let diff a b = filter (fun x -> not (mem x b)) a
  let disjoint a b = not (exists (fun x -> mem x b) a)
  let subset a b = for_all (fun x -> mem x b) a
  let compare a b = List.compare Element.compare (elements a) (elements b)
  let equal a b = compare a b = 0
  let min_elt_opt set = Option.map fst (least set)
  let max_elt_opt set = Option.map fst (greatest set)
  let min_elt set = found (min_elt_opt set)
  let max_elt set = found (max_elt_opt set)
  let choose_opt set = min_elt_opt set
  let choose set = min_elt set
  let find_first_opt holds set = Option.map fst (first_where holds set None)
  let find_last_opt holds set = Option.map fst (last_where holds set None)
  let find_first holds set = found (find_first_opt holds set)
  let find_last holds set = found (find_last_opt holds set)
  let to_seq set = Seq.map fst (rising set Seq.empty)
  let to_rev_seq set = Seq.map fst (falling set Seq.empty)
  let to_seq_from x set = Seq.map fst (rising_from Element.compare x set)
  let add_seq seq set = Seq.fold_left (fun set x -> add x set) set seq
  let of_seq seq = add_seq seq empty

  (* The shape shows in the order in which `exists` asks, so a long list is halved as in the real library. *)
  let of_list xs =
    let rec halve sorted start size =
      let middle = start + (size / 2) in
      if size = 0 then Tip
      else fork (halve sorted start (size / 2)) sorted.(middle) () (halve sorted (middle + 1) (size - (size / 2) - 1))
    in
    if List.compare_length_with xs 5 <= 0 then of_seq (List.to_seq xs)
    else
      let sorted = Array.of_list (List.sort_uniq Element.compare xs) in
      halve sorted 0 (Array.length sorted)
end
