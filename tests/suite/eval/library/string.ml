open String

let of_text s = of_bytes (to_bytes s)
let () = on3 "blit" (fun i j n -> let b = Bytes.make 4 '.' in blit "abc" i b j n; b) ints ints ints
