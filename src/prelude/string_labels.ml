(* text_labels.ml follows this file. *)
include String

let blit ~src ~src_pos ~dst ~dst_pos ~len = String.blit src src_pos dst dst_pos len
