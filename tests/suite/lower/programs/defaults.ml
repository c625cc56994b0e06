type box = { inside : int }

let start () = print_string "S"; 0
let twice f = print_string "-"; print_int (f 1 + f 2); print_string " "
let add ~x ~y = x + y

let opened ?(d = start ()) a = let open List in fun b -> d + a + b
let aliased ?(d = start ()) a = let module L = List in fun b -> d + a + b
let later ?(d = start ()) a = fun b -> List.(fun c -> d + a + b + c)
let annotated ?(d = start ()) a : int -> int = fun b -> d + a + b
let by_cases ?(d = start ()) = function a -> fun b -> d + a + b
let record ?(d = start ()) { inside } b = d + inside + b
let pair ?(d = start ()) (a, ()) b = d + a + b
let partial ?(d = start ()) a = add ~y:a

let () = twice (opened 1)
let () = twice (aliased 1)
let () = let f = later 1 in print_string "+"; twice (f 1)
let () = twice (annotated 1)
let () = twice (by_cases 1)
let () = twice (record { inside = 1 })
let () = twice (pair (1, ()))
let () = let f = partial 1 in twice (fun x -> f ~x)
