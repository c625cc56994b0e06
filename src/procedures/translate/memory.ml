(* M: an array that grows, and a table for the addresses that are too far for it. *)
let near_cells = ref (Array.make 1024 0)
let far_cells : (int, int) Hashtbl.t = Hashtbl.create 16

let[@inline never] load_far address =
  match Hashtbl.find_opt far_cells address with Some value -> value | None -> 0

let[@inline never] store_far address value =
  if address >= 16_777_216 then Hashtbl.replace far_cells address value
  else begin
    let cells = Array.make (if address < 8_388_608 then 2 * address else 16_777_216) 0 in
    Array.blit !near_cells 0 cells 0 (Array.length !near_cells);
    cells.(address) <- value;
    near_cells := cells
  end

let load address = if address < Array.length !near_cells then !near_cells.(address) else load_far address

let store address value =
  if address < Array.length !near_cells then !near_cells.(address) <- value else store_far address value

let[@inline never] print_cell address =
  let value = load address in
  if value <> 0 then Printf.printf "M[%d] = %d\n" address value

let[@inline never] print_memory () =
  for address = 0 to Array.length !near_cells - 1 do print_cell address done;
  List.iter print_cell (List.sort compare (Hashtbl.fold (fun address _ others -> address :: others) far_cells []))
