let () =
  let all = [zero; one; minus_one; max_int; min_int; add (mul (succ one) (succ (succ one))) one; neg (succ one)] in
  on1 "neg" neg all; on1 "succ" succ all; on1 "pred" pred all; on1 "abs" abs all; on1 "lognot" lognot all;
  on2 "add" add all all; on2 "sub" sub all all; on2 "mul" mul all all; on2 "div" div all all; on2 "rem" rem all all;
  on2 "logand" logand all all; on2 "logor" logor all all; on2 "logxor" logxor all all;
  on2 "shift_left" shift_left all [0; 1; 31]; on2 "shift_right" shift_right all [0; 1; 31];
  on2 "shift_right_logical" shift_right_logical all [0; 1; 31];
  on2 "equal" equal all all; on2 "compare" compare all all; on2 "min" min all all; on2 "max" max all all;
  on1 "to_string" to_string all; on1 "to_float" to_float all; on1 "of_float" of_float [0.; -2.7; 1e9]
