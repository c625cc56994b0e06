open Bytes

let of_text s = unsafe_of_string (unsafe_to_string (copy (of_string s)))
let changed change = let b = of_text "abcd" in change b; to_string b

let () =
  on1 "create" (fun n -> length (create n)) ints; on1 "set" (fun i -> changed (fun b -> set b i '!')) ints;
  on0 "unsafe_set" (fun () -> changed (fun b -> unsafe_set b 1 '!'));
  on1 "get_uint8" (get_uint8 (of_text "ab")) ints; on1 "set_uint8" (fun i -> changed (fun b -> set_uint8 b i 321)) ints;
  on2 "sub_string" (sub_string (of_text "abc")) ints ints; on2 "extend" (extend (of_text "abc")) [-2; 0] [-2; -1; 0];
  on2 "fill" (fun i n -> changed (fun b -> fill b i n '!')) ints ints;
  on3 "blit" (fun i j n -> changed (fun b -> blit b i b j n)) ints ints ints;
  on3 "blit_string" (fun i j n -> changed (fun b -> blit_string "xyz" i b j n)) ints ints ints
