(** Amounts of money, exact to the cent. *)

type t

val zero : t
val of_cents : int -> t
val add : t -> t -> t
val is_positive : t -> bool
val to_string : t -> string
