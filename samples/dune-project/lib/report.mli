(** Totals over a ledger. *)

val spent : ?from:int -> Entry.category -> Entry.t list -> Money.t
(** What was paid in one category, from a given day on. Refunds do not count. *)
