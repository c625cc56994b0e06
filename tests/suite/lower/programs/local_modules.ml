module type SHOW = sig type t exception Refused of string val sample : t val show : t -> string end
type _ kind = Number : int kind | Text : string kind
type event = ..
type event += Click of int | Key of { code : int }
exception Stop of { at : int }

let distinct (type a) (items : a list) =
  let module Items = Set.Make (struct type t = a let compare = compare end) in
  Items.cardinal (Items.of_list items)

let longest words =
  let module Table = Map.Make (String) in
  let table = List.fold_left (fun table word -> Table.add word (String.length word) table) Table.empty words in
  Table.fold (fun _ -> max) table 0

let number : (module SHOW) =
  (module struct type t = int exception Refused of string let sample = 4 let show _ = raise (Refused "no") end)

let sample (module S : SHOW) = try S.show S.sample with S.Refused why -> why
module Unpacked = (val number)

let describe (n : int) =
  let zero : type a. a kind -> a = function Number -> n | Text -> "nil" in
  string_of_int (zero Number) ^ zero Text

let code = function Click n -> n | Key { code } -> code | _ -> 0

let () =
  let open Printf in
  printf "%d %d %s %s\n" (distinct [ 1; 2; 1 ]) (longest [ "ab"; "c" ]) (sample number) (describe 3);
  printf "%d\n" (code (Key { code = 7 }) + try raise (Stop { at = 2 }) with Stop { at } -> at);
  let open struct let hidden = 5 end in
  printf "%d %s\n" hidden (try Unpacked.(show sample) with Unpacked.Refused why -> why)
