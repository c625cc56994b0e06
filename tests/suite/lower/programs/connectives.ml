let say word value = print_string word; value
let show value = print_endline (string_of_bool value)

module type PLAIN = sig val ( && ) : bool -> bool -> bool val ( || ) : bool -> bool -> bool end
module type PRIMITIVE = sig external ( && ) : bool -> bool -> bool = "%sequand" end
module Plain : PLAIN = struct include Bool end
module Primitive : PRIMITIVE = struct include Bool end
module Eager (B : PLAIN) = struct let test () = B.(say "a" true || say "b" false) end
module Short (B : PRIMITIVE) = struct let test () = B.(say "a" false && say "b" true) end
module E = Eager (Bool)
module S = Short (Bool)

let () = show Plain.(say "a" false && say "b" true)
let () = show (Plain.( || ) true (say "b" true))
let () = show (List.fold_left Plain.( && ) true [ true; false ])
let () = show Primitive.(say "a" false && say "b" true)
let () = show (E.test ()); show (S.test ())

let () = show (say "b" true |> ( && ) false)
let () = show (( || ) (say "a" true) @@ say "b" true)
let () = show ((( && ) false) (say "b" true))
let () = show ((false |> ( && )) (say "b" true))
let () = show ((( && ) : bool -> bool -> bool) false (say "b" true))
