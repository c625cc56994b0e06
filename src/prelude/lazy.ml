type 'a t = 'a lazy_t

external force : 'a lazy_t -> 'a = "%lazy_force"
external is_val : 'a lazy_t -> bool = "fopt_lazy_is_forced"

let force_val suspended = force suspended [@@inline never]
let from_fun f = lazy (f ()) [@@inline never]
let from_val x = lazy x [@@inline never]
let map f suspended = lazy (f (force suspended)) [@@inline never]
let map_val f suspended = if is_val suspended then from_val (f (force suspended)) else map f suspended [@@inline never]
