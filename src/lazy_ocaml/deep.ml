(* Forces the two values as far as they agree. A NaN gives 2, unless [total]. *)
let rec order total a b =
  let a : Obj.t = force (Obj.magic a) and b : Obj.t = force (Obj.magic b) in
  if Obj.is_int a || Obj.is_int b then Stdlib.compare a b
  else if tag_of a >= Obj.closure_tag then
    (if total || (a = a && b = b) then Stdlib.compare a b else 2)
  else if tag_of a <> tag_of b then Stdlib.compare (tag_of a) (tag_of b)
  else fields total a b 0
and fields total a b i =
  if i = Obj.size a - 1 then order total (Obj.field a i) (Obj.field b i)
  else
    let found = order total (Obj.field a i) (Obj.field b i) in
    if found = 0 then fields total a b (i + 1) else found

let[@inline] rank total (a : 'a) (b : 'a) =
  if Obj.is_int (Obj.repr a) && Obj.is_int (Obj.repr b) then
    Int.compare (Obj.magic a) (Obj.magic b)
  else order total (Obj.repr a) (Obj.repr b)

let[@inline] equal a b = rank false a b = 0

let[@inline] not_equal a b = rank false a b <> 0

let[@inline] less a b = rank false a b < 0

let[@inline] less_equal a b = rank false a b <= 0

let[@inline] greater a b = rank false b a < 0

let[@inline] greater_equal a b = rank false b a <= 0

let[@inline] total_order a b = rank true a b
