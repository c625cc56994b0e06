module H = Hashtbl.Make (struct type t = int let equal = ( = ) let hash x = x end)
module M = Map.Make (Int)
module Same = Map.Make (Int)
module S = Set.Make (Int)
module Sets = Set.Make (S)

let counts = H.create 16
let names = ref M.empty
let debug = false
let () = if debug then (H.add counts 1 'c'; names := M.add 1 "one" !names)

let get table key = H.find table key * 1
let look map key = M.find key map * 1
let has table key = match H.find_opt table key with Some (_ : string) -> true | None -> false
let is_filled set = match S.choose_opt set with Some (_ : int) -> true | None -> false
let nothing = Fun.id M.empty

let () =
  print_int (look (Same.add 1 2 nothing) 1 + M.cardinal (M.add 1 'c' nothing));
  Sets.iter (S.iter print_int) (Sets.singleton (S.of_list [ 2; 1 ]))
