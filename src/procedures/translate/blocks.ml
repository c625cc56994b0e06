(* A block is known by its place in this table. Place 0 has no cells. *)
let blocks : int array array ref = ref [| [||] |]
let block_count = ref 1

let[@inline never] new_block size =
  let block = !block_count in
  if block = Array.length !blocks then blocks := Array.append !blocks !blocks;
  !blocks.(block) <- Array.make size 0;
  block_count := block + 1;
  block

let get_cell block index = !blocks.(block).(index)
let set_cell block index value = !blocks.(block).(index) <- value
