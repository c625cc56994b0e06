(* Opens each of the other files. A line of output gives a call's callbacks, in order, then its result or exception. *)
let note x = Printf.printf " %x" (Hashtbl.hash_param 256 256 x)
let on0 name f = print_string name; (try note (f ()) with e -> print_string (Printexc.to_string e)); print_char '\n'
let is name x = on0 name (fun () -> x)
let on1 name f xs = List.iter (fun x -> on0 name (fun () -> f x)) xs
let on2 name f xs ys = List.iter (fun x -> on1 name (f x) ys) xs
let on3 name f xs ys zs = List.iter (fun x -> on2 name (f x) ys zs) xs
let spy f x = note x; f x
let spy2 f x y = note (x, y); f x y
let spy3 f x y z = note (x, y, z); f x y z
let skip x = note x
let skip2 x y = note (x, y)
let odd = spy (fun n -> n land 1 = 1)
let next = spy (fun n -> n + 1)
let half = spy (fun n -> if n land 1 = 0 then Some (n / 2) else None)
let minus = spy2 (fun a b -> a - b)
let below = spy2 (fun (a : int) b -> a < b)
let by_tens = spy2 (fun a b -> compare (a / 10) (b / 10))
let drain seq = List.rev (Seq.fold_left (fun seen x -> note x; x :: seen) [] seq)
let noisy xs = Seq.map (spy (fun x -> x)) (List.to_seq xs)
let ints = [-2; -1; 0; 1; 2; 3; 5]
let lists = [[]; [1]; [2; 3]; [4; 6; 5]; [3; 1; 2]]
let scrambled n = List.init n (fun i -> ((i * i * 37) + (n * 11) + (i * 5)) mod 83)
let jumbles = List.init 24 scrambled @ List.init 27 (fun n -> [n / 9 * 10; (n / 3 mod 3 * 10) + 1; (n mod 3 * 10) + 2])
let floats = [0.; -0.; 1.; -1.5; 0.1; 2.5; 1e-7; 123456.789; 1e15; 1e22; 5e-324; infinity; neg_infinity; nan]

let numerals =
  [""; "-"; "0"; "+7"; "-12"; "1_000"; "_1"; " 1"; "0x1F"; "-0b101"; "0o17"; "0u9"; "0x"; "1e3"; "1.5"; ".5"; "5.";
   "0x1.8p1"; "nan"; "-inf"; "infinity"; "2147483648"; "-2147483648"; "0xFFFFFFFF"; "4611686018427387904";
   "-4611686018427387904"; "0x7FFFFFFFFFFFFFFF"; "9223372036854775808"; "true"; "false"; "0x+1"; "0x.8"; "0x1p";
   "0x1.00000000000008"; "0x1.000000000000080000000000000000000000001"; "0x123456789abcdef0123456789abcdef0123"]
