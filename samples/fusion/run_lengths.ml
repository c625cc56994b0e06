(* A signal is run-length encoded, and decoded again on its way to a checksum. *)

let rec signal i n = if i >= n then [] else (i / 7 * (i / 5) mod 3) :: signal (i + 1) n

let rec runs value count = function
  | [] -> [ (value, count) ]
  | x :: rest -> if x = value then runs value (count + 1) rest else (value, count) :: runs x 1 rest

let rec repeat value count tail = if count <= 0 then tail else value :: repeat value (count - 1) tail
let rec expand = function [] -> [] | (value, count) :: rest -> repeat value count (expand rest)
let rec checksum h = function [] -> h | x :: rest -> checksum (((h * 5) + x) land 0xffffff) rest
let () = Printf.printf "%d\n" (checksum 0 (expand (runs 0 0 (signal 0 (read_int ())))))
