let say = print_string
let p ~x = say "x"; fun ~y -> say "y"; fun ~z -> say "z"; fun ~w -> say "w"; x + y + z + w
let o ?a = say "a"; fun ?b -> say "b"; fun ~c -> say "c"; fun ~d -> say "d"; fun ~e -> say "e"; 1
let m ~c = say "c"; fun ?a -> say "a"; fun ~d -> say "d"; fun ~e -> say "e"; 1

let () = let q = p ~z:(say "Z"; 1) in say "-"; let r = q ~x:2 in say "-"; print_int (r ~y:1 ~w:1 + r ~y:2 ~w:2)
let () = let q = p ~w:(say "W"; 1) ~y:(say "Y"; 1) in say "-"; let r = q ~x:2 in say "-"; print_int (r ~z:1)
let () = let q = o ~e:1 in let r = q ~a:2 in say "-"; let u = r ~b:1 in say "-"; let v = u ~c:1 in say "-"; print_int (v ~d:1)
let () = let q = o ~a:(say "A"; 1) ~e:(say "E"; 1) in say "-"; let u = q ~b:1 in say "-"; print_int (u ~c:1 ~d:1)
let () = let q = m ~e:1 in say "-"; let r = q ~c:2 in say "-"; let u = r ~a:1 in say "-"; print_int (u ~d:1)
let () = let q = m ~a:(say "A"; 1) ~e:(say "E"; 1) in say "-"; let r = q ~c:2 in say "-"; print_int (r ~d:1)
